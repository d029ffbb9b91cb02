#include "core/engine/lp/observe.h"

#include "core/engine/lp/tentative.h"
#include "core/engine/simulation.h"
#include "core/engine/statistics/chosen.h"

static void collect(cluster *cluster, const observation *seen)
{
    if (!(cluster->speculation.effects != NULL ? tentative_observe(cluster, seen)
                                               : collector_add(&cluster->worker->collector, seen)))
        cluster_out_of_memory(cluster);
}

NOINLINE void observe_for_collector(cluster *cluster, uint32_t metric, double value)
{
    const network *network = cluster->simulation->network;
    const lp_record *record = cluster->running.handle.record;
    const lp_group *group = record->group;
    const statistic *statistic = &lp_statistics(record)[metric];
    double now = cluster->running.now.time;
    bool is_level = group->metrics[metric].kind == LS_LEVEL;
    observation seen = {group->merged_into[metric],
                        is_level,
                        now,
                        value,
                        statistic->level,
                        is_level ? statistic_held(statistic, now, cluster->warmup)
                                 : is_warm(now, cluster->warmup)};
    collect(cluster, &seen);
    if (network->collecting.subjects == network->merged_count)
        return;
    seen.subject = chosen_subject(network, group_statistic(group, record->id) + metric);
    if (seen.subject != NO_SUBJECT)
        collect(cluster, &seen);
}

void observe_close_levels(cluster *cluster)
{
    const lp_record *record = cluster->running.handle.record;
    for (uint32_t metric = 0; metric < record->group->metric_count; metric++) {
        if (record->group->metrics[metric].kind == LS_LEVEL)
            observe(cluster, metric, true, lp_statistics(record)[metric].level);
    }
}

__attribute__((cold)) NOINLINE static void refuse_metric(ls_lp *lp, uint32_t metric, double value)
{
    const lp_group *group = record_of(lp)->group;
    if (metric >= group->declared_metrics)
        ls_fail(lp, "used metric %u, but its type has only %u", metric, group->declared_metrics);
    else
        ls_fail(lp, "observed %g for '%s'; a value must be finite", value,
                group->metrics[metric].name);
}

NOINLINE static void observe_slowly(ls_lp *lp, uint32_t metric, double value)
{
    const lp_group *group = record_of(lp)->group;
    if (metric < group->declared_metrics && isfinite(value))
        observe(cluster_of(lp), metric, group->metrics[metric].kind == LS_LEVEL, value);
    else
        refuse_metric(lp, metric, value);
}

/* The built-in models take it in whole. Collecting hides behind the check of the metric, so a run
 * that collects nothing pays nothing. */
extern inline __attribute__((always_inline)) void ls_observe(ls_lp *lp, uint32_t metric,
                                                             double value)
{
    const cluster *cluster = cluster_of(lp);
    const lp_record *record = cluster->running.handle.record;
    if (UNLIKELY(metric >= record->group->plain_metrics || !isfinite(value))) {
        observe_slowly(lp, metric, value);
        return;
    }
    statistic_observe(&lp_statistics(record)[metric],
                      record->group->metrics[metric].kind == LS_LEVEL, value,
                      cluster->running.now.time, cluster->warmup);
}

uint64_t ls_observations(ls_lp *lp, uint32_t metric)
{
    if (metric < record_of(lp)->group->declared_metrics)
        return lp_statistics(record_of(lp))[metric].count;
    refuse_metric(lp, metric, 0);
    return 0;
}

double ls_observed_time(const ls_lp *lp)
{
    double time = callback_of(lp)->now.time - cluster_of(lp)->warmup;
    return time > 0 ? time : 0;
}
