/* Marín's claim, that Time Warp never needs more supersteps than the event horizon does. */
#pragma once

#include "analysis/study/study.h"

/* Adds both protocols on a backend whose steps end in a barrier, unless the user has chosen the
 * backends or protocols. `end` may be NULL. */
status supersteps_plan(const study_request *request, experiment *experiment, const char *model,
                       const char *label, const char *axes, const char *end, failure *failure);

/* The cells must have their counts for each event. */
status supersteps_conclude(json_t *summary, failure *failure);
void supersteps_print(const json_t *summary, FILE *out);
