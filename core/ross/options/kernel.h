/* ROSS's own options. */
#pragma once

#include <ross.h>

#include "core/base/failure.h"

extern const tw_optdef kernel_options[];

/* Once they are parsed, this sets g_tw_rng_seed if they give one. */
status kernel_options_conclude(failure *failure);

/* Rejects the instrumentation of ROSS's engine, whether an option or the model has turned it on. */
status refuse_instrumentation(failure *failure);
