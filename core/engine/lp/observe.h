/* Observing: into the LP's own statistic, and into the worker's collector if the run has a use for
 * that. */
#pragma once

#include "core/engine/cluster.h"

/* Before the running LP's statistic takes the value. */
void observe_for_collector(cluster *cluster, uint32_t metric, double value);

/* Any metric of the running LP. The value is finite. */
static inline void observe(cluster *cluster, uint32_t metric, bool is_level, double value)
{
    const lp_record *record = cluster->running.handle.record;
    assert(is_level == (record->group->metrics[metric].kind == LS_LEVEL));
    if (UNLIKELY(record->group->is_collected))
        observe_for_collector(cluster, metric, value);
    statistic_observe(&lp_statistics(record)[metric], is_level, value, cluster->running.now.time,
                      cluster->warmup);
}

/* Counts the running LP's levels up to now. */
void observe_close_levels(cluster *cluster);
