/* Independent runs of one model, side by side. */
#pragma once

#include "core/engine/statistics/groups.h"
#include "core/run/run.h"

typedef struct replications {
    uint32_t count;        /* that finished */
    group_total *groups;   /* tallies of the runs' means, and the mean of their sums */
    statistic *chosen;     /* tallies of the runs' values */
    uint32_t cold;         /* runs that ended within the warm-up */
    double soonest_end;    /* the outcome has the latest */
    uint64_t waiters_seed; /* of the run whose waiters the outcome has */
    bool is_precise;       /* as was asked */
} replications;

typedef struct replication_plan {
    uint32_t most;
    /* If above 0, they end once the 95 % interval of every chosen statistic is within this share of
     * its mean. */
    double precision;
    uint32_t workers;
} replication_plan;

/* Runs the prepared `run` with seeds from its own on. Each worker takes one whole run at a
 * time, so the result does not depend on their number. The monitor's GST counts the runs done.
 *
 * The run's outcome becomes that of them all: its digest hashes theirs in order, and each statistic
 * is a tally of their means. Its collector holds what all of them observed. `result` must be freed
 * even after a failure. */
status replicate(run *run, replication_plan plan, monitor *monitor, replications *result,
                 failure *failure);

/* Of a chosen statistic's values. A mean of 0 never is: it may be of an event that is only rare. */
bool replications_are_precise(const statistic *values, replication_plan plan);
void replications_free(replications *replications);
