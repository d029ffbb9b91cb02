#include "analysis/predict/bill.h"

#include <stdlib.h>

typedef struct cluster_bill {
    double step_seconds;
    double step_messages;
    double all_seconds;
    bool is_active;
} cluster_bill;

bool bill_open(bill *bill, const backend_costs *costs, uint32_t cluster_count)
{
    *bill = (struct bill){costs, cluster_count, calloc(cluster_count, sizeof(cluster_bill)),
                          calloc(cluster_count, sizeof(uint32_t)),
                          .loads = calloc(costs->workers, sizeof(double))};
    return bill->clusters != NULL && bill->active != NULL && bill->loads != NULL;
}

void bill_free(bill *bill)
{
    free(bill->clusters);
    free(bill->active);
    free(bill->loads);
}

void bill_add(bill *bill, uint32_t cluster, double seconds, double messages)
{
    cluster_bill *own = &bill->clusters[cluster];
    if (!own->is_active)
        bill->active[bill->active_count++] = cluster;
    own->is_active = true;
    own->step_seconds += seconds;
    own->step_messages += messages;
}

void bill_note_work(bill *bill, uint32_t cluster, double seconds)
{
    bill->clusters[cluster].all_seconds += seconds;
    bill->sums.work += seconds / bill->costs->workers;
}

/* The loads are a heap, whose least is the worker that is free first. Returns its new load. */
static double give_to_first_free(double *loads, uint32_t workers, double seconds)
{
    double load = loads[0] + seconds;
    uint32_t hole = 0;
    for (uint32_t child = 1; child < workers; hole = child, child = 2 * hole + 1) {
        child += child + 1 < workers && loads[child + 1] < loads[child];
        if (loads[child] >= load)
            break;
        loads[hole] = loads[child];
    }
    return loads[hole] = load;
}

void bill_close_step(bill *bill)
{
    const backend_costs *costs = bill->costs;
    uint32_t workers = costs->workers;
    bool steals = costs->balances;
    double work = 0;
    double messages = 0;
    double longest = 0;
    for (uint32_t i = 0; i < bill->active_count; i++) {
        cluster_bill *cluster = &bill->clusters[bill->active[i]];
        double seconds = cluster->step_seconds + cluster->step_messages * costs->message;
        double load = !steals ? bill->loads[bill_home_of(bill, bill->active[i])] += seconds
                      : bill->active_count > workers
                          ? give_to_first_free(bill->loads, workers, seconds)
                          : seconds;
        longest = fmax(longest, load);
        work += cluster->step_seconds;
        messages += cluster->step_messages;
        *cluster = (cluster_bill){.all_seconds = cluster->all_seconds + cluster->step_seconds};
    }
    for (uint32_t i = 0; i < bill->active_count && (!steals || i < workers); i++)
        bill->loads[steals ? i : bill_home_of(bill, bill->active[i])] = 0;
    double mail = messages * costs->message / workers;
    double further_clusters = fmax(0, (double)bill->cluster_count / workers - 1);
    bill->sums.work += work / workers;
    bill->sums.imbalance += fmax(0, longest - work / workers - mail);
    bill->sums.mail +=
        mail + costs->parcel * fmin(fmax(fmin(messages, 1), messages / workers), workers - 1);
    bill->sums.synchronisation += costs->step + costs->cluster * further_clusters;
    bill->sums.steps++;
    bill->active_count = 0;
}

replay_result bill_total(const bill *bill, const workload *workload, double events)
{
    const replay_result *sums = &bill->sums;
    double scale = (double)workload->run->end.events / fmax(1, events);
    /* What was recorded and not replayed may have cost more or less for each event. */
    double replayed = sums->work * bill->costs->workers / fmax(1, events);
    double costlier = workload->events > events && replayed > 0
                          ? workload->seconds / workload->events / replayed
                          : 1;
    replay_result result = {sums->work * scale * costlier,
                            sums->imbalance * scale * costlier,
                            sums->synchronisation * scale + bill->costs->start,
                            sums->mail * scale,
                            sums->optimism * scale,
                            .steps = sums->steps * scale,
                            .events_per_step = events / sums->steps,
                            .null_messages = sums->null_messages * scale,
                            .undone_share = sums->undone_share,
                            .coverage = 1 / scale};
    result.wall =
        result.work + result.imbalance + result.synchronisation + result.mail + result.optimism;
    double all = 0;
    double most = 0;
    for (uint32_t index = 0; index < bill->cluster_count; index++) {
        all += bill->clusters[index].all_seconds;
        most = fmax(most, bill->clusters[index].all_seconds);
    }
    result.largest_cluster = all > 0 ? most / all : 0;
    return result;
}
