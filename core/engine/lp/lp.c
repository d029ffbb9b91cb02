/* The model API's view of the running LP: who and when it is, and how it ends the run. */
#include "core/engine/lp/tentative.h"
#include "core/engine/process/dispatcher.h"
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

double ls_end_time(const ls_lp *lp)
{
    double end = cluster_of(lp)->simulation->settings.end;
    return end < END_AT_LAST ? end : LS_FOREVER;
}

double ls_warmup(const ls_lp *lp)
{
    return cluster_of(lp)->warmup;
}

void ls_stop(ls_lp *lp)
{
    cluster *cluster = cluster_of(lp);
    tentative *effects = cluster->speculation.effects;
    double notice = cluster->simulation->network->notice;
    if (isinf(notice))
        ls_fail(lp, "called ls_stop, but the model's build did not call ls_allow_stop");
    else if (effects == NULL && !cluster->is_finishing)
        simulation_stop_at(cluster->simulation, ls_now(lp) + notice);
    else if (effects != NULL && !cluster->speculation.is_replaying)
        effects->stops = effects->is_used = true;
}

__attribute__((cold)) NOINLINE void ls_fail(ls_lp *lp, const char *format, ...)
{
    cluster *cluster = cluster_of(lp);
    failure failure;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&failure, STATUS_FAILED, format, arguments);
    va_end(arguments);
    if (running_coroutine(lp) != NULL && record_of(lp)->group->equipment != NULL)
        failure_prefix(&failure, "process '%s'", coroutine_name(running_coroutine(lp)).text);
    cluster_name_running(cluster, &failure);
    cluster_fail(cluster, &failure);
    coroutine_abandon(lp);
}
