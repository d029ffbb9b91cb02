/* Independent runs of one model, side by side. */
#pragma once

#include "core/engine/statistics/groups.h"
#include "core/run/run.h"

typedef struct replications {
    uint32_t count;      /* that finished */
    group_total *groups; /* tallies of the runs' means, and the mean of their sums */
} replications;

/* Runs the prepared `run` with `count` seeds from its own on. Each worker takes one whole run at a
 * time, so the result does not depend on their number. The monitor's GST counts the runs done.
 *
 * The run's outcome becomes that of them all: its digest hashes theirs in order, and each statistic
 * is a tally of their means. `result` must be freed even after a failure. */
status replicate(run *run, uint32_t count, uint32_t workers, monitor *monitor, replications *result,
                 failure *failure);
void replications_free(replications *replications);
