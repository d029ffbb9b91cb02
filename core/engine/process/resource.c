/* Resources: units that processes acquire, hold and release. */
#include "core/engine/process/dispatcher.h"

/* If there is no such resource, the caller is abandoned. */
static inline facility_at resource_of(const coroutine *caller, uint32_t index, const char *function)
{
    dispatcher *dispatcher = caller->dispatcher;
    if (UNLIKELY(index >= dispatcher->facility_count ||
                 dispatcher->facilities[index].plan->is_store))
        facility_find(caller->lp, index, false, function);
    return (facility_at){caller->lp, &dispatcher->facilities[index]};
}

/* Makes a request a holding. */
static void grant(facility_at at, claim *claim)
{
    claim->priority = -claim->priority;
    claim->turn = ~claim->turn;
    if (!facility_enter(at, &at.state->holders, claim))
        return;
    claim->next = claim->owner->holdings;
    claim->owner->holdings = claim;
}

/* Ends the holding that `*link` points to. The unit still counts as in use. */
static void take_back(facility_at at, claim **link)
{
    claim *holding = *link;
    *link = holding->next;
    claims_remove(&at.state->holders, holding);
    facility_free_claim(at, holding);
}

/* The least important holding, and of those the one that was asked for last. A process does not
 * preempt itself. NULL if none is less important than `priority`. */
static claim *find_victim(const facility *resource, const coroutine *caller, double priority)
{
    claim *victim = claims_first(&resource->holders);
    bool is_own = victim->owner == caller;
    for (size_t i = 1; is_own && i < resource->holders.count; i++) {
        claim *other = resource->holders.claims[i];
        if (other->owner != caller && (victim->owner == caller || claim_before(other, victim)))
            victim = other;
    }
    return victim->owner != caller && -victim->priority > priority ? victim : NULL;
}

static NOINLINE bool evict(facility_at at, const coroutine *caller, double priority)
{
    claims_put_in_order(&at.state->holders);
    const claim *victim = find_victim(at.state, caller, priority);
    if (victim == NULL)
        return false;
    coroutine *loser = victim->owner;
    claim **link = &loser->holdings;
    while (*link != victim)
        link = &(*link)->next;
    take_back(at, link);
    coroutine_interrupt(loser, LS_PREEMPTED(at.state->index));
    return true;
}

static inline bool ask(ls_lp *lp, uint32_t resource, double priority, double timeout, bool preempts)
{
    const char *function = preempts ? "ls_preempt" : "ls_acquire";
    coroutine *caller = dispatcher_caller(lp, function, timeout);
    if (caller == NULL)
        return false;
    if (UNLIKELY(isnan(priority)))
        ls_fail(lp, "called %s with a priority that is not a number", function);
    facility_at at = resource_of(caller, resource, function);
    bool is_free = at.state->amount < at.state->plan->capacity;
    assert(!is_free || at.state->takers.count == 0);
    if (is_free)
        facility_set_amount(at, at.state->amount + 1);
    if (is_free || (preempts && evict(at, caller, priority))) {
        grant(at, facility_claim(at, caller, priority));
        facility_note_served(at, 0);
        return true;
    }
    if (coroutine_may_wait(caller, timeout))
        return facility_wait(at, facility_claim(at, caller, priority), COROUTINE_ACQUIRING,
                             timeout);
    if (timeout == 0)
        facility_note_timeout(at);
    return false;
}

__attribute__((flatten)) bool ls_acquire(ls_lp *lp, uint32_t resource, double priority,
                                         double timeout)
{
    return ask(lp, resource, priority, timeout, false);
}

bool ls_preempt(ls_lp *lp, uint32_t resource, double priority, double timeout)
{
    return ask(lp, resource, priority, timeout, true);
}

/* A process may release a unit that it has lost, if it has had no wait in which to learn of that.
 */
__attribute__((flatten)) void ls_release(ls_lp *lp, uint32_t resource)
{
    coroutine *caller = running_coroutine(lp);
    if (UNLIKELY(caller == NULL)) {
        dispatcher_refuse_caller(lp, "ls_release");
        return;
    }
    facility_at at = resource_of(caller, resource, "ls_release");
    if (UNLIKELY(caller->pending != NULL) &&
        coroutine_forget_interrupt(caller, LS_PREEMPTED(resource)))
        return;
    claim **link = &caller->holdings;
    while (*link != NULL && (*link)->facility != resource)
        link = &(*link)->next;
    if (UNLIKELY(*link == NULL)) {
        ls_fail(lp, "released resource '%s', which it does not hold%s", at.state->plan->name,
                caller->interruption == LS_PREEMPTED(resource) ? ", since it was preempted" : "");
        return;
    }
    take_back(at, link);
    claim *next = claims_first(&at.state->takers);
    if (next == NULL) {
        facility_set_amount(at, at.state->amount - 1);
        return;
    }
    coroutine *served = facility_serve(at, &at.state->takers, next);
    grant(at, next);
    coroutine_wake(served);
}
