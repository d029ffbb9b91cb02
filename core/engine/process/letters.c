#include "core/engine/process/letters.h"

#include "core/engine/process/dispatcher.h"

letter *letter_copy(ls_lp *lp, const ls_event *event)
{
    letter *copy = dispatcher_allocate(lp, sizeof *copy + event->size, event->type);
    if (copy == NULL)
        return NULL;
    *copy = (letter){NULL, event->sender, event->type, event->size};
    copy_payload(copy + 1, event->payload, event->size);
    return copy;
}

static inline bool guard_accepts(const coroutine *receiver, const letter *letter)
{
    ls_event view = letter_view(letter);
    return receiver->guard(&view, receiver->argument);
}

/* The oldest letter that the guard accepts, or NULL. */
static NOINLINE letter *take_accepted(const coroutine *receiver)
{
    dispatcher *dispatcher = receiver->dispatcher;
    letter *previous = NULL;
    letter *taken = dispatcher->first;
    coroutine *running = coroutine_begin_asking(receiver);
    for (; taken != NULL && !guard_accepts(receiver, taken); taken = taken->next)
        previous = taken;
    coroutine_end_asking(receiver, running);
    if (taken == NULL)
        return NULL;
    *(previous != NULL ? &previous->next : &dispatcher->first) = taken->next;
    if (dispatcher->last == taken)
        dispatcher->last = previous;
    return taken;
}

/* From the handler. */
static NOINLINE bool asks_for(const coroutine *receiver, const letter *letter)
{
    receiver->dispatcher->is_asking = true;
    bool is_accepted = guard_accepts(receiver, letter);
    receiver->dispatcher->is_asking = false;
    return is_accepted;
}

/* Only now does the previous letter go, since a guard's argument may point into it. */
static ls_event *hand_over(coroutine *receiver, letter *letter)
{
    letter_free(cluster_of(receiver->lp), record_of(receiver->lp), receiver->held);
    receiver->held = letter;
    receiver->received = letter_view(letter);
    return &receiver->received;
}

/* There must be one. */
static inline letter *take_oldest(dispatcher *dispatcher)
{
    letter *taken = dispatcher->first;
    dispatcher->first = taken->next;
    if (taken->next == NULL)
        dispatcher->last = NULL;
    return taken;
}

NOINLINE __attribute__((flatten)) void letters_deliver(ls_lp *lp, const ls_event *event)
{
    dispatcher *dispatcher = dispatcher_of(record_of(lp));
    letter *letter = letter_copy(lp, event);
    if (letter == NULL)
        return;
    for (coroutine *receiver = dispatcher->receivers.first; receiver != NULL;
         receiver = receiver->next) {
        if (receiver->guard == NULL || asks_for(receiver, letter)) {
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
    letter *waiting = dispatcher->first == NULL ? NULL
                      : guard == NULL           ? take_oldest(dispatcher)
                                                : take_accepted(caller);
    if (waiting != NULL)
        return hand_over(caller, waiting);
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
