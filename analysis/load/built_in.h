#pragma once

#include <lockstep/model.h>

/* The built-in models, and then NULL. */
extern const ls_model *const built_in_models[];
