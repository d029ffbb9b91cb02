/* What a run had to do, from a trace at level lp: enough to work out how another would go. */
#pragma once

#include "analysis/predict/workload/causes.h"
#include "analysis/predict/workload/what_if.h"
#include "core/engine/model/network.h"

/* What an optimistic protocol would save of an LP, on average over the run. */
typedef struct lp_size {
    double bytes;
    double unannounced;
    double samples;
} lp_size;

/* How much of a trace to keep. */
typedef struct workload_scope {
    size_t most_pieces;
    bool has_causes;  /* only a trace at level event can tell them */
    bool stops_early; /* it reads no further than the pieces need */
} workload_scope;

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

    /* From the start of what was recorded, in the order of their steps. */
    piece *pieces;
    size_t piece_count;
    uint32_t *by_time; /* their numbers, after workload_order_by_time; NULL if they are in order */
    causes causes;     /* if the scope has them, and then each piece is one event */

    /* The rest covers all that was read. */
    double seconds;
    double events;
    double *lp_seconds;
    double *lp_events;
    lp_size *lp_sizes; /* likewise only with the causes */
    traffic
        *traffic; /* a hash table; if there were too many pairs, it is a sample that is scaled up */
    size_t traffic_slots;
} workload;

static inline moment workload_moment(const workload *workload, size_t piece)
{
    const struct piece *own = &workload->pieces[piece];
    return (moment){own->time, workload->causes.next != NULL ? own->depth : 0};
}

/* Reads the trace once more. `lone_step_seconds` is what an empty step costs one worker, which is
 * left out. The workload must be freed either way. */
status workload_read(workload *workload, const char *path, const analysis *run,
                     const what_if *what_if, workload_scope scope, double lone_step_seconds,
                     failure *failure);
/* Fills in each LP's share of the work, as mapping_request has it. */
void workload_weigh(const workload *workload, uint32_t *weights);
/* False if out of memory. */
bool workload_order_by_time(workload *workload);
/* Declares the recorded links, for another model of the same LPs. */
void workload_link(const workload *workload, ls_builder *builder);
void workload_free(workload *workload);
