#include "core/engine/process/facility.h"

#include <stdlib.h>

#include "core/engine/lp/observe.h"
#include "core/engine/process/dispatcher.h"

void facilities_open(const lp_record *record)
{
    const lp_group *group = record->group;
    for (uint32_t index = 0; index < group_facility_count(group); index++)
        dispatcher_of(record)->facilities[dispatcher_of(record)->facility_count++] =
            (facility){.plan = &group->equipment->facilities[index],
                       .index = index,
                       .first_metric = facility_first_metric(group, index),
                       .holders.is_unordered = true};
}

static facility_at facility_of(ls_lp *lp, uint32_t index)
{
    const lp_record *record = record_of(lp);
    assert(index < group_facility_count(record->group));
    return (facility_at){lp, &dispatcher_of(record)->facilities[index]};
}

static bool exists(ls_lp *lp, uint32_t index, const char *function)
{
    uint32_t count = group_facility_count(record_of(lp)->group);
    if (UNLIKELY(index >= count))
        ls_fail(lp, "called %s with number %u, but it has only %u resources and stores", function,
                index, count);
    return index < count;
}

NOINLINE facility_at facility_find(ls_lp *lp, uint32_t index, bool is_store, const char *function)
{
    if (!exists(lp, index, function) || !dispatcher_allows_change(lp, function))
        return (facility_at){0};
    facility_at at = facility_of(lp, index);
    if (LIKELY(at.state->plan->is_store == is_store))
        return at;
    ls_fail(lp, "called %s with '%s', which is a %s", function, at.state->plan->name,
            is_store ? "resource" : "store");
    return (facility_at){0};
}

static inline void note(facility_at at, facility_metric metric, double value)
{
    observe(cluster_of(at.lp), at.state->first_metric + metric,
            metric == FACILITY_USE || metric == FACILITY_QUEUE, value);
}

void facility_set_amount(facility_at at, double amount)
{
    at.state->amount = amount;
    note(at, FACILITY_USE, at.state->plan->is_store ? amount : amount / at.state->plan->capacity);
}

void facility_note_served(facility_at at, double waited)
{
    note(at, FACILITY_WAIT, waited);
    note(at, FACILITY_TIMEOUTS, 0);
}

void facility_note_timeout(facility_at at)
{
    note(at, FACILITY_TIMEOUTS, 1);
}

static uint32_t queue_length(const facility *facility)
{
    return (uint32_t)(facility->takers.count + facility->putters.count);
}

static claim_heap *queue_for(facility *facility, coroutine_state state)
{
    return state == COROUTINE_PUTTING ? &facility->putters : &facility->takers;
}

claim *facility_claim(facility_at at, coroutine *caller, double priority)
{
    claim *made = dispatcher_allocate(at.lp, sizeof *made, NO_EVENT_TYPE);
    assert(made != NULL); /* or the caller would have been abandoned */
    *made = (claim){.priority = priority,
                    .turn = at.state->turns++,
                    .owner = caller,
                    .facility = at.state->index};
    return made;
}

void facility_free_claim(facility_at at, claim *claim)
{
    dispatcher_release(cluster_of(at.lp), record_of(at.lp), claim, sizeof *claim);
}

bool facility_enter(facility_at at, claim_heap *heap, claim *claim)
{
    if (LIKELY(claims_add(heap, claim)))
        return true;
    facility_free_claim(at, claim);
    cluster_out_of_memory(cluster_of(at.lp));
    coroutine_abandon(at.lp);
    return false;
}

bool facility_wait(facility_at at, claim *request, coroutine_state state, double timeout)
{
    if (!facility_enter(at, queue_for(at.state, state), request))
        return false;
    note(at, FACILITY_QUEUE, queue_length(at.state));
    request->owner->request = request;
    return coroutine_wait(request->owner, state, timeout);
}

static void leave_queue(facility_at at, claim_heap *queue, const claim *request)
{
    claims_remove(queue, request);
    note(at, FACILITY_QUEUE, queue_length(at.state));
}

coroutine *facility_serve(facility_at at, claim_heap *queue, const claim *request)
{
    leave_queue(at, queue, request);
    facility_note_served(at, ls_now(at.lp) - request->owner->since);
    return request->owner;
}

void facility_withdraw(coroutine *waiting, coroutine_state state, bool has_timed_out)
{
    facility_at at = facility_of(waiting->lp, waiting->request->facility);
    leave_queue(at, queue_for(at.state, state), waiting->request);
    facility_free_claim(at, waiting->request);
    if (has_timed_out)
        facility_note_timeout(at);
    if (at.state->plan->is_store)
        store_serve_waiting(at); /* it may have held up smaller requests */
}

double ls_amount(ls_lp *lp, uint32_t resource_or_store)
{
    return exists(lp, resource_or_store, "ls_amount")
               ? facility_of(lp, resource_or_store).state->amount
               : 0;
}

uint32_t ls_queue_length(ls_lp *lp, uint32_t resource_or_store)
{
    return exists(lp, resource_or_store, "ls_queue_length")
               ? queue_length(facility_of(lp, resource_or_store).state)
               : 0;
}

static void free_heap(const cluster *cluster, const lp_record *record, const claim_heap *heap)
{
    for (size_t i = 0; i < heap->count; i++)
        dispatcher_release(cluster, record, heap->claims[i], sizeof(claim));
    free(heap->claims);
}

void facilities_free(const cluster *cluster, const lp_record *record)
{
    for (uint32_t index = 0; index < group_facility_count(record->group); index++) {
        const facility *facility = &dispatcher_of(record)->facilities[index];
        free_heap(cluster, record, &facility->takers);
        free_heap(cluster, record, &facility->putters);
        free_heap(cluster, record, &facility->holders);
        free(facility->items);
    }
}
