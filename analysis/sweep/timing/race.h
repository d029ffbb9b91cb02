/* Telling rivals apart on a machine whose speed drifts. They run one after another in each round,
 * and only the ratios within a round count. One that is clearly slower than the leader drops out,
 * so the later rounds go to the close ones. */
#pragma once

#include "analysis/sweep/timing/estimate.h"

enum {
    MOST_RACE_ROUNDS = 100 /* that are looked at */
};

typedef struct racer {
    const double *seconds; /* by round */
    size_t count;
    bool is_slower; /* race_replay sets this */
} racer;

typedef struct race_state {
    size_t rounds; /* that two or more who are still in have run */
    size_t leader;
    bool
        is_open; /* some racer is neither clearly slower than the leader, nor clearly close to it */
} race_state;

/* Goes through the rounds in turn, so it says the same of them however many follow. */
race_state race_replay(racer *racers, size_t count);

/* The time of `own` over that of `other`, from the rounds that both have run. */
estimate race_ratio(const racer *own, const racer *other);
