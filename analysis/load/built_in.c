#include "analysis/load/built_in.h"

#include "core/models/models.h"

/* It is apart from the others, because it reads files. */
extern const ls_model fab_model;

const ls_model *const built_in_models[] = {&factory_model, &phold_model, &queues_model, &fab_model,
                                           NULL};
