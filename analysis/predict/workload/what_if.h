/* Changes to the model whose effect is to be predicted. */
#pragma once

#include <float.h>
#include <math.h>

#include "analysis/metrics/analysis.h"

enum {
    MOST_COST_CHANGES = 16
};

typedef struct cost_change {
    const handler_cost *handler;
    double factor;
} cost_change;

typedef struct what_if {
    double lookahead; /* a factor, for every link */
    double delay;     /* the least lookahead that any has after that */
    size_t count;
    cost_change costs[MOST_COST_CHANGES];
} what_if;

#define NO_CHANGE ((struct what_if){.lookahead = 1})

static inline double what_if_lookahead(const what_if *what_if, double recorded)
{
    return fmax(fmin(recorded * what_if->lookahead, DBL_MAX), what_if->delay);
}

/* Adds `cost:LPTYPE.EVENT=FACTOR`, `lookahead=FACTOR` or `delay=TIME`, which replaces an earlier
 * one for the same thing. The run must outlast it. */
status what_if_add(what_if *what_if, const char *text, const analysis *run, failure *failure);
