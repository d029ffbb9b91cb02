#include "core/engine/process/letters.h"

#include "core/engine/process/dispatcher.h"

letter *letter_copy(ls_lp *lp, const ls_event *event)
{
    letter *copy = dispatcher_allocate(lp, sizeof *copy + event->size);
    if (copy == NULL)
        return NULL;
    *copy = (letter){NULL, event->sender, event->type, event->size};
    copy_payload(copy + 1, event->payload, event->size);
    return copy;
}

static NOINLINE bool guard_accepts(const coroutine *receiver, const letter *letter)
{
    ls_event view = letter_view(letter);
    coroutine *running = coroutine_begin_asking(receiver);
    bool accepted = receiver->guard(&view, receiver->argument);
    coroutine_end_asking(receiver, running);
    return accepted;
}

static bool is_wanted(const coroutine *receiver, const letter *letter)
{
    return receiver->guard == NULL || guard_accepts(receiver, letter);
}

/* Only now does the previous letter go, since a guard's argument may point into it. */
static ls_event *hand_over(coroutine *receiver, letter *letter)
{
    letter_free(cluster_of(receiver->lp), record_of(receiver->lp), receiver->held);
    receiver->held = letter;
    receiver->received = letter_view(letter);
    return &receiver->received;
}

/* NULL if no letter is wanted. */
static ls_event *take_from_mailbox(dispatcher *dispatcher, coroutine *receiver)
{
    letter *previous = NULL;
    for (letter *letter = dispatcher->first; letter != NULL;
         previous = letter, letter = letter->next) {
        if (!is_wanted(receiver, letter))
            continue;
        *(previous != NULL ? &previous->next : &dispatcher->first) = letter->next;
        if (dispatcher->last == letter)
            dispatcher->last = previous;
        return hand_over(receiver, letter);
    }
    return NULL;
}

NOINLINE void letters_deliver(ls_lp *lp, const ls_event *event)
{
    dispatcher *dispatcher = dispatcher_of(record_of(lp));
    letter *letter = letter_copy(lp, event);
    if (letter == NULL)
        return;
    for (coroutine *receiver = dispatcher->receivers.first; receiver != NULL;
         receiver = receiver->next) {
        if (is_wanted(receiver, letter)) {
            wait_list_remove(&dispatcher->receivers, receiver);
            coroutine_resume(receiver, hand_over(receiver, letter));
            return;
        }
    }
    *(dispatcher->last != NULL ? &dispatcher->last->next : &dispatcher->first) = letter;
    dispatcher->last = letter;
}

const ls_event *ls_receive(ls_lp *lp, ls_guard *guard, void *argument, double timeout)
{
    coroutine *caller = dispatcher_caller(lp, "ls_receive", timeout);
    if (caller == NULL)
        return NULL;
    dispatcher *dispatcher = caller->dispatcher;
    dispatcher->has_receiver = true;
    caller->guard = guard;
    caller->argument = argument;
    const ls_event *waiting = take_from_mailbox(dispatcher, caller);
    if (waiting != NULL)
        return waiting;
    if (UNLIKELY(record_of(lp)->group->type->event != NULL))
        ls_fail(lp, "called ls_receive, but the LP's events go to its handler");
    if (!coroutine_may_wait(caller, timeout))
        return NULL;
    wait_list_add(&dispatcher->receivers, caller);
    return coroutine_wait_for_event(caller, timeout);
}

uint64_t letters_bytes(const lp_record *record)
{
    uint64_t bytes = 0;
    for (const letter *letter = group_has_dispatcher(record->group) ? dispatcher_of(record)->first
                                                                    : NULL;
         letter != NULL; letter = letter->next)
        bytes += sizeof *letter + letter->size;
    return bytes;
}

void letters_free(const cluster *cluster, const lp_record *record)
{
    dispatcher *dispatcher = dispatcher_of(record);
    for (letter *next = NULL; dispatcher->first != NULL; dispatcher->first = next) {
        next = dispatcher->first->next;
        letter_free(cluster, record, dispatcher->first);
    }
}
