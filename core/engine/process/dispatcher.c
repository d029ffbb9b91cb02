#include "core/engine/process/dispatcher.h"

#include "core/engine/process/condition.h"
#include "core/engine/process/letters.h"
#include "core/engine/process/switching.h"

enum {
    MOST_POLLS = 1000000
};

void *dispatcher_allocate(ls_lp *lp, size_t size, uint32_t event_type)
{
    assert(size >= LS_POOL_LEAST_SIZE);
    void *block = POOL_ALLOCATE(&cluster_of(lp)->worker->pool, size, callback_of(lp)->now.time, NAN,
                                record_of(lp)->id, record_of(lp)->id, event_type);
    if (UNLIKELY(block == NULL)) {
        cluster_out_of_memory(cluster_of(lp));
        coroutine_abandon(lp);
    }
    return block;
}

NOINLINE void coroutine_abandon(ls_lp *lp)
{
    if (running_coroutine(lp) != NULL)
        suspend(running_coroutine(lp), COROUTINE_FAILED);
}

/* That of an LP's only process is an ordinary timer, with no payload. */
ls_timer coroutine_start_timer(const coroutine *coroutine, double delay)
{
    return coroutine->is_alone ? ls_timer_start(coroutine->lp, delay, 0, NULL, 0)
                               : timer_start_for_process(coroutine->lp, delay,
                                                         coroutine->event_type, coroutine->id);
}

void coroutine_cancel_timer(const coroutine *coroutine, ls_timer *timer)
{
    if (*timer == 0)
        return;
    if (coroutine->is_alone)
        ls_timer_cancel(coroutine->lp, *timer);
    else
        timer_note_cancelled(cluster_of(coroutine->lp));
    *timer = 0;
}

static void end_wait(coroutine *waiting, bool has_succeeded)
{
    assert(waiting->state >= COROUTINE_HOLDING);
    coroutine_cancel_timer(waiting, &waiting->alarm);
    waiting->has_succeeded = has_succeeded;
    send_wake(waiting);
}

void coroutine_wake(coroutine *waiting)
{
    end_wait(waiting, true);
}

void coroutine_resume(coroutine *waiting, void *result)
{
    coroutine_cancel_timer(waiting, &waiting->alarm);
    switch_to(waiting, result);
}

/* Waiting */

NOINLINE void dispatcher_refuse_caller(ls_lp *lp, const char *function)
{
    const lp_record *record = record_of(lp);
    ls_fail(lp, "called %s, which only a process may do%s", function,
            group_has_dispatcher(record->group) && dispatcher_of(record)->is_asking
                ? ", and not from a guard or a condition"
                : "");
}

bool dispatcher_allows_change(ls_lp *lp, const char *function)
{
    if (LIKELY(!dispatcher_of(record_of(lp))->is_asking))
        return true;
    ls_fail(lp, "called %s from a guard or a condition, which must only look", function);
    return false;
}

/* Takes the one that `*link` points to off its list, and returns its cause. */
static int take_interrupt(const coroutine *coroutine, interrupt **link)
{
    interrupt *taken = *link;
    int cause = taken->cause;
    *link = taken->next;
    dispatcher_release(cluster_of(coroutine->lp), record_of(coroutine->lp), taken, sizeof *taken);
    return cause;
}

NOINLINE bool coroutine_refuse_wait(coroutine *caller, double timeout)
{
    if (timeout == 0 && ++caller->polls == MOST_POLLS)
        ls_fail(caller->lp,
                "tried %d times in vain with a timeout of 0, and with no time passing; the loop "
                "seems endless",
                MOST_POLLS);
    if (timeout > 0)
        caller->interruption = take_interrupt(caller, &caller->pending);
    return false;
}

static inline void begin_wait(coroutine *caller, double timeout)
{
    caller->since = ls_now(caller->lp);
    if (timeout < LS_FOREVER)
        caller->alarm = coroutine_start_timer(caller, timeout);
}

bool coroutine_wait(coroutine *caller, coroutine_state state, double timeout)
{
    begin_wait(caller, timeout);
    return suspend(caller, state);
}

const ls_event *coroutine_wait_for_event(coroutine *caller, double timeout)
{
    begin_wait(caller, timeout);
    return fiber_switch(&caller->fiber, step_aside(caller, COROUTINE_RECEIVING), NULL);
}

/* Nothing can interrupt an LP's only process, so its hold needs no timer. */
__attribute__((flatten)) void ls_hold(ls_lp *lp, double delay)
{
    coroutine *caller = dispatcher_caller(lp, "ls_hold", 0);
    if (caller == NULL)
        return;
    if (UNLIKELY(!(delay >= 0 && (delay < INFINITY || !caller->is_alone))))
        ls_fail(lp, "called ls_hold with delay %g; it must be %sat least 0", delay,
                caller->is_alone ? "finite and " : "");
    if (!caller->is_alone) {
        if (coroutine_may_wait(caller, LS_FOREVER))
            coroutine_wait(caller, COROUTINE_HOLDING, delay);
        return;
    }
    caller->alarm = record_of(lp)->sends + 1;
    ls_send(lp, record_of(lp)->id, delay, 0, NULL, 0);
    suspend(caller, COROUTINE_HOLDING);
}

bool ls_join(ls_lp *lp, ls_process process, double timeout)
{
    coroutine *caller = dispatcher_caller(lp, "ls_join", timeout);
    coroutine *joined = caller != NULL ? dispatcher_find(lp, process, "ls_join") : NULL;
    if (joined == NULL || !coroutine_may_wait(caller, timeout))
        return joined == NULL;
    caller->joined = joined;
    wait_list_add(&joined->joiners, caller);
    return coroutine_wait(caller, COROUTINE_JOINING, timeout);
}

/* Takes it from where it waits. */
static void withdraw(coroutine *waiting, bool has_timed_out)
{
    if (waiting->state == COROUTINE_RECEIVING)
        wait_list_remove(&waiting->dispatcher->receivers, waiting);
    else if (waiting->state == COROUTINE_JOINING)
        wait_list_remove(&waiting->joined->joiners, waiting);
    else if (waiting->state == COROUTINE_WATCHING)
        condition_withdraw(waiting);
    else if (waiting->state != COROUTINE_HOLDING)
        facility_withdraw(waiting, waiting->state, has_timed_out);
}

/* Interrupts */

void coroutine_interrupt(coroutine *target, int cause)
{
    if (target->state >= COROUTINE_HOLDING) {
        coroutine_state state = target->state;
        bool is_at_store = state == COROUTINE_PUTTING || state == COROUTINE_GETTING;
        if (!is_at_store)
            withdraw(target, false);
        target->interruption = cause;
        end_wait(target, false);
        if (is_at_store) /* so that it goes on before those whom it has held up */
            facility_withdraw(target, state, false);
        return;
    }
    interrupt **end = &target->pending;
    while (*end != NULL)
        end = &(*end)->next;
    *end = dispatcher_allocate(target->lp, sizeof **end, NO_EVENT_TYPE);
    if (*end != NULL)
        **end = (interrupt){.cause = cause};
}

bool coroutine_forget_interrupt(coroutine *target, int cause)
{
    interrupt **link = &target->pending;
    while (*link != NULL && (*link)->cause != cause)
        link = &(*link)->next;
    return *link != NULL && take_interrupt(target, link) == cause;
}

bool ls_interrupt(ls_lp *lp, ls_process process, int cause)
{
    if (cause <= 0) {
        ls_fail(lp, "called ls_interrupt with cause %d; it must be above 0", cause);
        return false;
    }
    coroutine *target = dispatcher_find(lp, process, "ls_interrupt");
    if (target == NULL || !dispatcher_allows_change(lp, "ls_interrupt"))
        return false;
    coroutine_interrupt(target, cause);
    return true;
}

int ls_interruption(ls_lp *lp)
{
    if (running_coroutine(lp) != NULL)
        return running_coroutine(lp)->interruption;
    dispatcher_refuse_caller(lp, "ls_interruption");
    return 0;
}

/* Handling events */

static inline ls_timer running_event_as_timer(const ls_lp *lp)
{
    const event *event = callback_of(lp)->event;
    return event->sender == record_of(lp)->id ? event->body->serial + 1 : UINT64_MAX;
}

static NOINLINE void time_out(coroutine *waiting)
{
    withdraw(waiting, true);
    switch_to(waiting,
              waiting->state == COROUTINE_WATCHING && condition_holds(waiting) ? FIBER_TRUE : NULL);
}

void dispatcher_handle_for_one(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    coroutine *own = dispatcher_of(record_of(lp))->own;
    if (UNLIKELY(own == NULL || own->state == COROUTINE_FAILED))
        return;
    if (running_event_as_timer(lp) != own->alarm)
        letters_deliver(lp, event);
    else if (own->state == COROUTINE_HOLDING)
        switch_to(own, NULL);
    else
        time_out(own);
}

static NOINLINE void handle_for_model(ls_lp *lp, const ls_event *event)
{
    const lp_record *record = record_of(lp);
    const process_kind *kind = group_process_kind(record->group, event->type);
    if (kind != NULL) {
        coroutine *made = coroutine_create(lp, kind, event);
        if (made != NULL)
            switch_to(made, NULL);
    } else if (record->group->type->event != NULL) {
        record->group->type->event(lp, lp_own_state(record), event);
    } else if (record->group->equipment->kind_count > 0 || dispatcher_of(record)->own != NULL) {
        letters_deliver(lp, event);
    }
}

static inline void dispatch(ls_lp *lp, const ls_event *event)
{
    coroutine *addressee = dispatcher_addressee(record_of(lp), callback_of(lp)->event);
    if (addressee == NULL)
        handle_for_model(lp, event);
    else if (addressee->state <= COROUTINE_HOLDING)
        switch_to(addressee, addressee->has_succeeded ? FIBER_TRUE : NULL);
    else if (running_event_as_timer(lp) == addressee->alarm)
        time_out(addressee);
    else
        condition_confirm(addressee);
}

static NOINLINE void dispatch_and_review(ls_lp *lp, const ls_event *event)
{
    dispatch(lp, event);
    conditions_review(lp);
}

/* A watcher that this event adds has just found its condition false. */
void dispatcher_handle(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    if (UNLIKELY(dispatcher_of(record_of(lp))->watchers.first != NULL))
        dispatch_and_review(lp, event);
    else
        dispatch(lp, event);
}
