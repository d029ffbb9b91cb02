/* One run against a baseline. */
#pragma once

#include "analysis/metrics/analysis.h"

typedef struct comparison {
    double speedup;        /* NaN unless both runs are closed */
    double work_ratio;     /* its `events` and `engine` over the baseline's; NaN unless both are
                              complete */
    char differences[512]; /* in what they simulated; empty if they did the same work */
} comparison;

comparison compare_runs(const analysis *baseline, const analysis *run);

static inline bool same_simulation(const comparison *comparison)
{
    return comparison->differences[0] == '\0';
}
