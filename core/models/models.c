#include "models.h"

const ls_model *const built_in_models[] = {&factory_model, &phold_model, &queues_model, NULL};
