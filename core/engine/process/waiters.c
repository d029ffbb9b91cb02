#include "core/engine/process/waiters.h"

#include "core/base/text/number.h"
#include "core/base/text/text.h"
#include "core/engine/process/dispatcher.h"
#include "core/engine/process/letters.h"

static bool is_listed_before(const waiter *a, const waiter *b)
{
    if (a->is_idle != b->is_idle)
        return b->is_idle;
    return a->lp != b->lp ? a->lp < b->lp : a->number < b->number;
}

/* Puts it in its place, and returns that; or NULL if it is not among the first. */
static waiter *list(waiters *waiters, const waiter *added)
{
    if (waiters->listed == MOST_WAITERS_LISTED &&
        !is_listed_before(added, &waiters->first[MOST_WAITERS_LISTED - 1]))
        return NULL;
    waiters->listed += waiters->listed < MOST_WAITERS_LISTED;
    waiter *place = &waiters->first[waiters->listed - 1];
    for (; place > waiters->first && is_listed_before(added, place - 1); place--)
        *place = place[-1];
    *place = *added;
    return place;
}

static void describe_request(const lp_record *record, const coroutine *waiting, waiter *into)
{
    const claim *request = waiting->request;
    const facility *facility = &dispatcher_of(record)->facilities[request->facility];
    const facility_plan *plan = facility->plan;
    if (plan->is_store) {
        APPEND_TEXT(into->wanted, "%s%s in store '%s', which holds %s",
                    waiting->state == COROUTINE_PUTTING ? "room for " : "",
                    format_exact(request->amount).text, plan->name,
                    format_exact(facility->amount).text);
        return;
    }
    APPEND_TEXT(into->wanted, "resource '%s', held by %s", plan->name,
                coroutine_name(claims_first(&facility->holders)->owner).text);
    if (facility->holders.count > 1)
        APPEND_TEXT(into->wanted, " and %zu more", facility->holders.count - 1);
}

static void describe(const lp_record *record, const coroutine *waiting, waiter *into)
{
    APPEND_TEXT(into->process, "%s", coroutine_name(waiting).text);
    if (waiting->state == COROUTINE_RECEIVING)
        APPEND_TEXT(into->wanted, "an event");
    else if (waiting->state == COROUTINE_HOLDING)
        APPEND_TEXT(into->wanted, "an interrupt");
    else if (waiting->state == COROUTINE_WATCHING)
        APPEND_TEXT(into->wanted, "a condition");
    else if (waiting->state == COROUTINE_JOINING)
        APPEND_TEXT(into->wanted, "the end of %s", coroutine_name(waiting->joined).text);
    else
        describe_request(record, waiting, into);
}

static void add_unread(waiters *waiters, uint64_t count, ls_lp_id lp, uint32_t type)
{
    if (count > 0 && (waiters->unread == 0 || lp < waiters->unread_lp)) {
        waiters->unread_lp = lp;
        waiters->unread_type = type;
    }
    waiters->unread += count;
}

void waiters_add_lp(waiters *waiters, const lp_record *record, bool has_drained)
{
    if (!group_has_dispatcher(record->group))
        return;
    const dispatcher *dispatcher = dispatcher_of(record);
    bool is_unread = record->group->equipment != NULL && !dispatcher->has_receiver;
    for (const letter *letter = dispatcher->first; is_unread && letter != NULL;
         letter = letter->next)
        add_unread(waiters, 1, record->id, letter->type);
    for (size_t slot = 0; has_drained && slot < dispatcher->slot_count; slot++) {
        const coroutine *waiting = dispatcher->slots[slot].coroutine;
        if (waiting == NULL)
            continue;
        assert(waiting->state >= COROUTINE_HOLDING);
        waiter added = {waiting->state <= COROUTINE_RECEIVING, record->id,
                        process_number(waiting->id), .since = waiting->since};
        waiters->count++;
        waiter *place = list(waiters, &added);
        if (place != NULL)
            describe(record, waiting, place);
    }
}

void waiters_merge(waiters *into, const waiters *other)
{
    into->count += other->count;
    add_unread(into, other->unread, other->unread_lp, other->unread_type);
    for (uint64_t i = 0; i < other->listed; i++)
        list(into, &other->first[i]);
}
