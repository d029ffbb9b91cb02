/* Stores: items or an amount, which processes put in and get out. */
#include "core/engine/process/dispatcher.h"

/* Beyond this a count of items would not be exact, and no memory would hold them. */
#define MOST_ITEMS 0x1p40

static bool is_possible(facility_at at, bool is_put, double amount)
{
    return is_put ? at.state->amount + amount <= at.state->plan->capacity
                  : amount <= at.state->amount;
}

/* If the items wrapped round the old end, the first of them move to the new. */
static bool make_room(facility *store, size_t needed, size_t item_size)
{
    size_t old_room = store->item_room;
    if (needed <= old_room)
        return true;
    if (!array_grow(&store->items, &store->item_room, needed, item_size))
        return false;
    if (store->first_item + (size_t)store->amount > old_room) {
        size_t first = store->first_item + store->item_room - old_room;
        memmove(store->items + first * item_size, store->items + store->first_item * item_size,
                (old_room - store->first_item) * item_size);
        store->first_item = first;
    }
    return true;
}

/* False if out of memory. */
static bool move_items(facility *store, size_t item_size, bool is_put, size_t count, char *items)
{
    size_t held = (size_t)store->amount;
    if (is_put && !make_room(store, held + count, item_size))
        return false;
    size_t place = store->first_item + (is_put ? held : 0);
    for (size_t i = 0; i < count; i++, place++, items += item_size) {
        place -= place >= store->item_room ? store->item_room : 0;
        char *kept = store->items + place * item_size;
        memcpy(is_put ? kept : items, is_put ? items : kept, item_size);
    }
    if (!is_put)
        store->first_item = place < store->item_room ? place : 0;
    return true;
}

static bool transfer(facility_at at, bool is_put, double amount, void *items)
{
    if (at.state->plan->item_size > 0 &&
        !move_items(at.state, at.state->plan->item_size, is_put, (size_t)amount, items)) {
        cluster_out_of_memory(cluster_of(at.lp));
        coroutine_abandon(at.lp);
        return false;
    }
    facility_set_amount(at, at.state->amount + (is_put ? amount : -amount));
    return true;
}

static bool serve_first(facility_at at, bool is_put)
{
    claim_heap *queue = is_put ? &at.state->putters : &at.state->takers;
    claim *first = claims_first(queue);
    if (first == NULL || !is_possible(at, is_put, first->amount) ||
        !transfer(at, is_put, first->amount, first->items))
        return false;
    coroutine *served = facility_serve(at, queue, first);
    facility_free_claim(at, first);
    coroutine_wake(served);
    return true;
}

/* Once the run is over, nobody can be woken. */
void store_serve_waiting(facility_at at)
{
    if (cluster_of(at.lp)->is_finishing)
        return;
    while (serve_first(at, false) || serve_first(at, true))
        ;
}

/* NULL if there is nothing wrong with the request. */
static const char *flaw_of(facility_at at, bool is_put, double amount, const void *items)
{
    bool has_items = at.state->plan->item_size > 0;
    if (!(amount >= 0 && isfinite(amount + (is_put ? at.state->amount : 0))))
        return "an amount must be finite and at least 0";
    if (amount > at.state->plan->capacity)
        return "that is more than it can ever hold";
    if (has_items && (amount != floor(amount) || amount > MOST_ITEMS))
        return "it holds items, so the amount is their count";
    if (has_items && items == NULL && amount > 0)
        return "it holds items, so they cannot be NULL";
    return !has_items && items != NULL ? "it holds an amount, so the items must be NULL" : NULL;
}

static bool ask(ls_lp *lp, uint32_t store, bool is_put, double amount, void *items, double timeout)
{
    const char *function = is_put ? "ls_put" : "ls_get";
    bool is_process = running_coroutine(lp) != NULL;
    facility_at at = facility_find(lp, store, true, function);
    if (at.state == NULL)
        return false;
    const char *flaw = flaw_of(at, is_put, amount, items);
    if (flaw == NULL && !is_process && timeout != 0)
        flaw = "only a process may wait, so the timeout must be 0";
    if (flaw != NULL) {
        ls_fail(lp, "called %s for %g at store '%s'; %s", function, amount, at.state->plan->name,
                flaw);
        return false;
    }
    coroutine *caller = is_process ? dispatcher_caller(lp, function, timeout) : NULL;
    if ((is_put ? at.state->putters : at.state->takers).count == 0 &&
        is_possible(at, is_put, amount)) {
        if (!transfer(at, is_put, amount, items))
            return false;
        facility_note_served(at, 0);
        store_serve_waiting(at);
        return true;
    }
    if (caller == NULL || !coroutine_may_wait(caller, timeout)) {
        if (timeout == 0)
            facility_note_timeout(at);
        return false;
    }
    claim *claim = facility_claim(at, caller, 0);
    claim->amount = amount;
    claim->items = items;
    return facility_wait(at, claim, is_put ? COROUTINE_PUTTING : COROUTINE_GETTING, timeout);
}

bool ls_put(ls_lp *lp, uint32_t store, double amount, const void *items, double timeout)
{
    return ask(lp, store, true, amount, (void *)items, timeout);
}

bool ls_get(ls_lp *lp, uint32_t store, double amount, void *items, double timeout)
{
    return ask(lp, store, false, amount, items, timeout);
}
