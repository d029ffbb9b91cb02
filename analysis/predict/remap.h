/* A mapping from measured load and traffic. Several are made, and the one whose replay is quickest
 * wins. */
#pragma once

#include "analysis/predict/prediction.h"

typedef struct remapping {
    mapping mapping; /* starts zeroed, and must be freed either way */
    const char *method;
    prediction after;
    prediction before; /* with the automatic mapping */
} remapping;

status remap(predictor *predictor, const backend *backend, uint32_t workers, remapping *result,
             failure *failure);
