#pragma once

#include <lockstep/model.h>

extern const ls_model factory_model, phold_model, queues_model;

/* The built-in models, and then NULL. */
extern const ls_model *const built_in_models[];
