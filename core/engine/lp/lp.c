/* The model API's view of the running LP: who and when it is, and its statistics. */
#include "core/base/text/number.h"
#include "core/engine/lp/coroutine.h"
#include "core/engine/simulation.h"

ls_lp_id ls_self(const ls_lp *lp)
{
    return record_of(lp)->id;
}

const void *ls_config(const ls_lp *lp)
{
    return record_of(lp)->group->config;
}

double ls_now(const ls_lp *lp)
{
    return callback_of(lp)->now.time;
}

void ls_fail(ls_lp *lp, const char *format, ...)
{
    cluster *cluster = cluster_of(lp);
    failure failure;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&failure, STATUS_FAILED, format, arguments);
    va_end(arguments);
    failure_prefix(&failure, "LP '%s' at time %s",
                   network_lp_name(cluster->simulation->network, record_of(lp)->id).text,
                   format_exact(callback_of(lp)->now.time).text);
    cluster_fail(cluster, &failure);
    coroutine_abandon(lp);
}

__attribute__((cold)) NOINLINE static void refuse_metric(ls_lp *lp, uint32_t metric, double value)
{
    const lp_group *group = record_of(lp)->group;
    if (metric >= group->metric_count)
        ls_fail(lp, "used metric %u, but its type has only %u", metric, group->metric_count);
    else
        ls_fail(lp, "observed %g for '%s'; a value must be finite", value,
                group->metrics[metric].name);
}

/* The built-in models take it in whole. */
extern inline __attribute__((always_inline)) void ls_observe(ls_lp *lp, uint32_t metric,
                                                             double value)
{
    const cluster *cluster = cluster_of(lp);
    const lp_record *record = cluster->running.handle.record;
    if (UNLIKELY(metric >= record->group->metric_count || !isfinite(value))) {
        refuse_metric(lp, metric, value);
        return;
    }
    statistic_observe(&lp_statistics(record)[metric],
                      record->group->metrics[metric].kind == LS_LEVEL, value,
                      cluster->running.now.time, cluster->warmup);
}

uint64_t ls_observations(ls_lp *lp, uint32_t metric)
{
    if (metric < record_of(lp)->group->metric_count)
        return lp_statistics(record_of(lp))[metric].count;
    refuse_metric(lp, metric, 0);
    return 0;
}

double ls_observed_time(const ls_lp *lp)
{
    double time = callback_of(lp)->now.time - cluster_of(lp)->warmup;
    return time > 0 ? time : 0;
}
