/* An LP's coroutines, and what they share. To the rest of the engine this is an event handler like
 * any other: whatever resumes a coroutine is an event, so the order of events is their order too.
 */
#pragma once

#include <assert.h>

#include "core/engine/cluster.h"
#include "core/engine/process/coroutine.h"
#include "core/engine/process/facility.h"

typedef struct process_slot_entry {
    coroutine *coroutine; /* NULL if it is free, */
    uint32_t next_free;   /* and then the next such slot, or 0 */
} process_slot_entry;

/* It lies in the LP's memory, at its group's `dispatcher_offset`. Starts zeroed. */
typedef struct dispatcher {
    fiber engine;         /* to switch back to */
    coroutine *own;       /* the type's `process`, until it has ended */
    struct letter *first; /* the mailbox */
    struct letter *last;
    wait_list receivers;
    wait_list watchers;
    coroutine *woken_watcher; /* whose `wake` is queued */
    bool is_asking;           /* a guard or a condition */
    bool has_receiver;        /* some coroutine has called ls_receive */
    uint32_t first_free;
    uint32_t alive;
    uint32_t facility_count;
    uint64_t started;
    process_slot_entry *slots; /* slot 1 first */
    size_t slot_count;
    size_t slot_capacity;
    facility facilities[];
} dispatcher;

static inline bool group_has_dispatcher(const lp_group *group)
{
    return group->type->process != NULL || group->equipment != NULL;
}

static inline size_t dispatcher_bytes(const lp_group *group)
{
    return group_has_dispatcher(group)
               ? sizeof(dispatcher) + group_facility_count(group) * sizeof(facility)
               : 0;
}

static inline dispatcher *dispatcher_of(const lp_record *record)
{
    assert(group_has_dispatcher(record->group));
    return (dispatcher *)(record->state + record->group->dispatcher_offset);
}

/* NULL unless the caller is a coroutine of the running LP. */
static inline coroutine *running_coroutine(const ls_lp *lp)
{
    return cluster_of(lp)->coroutine;
}

/* NULL if it has ended, or never was. */
static inline coroutine *dispatcher_living(const dispatcher *dispatcher, ls_process id)
{
    size_t index = (size_t)process_slot(id) - 1;
    coroutine *found = index < dispatcher->slot_count ? dispatcher->slots[index].coroutine : NULL;
    return found != NULL && found->id == id ? found : NULL;
}

/* Around a call of a guard or a condition. The second takes what the first returns. */

static inline coroutine *coroutine_begin_asking(const coroutine *asker)
{
    coroutine *running = running_coroutine(asker->lp);
    cluster_of(asker->lp)->coroutine = NULL;
    asker->dispatcher->is_asking = true;
    return running;
}

static inline void coroutine_end_asking(const coroutine *asker, coroutine *running)
{
    cluster_of(asker->lp)->coroutine = running;
    asker->dispatcher->is_asking = false;
}

/* For the engine. The second handler is for an LP that has nothing but its own process. */

void dispatcher_start_own(ls_lp *lp);
void dispatcher_handle(ls_lp *lp, void *state, const ls_event *event);
void dispatcher_handle_for_one(ls_lp *lp, void *state, const ls_event *event);

/* The coroutine whose alarm or wake the LP's event is, if any. The model's own may look like one,
 * but none has its serial. */
static inline coroutine *dispatcher_addressee(const lp_record *record, const event *event)
{
    if (event->body->size != sizeof(ls_process) || event->sender != record->id)
        return NULL;
    coroutine *found =
        dispatcher_living(dispatcher_of(record), *(const ls_process *)(event->body + 1));
    ls_timer timer = event->body->serial + 1;
    return found != NULL && ((timer == found->alarm) | (timer == found->wake)) ? found : NULL;
}

/* If the caller is a coroutine, this does not return. */
void coroutine_abandon(ls_lp *lp);

void dispatchers_free(cluster *cluster);

/* For the functions that wait. */

/* Fails the run because the caller of `function` is no coroutine. */
void dispatcher_refuse_caller(ls_lp *lp, const char *function);

/* The caller, if it is a coroutine and the timeout is fit. Otherwise this fails the run. */
static inline coroutine *dispatcher_caller(ls_lp *lp, const char *function, double timeout)
{
    coroutine *caller = running_coroutine(lp);
    if (UNLIKELY(caller == NULL)) {
        dispatcher_refuse_caller(lp, function);
        return NULL;
    }
    if (UNLIKELY(!(timeout >= 0)))
        ls_fail(lp, "called %s with timeout %g; it must be at least 0", function, timeout);
    caller->interruption = 0;
    return caller;
}

/* False, having failed the run, if a guard or a condition has called `function`. */
bool dispatcher_allows_change(ls_lp *lp, const char *function);

/* The next one's rare half, which returns false. */
bool coroutine_refuse_wait(coroutine *caller, double timeout);

/* For a caller that cannot have what it wants now. False if it must fail at once instead of
 * waiting: for its timeout of 0, or for an interrupt that was pending. */
static inline bool coroutine_may_wait(coroutine *caller, double timeout)
{
    return LIKELY(timeout > 0 && caller->pending == NULL) || coroutine_refuse_wait(caller, timeout);
}

/* Suspends the caller, which has put itself where others will find it. False or NULL if the
 * wait fails. Each return that follows a switch of stacks is mispredicted, so the API's functions
 * end in a tail call of these. */
bool coroutine_wait(coroutine *caller, coroutine_state state, double timeout);
const ls_event *coroutine_wait_for_event(coroutine *caller, double timeout);

/* Both end a wait with success, once the coroutine has been taken from where it waited. The first
 * has it go on in an event of its own, and the second in this one, from the handler,
 * with FIBER_TRUE or the event that it has waited for. */
void coroutine_wake(coroutine *waiting);
void coroutine_resume(coroutine *waiting, void *result);

/* A timer that runs for as long as the coroutine keeps it as its alarm or its wake. */
ls_timer coroutine_start_timer(const coroutine *coroutine, double delay);
/* `timer` is one of those two, and may hold 0. */
void coroutine_cancel_timer(const coroutine *coroutine, ls_timer *timer);

/* As ls_interrupt, for any cause. */
void coroutine_interrupt(coroutine *target, int cause);

/* Drops the oldest pending interrupt with that cause. False if there is none. */
bool coroutine_forget_interrupt(coroutine *target, int cause);

/* One that has yet to be switched to. NULL if that failed, which has stopped the run. */
coroutine *coroutine_create(ls_lp *lp, const process_kind *kind, const ls_event *start);

/* NULL if it has ended. Fails the run if the LP never had such a process. */
coroutine *dispatcher_find(ls_lp *lp, ls_process id, const char *function);

/* A small block from the worker's pool. Without memory it stops the run, and if the caller is no
 * coroutine returns NULL. */
void *dispatcher_allocate(ls_lp *lp, size_t size, uint32_t event_type);

static inline void dispatcher_release(const cluster *cluster, const lp_record *record, void *block,
                                      size_t size)
{
    pool_release(&cluster->worker->pool, record->id, block, size);
}
