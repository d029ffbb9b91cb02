/* The model API's view of the running LP: who and when it is. */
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
