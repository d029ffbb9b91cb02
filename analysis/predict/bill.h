/* What a replay costs, by a backend's cost model.
 *
 * A step takes as long as its busiest worker's events and mail, plus the barrier: x + hg + L in the
 * BSP model. With work stealing the clusters are scheduled greedily, which meets Cilk's bound of T1
 * / P + T-infinity for the step. */
#pragma once

#include "analysis/predict/costs.h"
#include "analysis/predict/workload/workload.h"
#include "core/mapping/mapping.h"

/* For the whole run, in seconds. The first five make up the wall time, and are the mean worker's.
 */
typedef struct replay_result {
    double work;
    double imbalance; /* all waiting but the barrier's own */
    double synchronisation;
    double mail;
    double optimism; /* the history, and the work that is undone */
    double wall;
    double steps;
    double events_per_step;
    double null_messages;
    double undone_share;    /* of the events that ran */
    double largest_cluster; /* its share of the work */
    double coverage; /* the share of the run's events that was replayed; the rest is taken to be
                        alike */
} replay_result;

typedef struct bill {
    const backend_costs *costs;
    uint32_t cluster_count;
    struct cluster_bill *clusters;
    uint32_t *active; /* in this step */
    uint32_t active_count;
    double *loads;      /* per worker */
    replay_result sums; /* of what has been replayed */
} bill;

/* False if out of memory; it must be freed either way. */
bool bill_open(bill *bill, const backend_costs *costs, uint32_t cluster_count);
void bill_free(bill *bill);

static inline uint32_t bill_home_of(const bill *bill, uint32_t cluster)
{
    return share_holding(bill->cluster_count, bill->costs->workers, cluster);
}

/* Adds to the cluster's part in the open step. The messages are from other workers. */
void bill_add(bill *bill, uint32_t cluster, double seconds, double messages);
void bill_close_step(bill *bill);

/* For a run that has no lock-steps, and so adds to `sums` by itself. */
void bill_note_work(bill *bill, uint32_t cluster, double seconds);

/* Scales the sums, which are for so many events, to the whole run. */
replay_result bill_total(const bill *bill, const workload *workload, double events);
