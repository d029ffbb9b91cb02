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

static bool has_metric(ls_lp *lp, uint32_t metric)
{
    uint32_t count = record_of(lp)->group->metric_count;
    if (LIKELY(metric < count))
        return true;
    ls_fail(lp, "used metric %u, but its type has only %u", metric, count);
    return false;
}

void ls_observe(ls_lp *lp, uint32_t metric, double value)
{
    if (!has_metric(lp, metric))
        return;
    const ls_metric *declared = &record_of(lp)->group->type->metrics[metric];
    statistic *statistic = &lp_statistics(record_of(lp))[metric];
    double warmup = cluster_of(lp)->simulation->settings.warmup;
    if (UNLIKELY(!isfinite(value)))
        ls_fail(lp, "observed %g for '%s'; a value must be finite", value, declared->name);
    else if (declared->kind == LS_LEVEL)
        statistic_set_level(statistic, value, callback_of(lp)->now.time, warmup);
    else if (callback_of(lp)->now.time > warmup || warmup == 0)
        statistic_add(statistic, value, 1);
}

uint64_t ls_observations(ls_lp *lp, uint32_t metric)
{
    return has_metric(lp, metric) ? lp_statistics(record_of(lp))[metric].count : 0;
}

double ls_observed_time(const ls_lp *lp)
{
    return fmax(0, callback_of(lp)->now.time - cluster_of(lp)->simulation->settings.warmup);
}
