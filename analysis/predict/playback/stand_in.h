/* A model that stands in for the recorded one. Each event sends what it sent in the trace, and
 * takes its time only on a clock that is played.
 *
 * An event that runs too early has no record, and so is taken to do what it finally did. */
#pragma once

#include "analysis/predict/workload/workload.h"
#include "core/engine/settings.h"

/* Starts zeroed, and must stay where it is. */
typedef struct stand_in {
    ls_model model; /* first, so that the build finds the rest */
    const workload *workload;
    bool may_announce;
    double size_scale; /* a byte of its states stands for so many of the model's */
    network network;

    /* Its handlers add to these, and whoever plays it sets the first. */
    uint32_t workers;
    double seconds;    /* of all that they ran, whatever became of it */
    uint64_t executed; /* not counting those that were coasted through */
    uint64_t crossed;  /* of those, the ones that came from another worker */
    uint64_t untaped;  /* and the ones of LPs that are large or that announce their changes */
} stand_in;

/* The workload must have its causes. It must be freed either way. */
status stand_in_build(stand_in *stand_in, const workload *workload, bool may_announce,
                      failure *failure);
void stand_in_free(stand_in *stand_in);
