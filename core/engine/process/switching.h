/* Passing control between a dispatcher and its coroutines. */
#pragma once

#include "core/engine/process/dispatcher.h"

static inline void switch_to(coroutine *coroutine, void *result)
{
    dispatcher *dispatcher = coroutine->dispatcher;
    assert(running_coroutine(coroutine->lp) == NULL && coroutine->state != COROUTINE_FAILED);
    fiber_adopt(&dispatcher->engine);
    cluster_of(coroutine->lp)->coroutine = coroutine;
    coroutine->state = COROUTINE_RUNNING;
    coroutine->alarm = coroutine->wake = 0;
    coroutine->polls = 0;
    fiber_switch(&dispatcher->engine, &coroutine->fiber, result);
}

/* Returns the fiber to switch to. */
static inline fiber *step_aside(coroutine *caller, coroutine_state state)
{
    caller->state = state;
    cluster_of(caller->lp)->coroutine = NULL;
    return &caller->dispatcher->engine;
}

static inline bool suspend(coroutine *caller, coroutine_state state)
{
    return fiber_switch_for_flag(&caller->fiber, step_aside(caller, state));
}

/* Has it go on in an event with no delay. */
static inline void send_wake(coroutine *coroutine)
{
    const lp_record *record = record_of(coroutine->lp);
    coroutine->state = COROUTINE_READY;
    coroutine->wake = record->sends + 1;
    ls_send(coroutine->lp, record->id, 0, coroutine->event_type, &coroutine->id,
            sizeof coroutine->id);
}
