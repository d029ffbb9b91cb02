#include "analysis/load/built_in.h"

#include "analysis/load/fab/fab_reader.h"
#include "core/models/models.h"

const ls_model *const built_in_models[] = {&factory_model, &phold_model, &queues_model, &fab_model,
                                           NULL};
