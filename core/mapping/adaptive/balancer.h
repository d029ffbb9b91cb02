/* The state of `--mapping adaptive`. docs/mapping.md describes what it does.
 *
 * Every move is a trial: the run's speed after it is compared with that before, and it is undone if
 * it does not pay. Each kind of move then waits for many times as long as its failure has cost, so
 * that wrong guesses take only a small share of the run. Times are in nanoseconds. */
#pragma once

#include "core/mapping/adapter.h"
#include "core/mapping/adaptive/methods.h"

typedef struct arrangement {
    uint32_t workers;
    uint32_t clusters;
    method method;
} arrangement;

/* When a kind of move may next be tried. */
typedef struct backoff {
    double since;
    double loss;       /* of its last trial */
    uint32_t failures; /* in a row */
    double patience;   /* the wait, over the greater of that and what a trial should cost */
} backoff;

/* Sums in which the past fades. */
typedef struct recent {
    double ns;
    double events;
    double work;
    double gst;
} recent;

typedef struct trial {
    move_reason reason; /* MOVE_START while there is none */
    double began;       /* the pause */
    double events;      /* by then */
    recent speed;       /* before it */
    arrangement before;
    uint32_t *cluster_of; /* before it */
} trial;

typedef struct balancer {
    load_source source;
    mapping_request request; /* for all the workers */
    arrangement present;
    move_reason wanted;
    uint32_t wanted_workers;
    arrangement planned;
    trial trial;
    backoff backoffs[MOVE_REASON_COUNT];
    double plan_cost[METHOD_COUNT];
    double move_cost;
    double planned_at;
    method last_tried;
    double rebalanced_at;
    uint32_t chases;  /* rebalancings in a row that were soon needed again */
    uint32_t spreads; /* that have been tried */

    readings latest;
    readings resumed; /* after the last move */
    bool has_settled; /* since then: the caches are warm, and the workers awake */
    readings settled;
    recent recent;
    readings window;     /* since when the workers' loads are compared, */
    double *window_work; /* and what each had done by then */

    /* What one worker would have done instead. */
    double lone_event_ns; /* as last measured; infinite before that */
    recent preferred;     /* its speed, when a spread last failed */
    double credit;        /* the time gained on it since the LPs were spread */
    double deficit;       /* and that lost since the credit was greatest */
    obstacle obstacle;
} balancer;

/* A difference in time that is more than chance, and that a move could win back. */
static inline double balancer_threshold(const balancer *balancer)
{
    return fmax(400e3, balancer->move_cost);
}

/* Whether the steps would hold enough work for several workers, however the LPs were divided. */
static inline bool balancer_has_thick_steps(const balancer *balancer)
{
    return balancer->request.network->least_lookahead * balancer->recent.ns >
           20e3 * balancer->recent.gst;
}

/* The method that comes after the last one tried, and is not the present one unless it must be. */
method balancer_next_method(const balancer *balancer);

/* The greatest of the workers' loads in the window, over their mean. */
double balancer_imbalance(const balancer *balancer);

/* Makes a kind of move wait longer than last time. */
void balancer_back_off(balancer *balancer, move_reason reason, double loss);

bool balancer_review(void *state, const readings *now);
