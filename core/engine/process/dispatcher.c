#include "core/engine/process/dispatcher.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/text/words.h"
#include "core/engine/process/condition.h"
#include "core/engine/process/letters.h"

enum {
    MOST_POLLS = 1000000
};

/* One that came while its coroutine was not waiting. */
typedef struct interrupt {
    struct interrupt *next;
    int cause;
} interrupt;

void *dispatcher_allocate(ls_lp *lp, size_t size)
{
    void *block = pool_allocate(&cluster_of(lp)->worker->pool, record_of(lp)->id, size);
    if (UNLIKELY(block == NULL)) {
        cluster_out_of_memory(cluster_of(lp));
        coroutine_abandon(lp);
    }
    return block;
}

/* Switching */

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

void coroutine_abandon(ls_lp *lp)
{
    if (running_coroutine(lp) != NULL)
        suspend(running_coroutine(lp), COROUTINE_FAILED);
}

static void send_wake(coroutine *coroutine)
{
    const lp_record *record = record_of(coroutine->lp);
    coroutine->state = COROUTINE_READY;
    coroutine->wake = record->sends + 1;
    ls_send(coroutine->lp, record->id, 0, coroutine->event_type, &coroutine->id,
            sizeof coroutine->id);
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

/* A coroutine's life */

static void free_belongings(const cluster *cluster, const lp_record *record, coroutine *coroutine)
{
    letter_free(cluster, record, coroutine->payload);
    letter_free(cluster, record, coroutine->held);
    coroutine->payload = coroutine->held = NULL;
    for (interrupt *next = NULL; coroutine->pending != NULL; coroutine->pending = next) {
        next = coroutine->pending->next;
        dispatcher_release(cluster, record, coroutine->pending, sizeof(interrupt));
    }
}

static void retire(coroutine *ended)
{
    ls_lp *lp = ended->lp;
    dispatcher *dispatcher = ended->dispatcher;
    if (UNLIKELY(ended->holdings != NULL))
        ls_fail(lp, "ended while holding resource '%s'; release it first",
                record_of(lp)->group->equipment->facilities[ended->holdings->facility].name);
    for (coroutine *joiner; (joiner = ended->joiners.first) != NULL;) {
        wait_list_remove(&ended->joiners, joiner);
        coroutine_wake(joiner);
    }
    free_belongings(cluster_of(lp), record_of(lp), ended);
    dispatcher->slots[process_slot(ended->id) - 1] =
        (process_slot_entry){NULL, dispatcher->first_free};
    dispatcher->first_free = process_slot(ended->id);
    dispatcher->alive--;
    if (ended == dispatcher->own)
        dispatcher->own = NULL;
    coroutine_give_back(&cluster_of(lp)->worker->spares, ended);
}

/* The stack outlives its process, and takes the next, which may be of another LP. */
static void live(void *argument)
{
    for (coroutine *self = argument;; suspend(self, COROUTINE_READY)) {
        const lp_record *record = record_of(self->lp);
        if (self->kind != NULL)
            self->kind->body(self->lp, lp_own_state(record), &self->start);
        else
            record->group->type->process(self->lp, lp_own_state(record));
        retire(self);
    }
}

static bool has_free_slot(dispatcher *dispatcher)
{
    if (LIKELY(dispatcher->first_free != 0))
        return true;
    if (process_slot(dispatcher->slot_count + 1) == 0 ||
        !ARRAY_RESERVE(dispatcher->slots, dispatcher->slot_capacity, dispatcher->slot_count + 1))
        return false;
    dispatcher->slots[dispatcher->slot_count++] = (process_slot_entry){NULL, 0};
    dispatcher->first_free = (uint32_t)dispatcher->slot_count;
    return true;
}

/* NULL if that failed, which has stopped the run. */
static coroutine *create(ls_lp *lp, const process_kind *kind, const ls_event *start)
{
    dispatcher *dispatcher = dispatcher_of(record_of(lp));
    const char *limit = "the memory is full";
    coroutine *made = has_free_slot(dispatcher)
                          ? coroutine_take(&cluster_of(lp)->worker->spares, live, &limit)
                          : NULL;
    if (UNLIKELY(made == NULL)) {
        ls_fail(lp, "there is no room for a process's stack, with %s alive in this LP: %s",
                words_count(dispatcher->alive).text, limit);
        return NULL;
    }
    assert(made->holdings == NULL && made->joiners.first == NULL && made->pending == NULL);
    uint32_t slot = dispatcher->first_free;
    dispatcher->first_free = dispatcher->slots[slot - 1].next_free;
    dispatcher->slots[slot - 1].coroutine = made;
    dispatcher->alive++;
    made->lp = lp;
    made->kind = kind;
    made->dispatcher = dispatcher;
    made->event_type = start->type;
    made->is_alone = record_of(lp)->group->equipment == NULL;
    made->id = (kind != NULL ? ++dispatcher->started << SLOT_BITS : 0) | slot;
    made->state = COROUTINE_READY;
    made->interruption = 0;
    made->start = (ls_event){start->sender, start->type, NULL, 0};
    if (start->size == 0)
        return made;
    made->payload = letter_copy(lp, start);
    if (made->payload == NULL)
        return NULL;
    made->start = letter_view(made->payload);
    return made;
}

void dispatcher_start_own(ls_lp *lp)
{
    coroutine *own = dispatcher_of(record_of(lp))->own = create(lp, NULL, &(ls_event){0});
    if (own != NULL)
        switch_to(own, NULL);
}

__attribute__((flatten)) ls_process ls_start(ls_lp *lp, uint32_t event_type, const void *payload,
                                             size_t size)
{
    const process_kind *kind = group_process_kind(record_of(lp)->group, event_type);
    if (UNLIKELY(kind == NULL || size > LS_MAX_PAYLOAD)) {
        if (kind == NULL)
            ls_fail(lp, "called ls_start with event type %u, which ls_add_process has not given it",
                    event_type);
        else
            ls_fail(lp, "started '%s' with a payload of %zu bytes; the limit is %d", kind->name,
                    size, LS_MAX_PAYLOAD);
        return 0;
    }
    coroutine *made =
        dispatcher_allows_change(lp, "ls_start")
            ? create(lp, kind, &(ls_event){record_of(lp)->id, event_type, payload, size})
            : NULL;
    if (made == NULL)
        return 0;
    send_wake(made);
    return made->id;
}

ls_process ls_this_process(const ls_lp *lp)
{
    return running_coroutine(lp) != NULL ? running_coroutine(lp)->id : 0;
}

coroutine *dispatcher_find(ls_lp *lp, ls_process id, const char *function)
{
    const lp_record *record = record_of(lp);
    const dispatcher *dispatcher =
        group_has_dispatcher(record->group) ? dispatcher_of(record) : NULL;
    if (dispatcher == NULL || process_slot(id) == 0 || process_slot(id) > dispatcher->slot_count ||
        process_number(id) > dispatcher->started) {
        ls_fail(lp, "called %s with %" PRIu64 ", which is no process of this LP", function, id);
        return NULL;
    }
    coroutine *found = dispatcher_living(dispatcher, id);
    if (found != NULL && found == running_coroutine(lp))
        ls_fail(lp, "called %s on itself", function);
    return found;
}

/* Waiting */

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
    if (UNLIKELY(!(delay >= 0 && delay < INFINITY)))
        ls_fail(lp, "called ls_hold with delay %g; it must be finite and at least 0", delay);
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
        facility_withdraw(waiting, has_timed_out);
}

/* Interrupts */

void coroutine_interrupt(coroutine *target, int cause)
{
    if (target->state >= COROUTINE_HOLDING) {
        withdraw(target, false);
        target->interruption = cause;
        end_wait(target, false);
        return;
    }
    interrupt **end = &target->pending;
    while (*end != NULL)
        end = &(*end)->next;
    *end = dispatcher_allocate(target->lp, sizeof **end);
    if (*end != NULL)
        **end = (interrupt){NULL, cause};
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
    ls_fail(lp, "called ls_interruption, which only a process may do");
    return 0;
}

/* Handling events */

static inline ls_timer running_event_as_timer(const ls_lp *lp)
{
    const event *event = callback_of(lp)->event;
    return event->sender == record_of(lp)->id ? event->body->serial + 1 : UINT64_MAX;
}

static inline void ring_alarm(coroutine *waiting)
{
    if (waiting->state != COROUTINE_HOLDING)
        withdraw(waiting, true);
    switch_to(waiting, NULL);
}

void dispatcher_handle_for_one(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    coroutine *own = dispatcher_of(record_of(lp))->own;
    if (UNLIKELY(own == NULL || own->state == COROUTINE_FAILED))
        return;
    if (running_event_as_timer(lp) == own->alarm)
        ring_alarm(own);
    else
        letters_deliver(lp, event);
}

static NOINLINE void handle_for_model(ls_lp *lp, const ls_event *event)
{
    const lp_record *record = record_of(lp);
    const process_kind *kind = group_process_kind(record->group, event->type);
    if (kind != NULL) {
        coroutine *made = create(lp, kind, event);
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
        ring_alarm(addressee);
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

static void free_dispatcher(const cluster *cluster, const lp_record *record)
{
    dispatcher *dispatcher = dispatcher_of(record);
    facilities_free(cluster, record);
    letters_free(cluster, record);
    for (size_t slot = 0; slot < dispatcher->slot_count; slot++) {
        coroutine *alive = dispatcher->slots[slot].coroutine;
        if (alive != NULL) {
            free_belongings(cluster, record, alive);
            coroutine_destroy(alive);
        }
    }
    free(dispatcher->slots);
}

void dispatchers_free(cluster *cluster)
{
    for (uint32_t index = 0; cluster->lps != NULL && index < cluster->lp_count; index++) {
        const lp_record *record = &cluster->lps[index];
        if (record->state != NULL && group_has_dispatcher(record->group))
            free_dispatcher(cluster, record);
    }
}
