#include "core/engine/lp/coroutine.h"

#include "core/engine/cluster.h"

enum {
    MOST_POLLS = 1000000
};

/* An event that a coroutine has yet to receive, in a block from the pool. The payload follows. */
typedef struct letter {
    struct letter *next;
    ls_lp_id sender;
    uint32_t type;
    size_t size;
} letter;

_Static_assert(sizeof(letter) <= sizeof(event_body), "a letter fits wherever its event did");

static coroutine *coroutine_of(const lp_record *record)
{
    return (coroutine *)(record->state + record->group->coroutine_offset);
}

static bool is_coroutine(const lp_record *record)
{
    return record->group->handler == coroutine_handle;
}

/* The coroutine's wait returns `received`. */
static void resume(coroutine *coroutine, ls_event *received)
{
    fiber_adopt(&coroutine->engine);
    coroutine->wait = COROUTINE_RUNNING;
    coroutine->alarm = 0;
    coroutine->polls = 0;
    fiber_switch(&coroutine->engine, &coroutine->fiber, received);
}

static const ls_event *suspend(coroutine *coroutine, coroutine_wait wait)
{
    coroutine->wait = wait;
    return fiber_switch(&coroutine->fiber, &coroutine->engine, NULL);
}

static void run_coroutine(void *argument)
{
    ls_lp *lp = argument;
    const lp_record *record = record_of(lp);
    record->group->type->process(lp, lp_own_state(record));
    suspend(coroutine_of(record_of(lp)), COROUTINE_OVER); /* the record may have moved meanwhile */
}

void coroutine_begin(ls_lp *lp)
{
    coroutine *coroutine = coroutine_of(record_of(lp));
    if (fiber_create(&coroutine->fiber, run_coroutine, lp))
        resume(coroutine, NULL);
    else
        ls_fail(lp, "there is no room for its process's stack; before Linux 6.13 each takes two of "
                    "the mappings that vm.max_map_count allows");
}

void coroutine_abandon(ls_lp *lp)
{
    if (is_coroutine(record_of(lp)) && coroutine_of(record_of(lp))->wait == COROUTINE_RUNNING)
        suspend(coroutine_of(record_of(lp)), COROUTINE_OVER);
}

/* The mailbox */

static ls_event view_of(const letter *letter)
{
    return (ls_event){letter->sender, letter->type, letter + 1, letter->size};
}

static letter *copy_event(ls_lp *lp, const ls_event *event)
{
    cluster *cluster = cluster_of(lp);
    letter *copy =
        pool_allocate(&cluster->worker->pool, record_of(lp)->id, sizeof *copy + event->size);
    if (copy == NULL) {
        cluster_out_of_memory(cluster);
        return NULL;
    }
    *copy = (letter){NULL, event->sender, event->type, event->size};
    copy_payload(copy + 1, event->payload, event->size);
    return copy;
}

static void throw_away(const cluster *cluster, const lp_record *record, letter *letter)
{
    if (letter != NULL)
        pool_release(&cluster->worker->pool, record->id, letter, sizeof *letter + letter->size);
}

static NOINLINE bool guard_accepts(coroutine *coroutine, const letter *letter)
{
    ls_event view = view_of(letter);
    coroutine_wait wait = coroutine->wait;
    coroutine->wait = COROUTINE_RECEIVING; /* so that the guard cannot wait */
    bool accepted = coroutine->guard(&view, coroutine->argument);
    coroutine->wait = wait;
    return accepted;
}

static bool is_wanted(coroutine *coroutine, const letter *letter)
{
    return coroutine->guard == NULL || guard_accepts(coroutine, letter);
}

/* Only now does the previous letter go, since a guard's argument may point into it. */
static ls_event *hand_over(ls_lp *lp, coroutine *coroutine, letter *letter)
{
    throw_away(cluster_of(lp), record_of(lp), coroutine->held);
    coroutine->held = letter;
    coroutine->received = view_of(letter);
    return &coroutine->received;
}

/* NULL if no letter is wanted. */
static ls_event *take_from_mailbox(ls_lp *lp, coroutine *coroutine)
{
    letter *previous = NULL;
    for (letter *letter = coroutine->first; letter != NULL;
         previous = letter, letter = letter->next) {
        if (!is_wanted(coroutine, letter))
            continue;
        *(previous != NULL ? &previous->next : &coroutine->first) = letter->next;
        if (coroutine->last == letter)
            coroutine->last = previous;
        return hand_over(lp, coroutine, letter);
    }
    return NULL;
}

static bool is_alarm(const ls_lp *lp, const coroutine *coroutine)
{
    const event *event = callback_of(lp)->event;
    return event->sender == record_of(lp)->id && event->body->serial + 1 == coroutine->alarm;
}

static NOINLINE void take_delivery(ls_lp *lp, coroutine *coroutine, const ls_event *event)
{
    letter *letter = copy_event(lp, event);
    if (letter == NULL)
        return;
    if (coroutine->wait == COROUTINE_RECEIVING && is_wanted(coroutine, letter)) {
        if (coroutine->alarm != 0)
            ls_timer_cancel(lp, coroutine->alarm);
        resume(coroutine, hand_over(lp, coroutine, letter));
        return;
    }
    *(coroutine->last != NULL ? &coroutine->last->next : &coroutine->first) = letter;
    coroutine->last = letter;
}

void coroutine_handle(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    coroutine *coroutine = coroutine_of(record_of(lp));
    if (UNLIKELY(coroutine->wait == COROUTINE_OVER))
        return;
    if (is_alarm(lp, coroutine))
        resume(coroutine, NULL);
    else
        take_delivery(lp, coroutine, event);
}

uint64_t coroutine_mailbox_bytes(const lp_record *record)
{
    uint64_t bytes = 0;
    for (const letter *letter = is_coroutine(record) ? coroutine_of(record)->first : NULL;
         letter != NULL; letter = letter->next)
        bytes += sizeof *letter + letter->size;
    return bytes;
}

/* Waiting */

static coroutine *waiting_coroutine(ls_lp *lp, const char *function)
{
    if (LIKELY(is_coroutine(record_of(lp)) &&
               coroutine_of(record_of(lp))->wait == COROUTINE_RUNNING))
        return coroutine_of(record_of(lp));
    ls_fail(lp, "called %s, which only a process may do", function);
    return NULL;
}

void ls_hold(ls_lp *lp, double delay)
{
    coroutine *coroutine = waiting_coroutine(lp, "ls_hold");
    if (coroutine == NULL)
        return;
    if (UNLIKELY(!(delay >= 0 && delay < INFINITY)))
        ls_fail(lp, "called ls_hold with delay %g; it must be finite and at least 0", delay);
    coroutine->alarm = record_of(lp)->sends + 1;
    ls_send(lp, record_of(lp)->id, delay, 0, NULL, 0);
    suspend(coroutine, COROUTINE_HOLDING);
}

const ls_event *ls_receive(ls_lp *lp, ls_guard *guard, void *argument, double timeout)
{
    coroutine *coroutine = waiting_coroutine(lp, "ls_receive");
    if (coroutine == NULL)
        return NULL;
    if (!(timeout >= 0))
        ls_fail(lp, "called ls_receive with timeout %g; it must be at least 0", timeout);
    coroutine->guard = guard;
    coroutine->argument = argument;
    const ls_event *waiting = take_from_mailbox(lp, coroutine);
    if (waiting == NULL && timeout == 0 && ++coroutine->polls == MOST_POLLS)
        ls_fail(lp, "looked in its mailbox %d times with no time passing; the loop seems endless",
                MOST_POLLS);
    if (waiting != NULL || timeout == 0)
        return waiting;
    if (timeout < LS_FOREVER)
        coroutine->alarm = ls_timer_start(lp, timeout, 0, NULL, 0);
    return suspend(coroutine, COROUTINE_RECEIVING);
}

void coroutines_free(cluster *cluster)
{
    for (uint32_t index = 0; cluster->lps != NULL && index < cluster->lp_count; index++) {
        const lp_record *record = &cluster->lps[index];
        if (record->state == NULL || !is_coroutine(record))
            continue;
        coroutine *coroutine = coroutine_of(record);
        throw_away(cluster, record, coroutine->held);
        for (letter *next = NULL; coroutine->first != NULL; coroutine->first = next) {
            next = coroutine->first->next;
            throw_away(cluster, record, coroutine->first);
        }
        if (coroutine->fiber.stack.lowest != NULL)
            fiber_destroy(&coroutine->fiber);
    }
}
