#include "models.h"

extern const ls_model factory_model, phold_model;

const ls_model *const built_in_models[] = {&factory_model, &phold_model, NULL};
