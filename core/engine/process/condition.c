#include "core/engine/process/condition.h"

#include "core/engine/process/dispatcher.h"

bool condition_holds(const coroutine *watcher)
{
    const lp_record *record = record_of(watcher->lp);
    coroutine *running = coroutine_begin_asking(watcher);
    bool is_true = watcher->condition(watcher->lp, lp_own_state(record), watcher->argument);
    coroutine_end_asking(watcher, running);
    return is_true;
}

/* What a callback that has failed left of the state is not fit to be asked about. */
static bool has_just_failed(const ls_lp *lp)
{
    return health_forbids(&cluster_of(lp)->health, cluster_running_key(cluster_of(lp)));
}

void conditions_review(ls_lp *lp)
{
    dispatcher *dispatcher = dispatcher_of(record_of(lp));
    if (dispatcher->woken_watcher != NULL || has_just_failed(lp))
        return;
    coroutine *watcher = dispatcher->watchers.first;
    while (watcher != NULL && !condition_holds(watcher))
        watcher = watcher->next;
    dispatcher->woken_watcher = watcher;
    if (watcher != NULL)
        watcher->wake = coroutine_start_timer(watcher, 0);
}

void condition_confirm(coroutine *watcher)
{
    dispatcher *dispatcher = watcher->dispatcher;
    assert(dispatcher->woken_watcher == watcher);
    dispatcher->woken_watcher = NULL;
    watcher->wake = 0;
    if (!condition_holds(watcher))
        return;
    wait_list_remove(&dispatcher->watchers, watcher);
    coroutine_resume(watcher, FIBER_TRUE);
}

void condition_withdraw(coroutine *watcher)
{
    dispatcher *dispatcher = watcher->dispatcher;
    wait_list_remove(&dispatcher->watchers, watcher);
    if (dispatcher->woken_watcher != watcher)
        return;
    coroutine_cancel_timer(watcher, &watcher->wake);
    dispatcher->woken_watcher = NULL;
}

bool ls_wait_until(ls_lp *lp, ls_condition *condition, void *argument, double timeout)
{
    coroutine *caller = dispatcher_caller(lp, "ls_wait_until", timeout);
    if (caller != NULL && condition == NULL)
        ls_fail(lp, "called ls_wait_until with no condition");
    if (caller == NULL || condition == NULL)
        return false;
    caller->condition = condition;
    caller->argument = argument;
    if (condition_holds(caller))
        return true;
    if (!coroutine_may_wait(caller, timeout))
        return false;
    wait_list_add(&caller->dispatcher->watchers, caller);
    return coroutine_wait(caller, COROUTINE_WATCHING, timeout);
}
