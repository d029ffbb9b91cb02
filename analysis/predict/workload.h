/* What a run had to do, from a trace at level lp: enough to work out how another would go. */
#pragma once

#include "analysis/predict/what_if.h"
#include "core/engine/model/network.h"

/* A stint, with its share of the engine's other work. */
typedef struct piece {
    double time; /* simulated */
    uint32_t step;
    uint32_t lp;
    uint32_t events;
    float seconds;
} piece;

typedef struct traffic {
    uint64_t pair; /* sender and receiver; 0 for an empty slot */
    double events;
} traffic;

/* Starts zeroed, and must stay where it is. */
typedef struct workload {
    ls_model model; /* first, so that the build finds the rest */
    const analysis *run;
    what_if what_if; /* the pieces and links are as it would make them */
    lp_link *links;
    size_t link_count;
    network network; /* the LPs and links of the run, with no behaviour */

    /* From the start of what was recorded, and at most a few million. They are in the order of
     * their steps, until workload_sort_by_time. */
    piece *pieces;
    size_t piece_count;

    /* The rest covers all that was recorded. */
    double seconds;
    double events;
    double *lp_seconds;
    double *lp_events;
    traffic
        *traffic; /* a hash table; if there were too many pairs, it is a sample that is scaled up */
    size_t traffic_slots;
} workload;

/* Reads the trace once more. `lone_step_seconds` is what an empty step costs one worker, which is
 * left out. The workload must be freed either way. */
status workload_read(workload *workload, const char *path, const analysis *run,
                     const what_if *what_if, double lone_step_seconds, failure *failure);
/* Fills in each LP's share of the work, as mapping_request has it. */
void workload_weigh(const workload *workload, uint32_t *weights);
void workload_sort_by_time(workload *workload);
void workload_free(workload *workload);
