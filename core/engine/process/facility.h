/* What resources and stores have in common: their queues and their statistics. */
#pragma once

#include "core/base/system/machine_memory.h"
#include "core/engine/cluster.h"
#include "core/engine/process/claims.h"
#include "core/engine/process/coroutine.h"

/* Starts zeroed, but for what facilities_open sets. */
typedef struct facility {
    const facility_plan *plan;
    uint32_t index;
    uint32_t first_metric;
    double amount; /* in use, or in store */
    uint64_t turns;
    claim_heap takers;  /* that wait to acquire or to get */
    claim_heap putters; /* at a store */
    /* Of a resource. Their keys are turned round, so the first is the one to preempt. They are
     * put in order only once someone preempts. */
    claim_heap holders;
    char *items; /* a store's ring */
    size_t first_item;
    size_t item_room;
} facility;

/* Of its heaps and its ring. */
static inline size_t facility_bytes(const facility *facility)
{
    return (facility->takers.capacity + facility->putters.capacity + facility->holders.capacity) *
               sizeof(claim *) +
           machine_resident_part(facility->items, facility->item_room * facility->plan->item_size);
}

/* One facility of the running LP. */
typedef struct facility_at {
    ls_lp *lp;
    facility *state; /* NULL if there is none, and then the run has failed */
} facility_at;

/* For a number that the model has passed to `function`, which would change the facility. */
facility_at facility_find(ls_lp *lp, uint32_t index, bool is_store, const char *function);

/* Sets `amount`, and its statistic. */
void facility_set_amount(facility_at at, double amount);

/* The end of a request, for the statistics. */
void facility_note_served(facility_at at, double waited);
void facility_note_timeout(facility_at at);

/* Both stop the run if out of memory. The claim is from dispatcher_allocate, and the heap then owns
 * it; or else it is freed, and the second returns false. */
claim *facility_claim(facility_at at, coroutine *caller, double priority);
bool facility_enter(facility_at at, claim_heap *heap, claim *claim);
void facility_free_claim(facility_at at, claim *claim);

/* Has the claim's owner, which is the caller, wait in the queue. */
bool facility_wait(facility_at at, claim *request, coroutine_state state, double timeout);

/* Takes a request from its queue. The caller then owns the claim, and must wake the owner, which
 * this returns. */
coroutine *facility_serve(facility_at at, claim_heap *queue, const claim *request);

/* Takes back the request of a coroutine that no longer waits, as it did in `state`. */
void facility_withdraw(coroutine *waiting, coroutine_state state, bool has_timed_out);

void facilities_open(const lp_record *record);
void facilities_free(const cluster *cluster, const lp_record *record);

/* In store.c: serves the waiting requests that can be. */
void store_serve_waiting(facility_at at);
