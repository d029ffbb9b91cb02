#include "core/engine/process/claims.h"

#include <assert.h>

#include "core/base/memory.h"

static void put(claim_heap *heap, size_t place, claim *claim)
{
    heap->claims[place] = claim;
    claim->place = (uint32_t)place;
}

static void rise_from(claim_heap *heap, size_t hole, claim *rising)
{
    for (; !heap->is_unordered && hole > 0 && claim_before(rising, heap->claims[(hole - 1) / 2]);
         hole = (hole - 1) / 2)
        put(heap, hole, heap->claims[(hole - 1) / 2]);
    put(heap, hole, rising);
}

bool claims_add(claim_heap *heap, claim *added)
{
    if (heap->count == UINT32_MAX || !ARRAY_RESERVE(heap->claims, heap->capacity, heap->count + 1))
        return false;
    rise_from(heap, heap->count++, added);
    return true;
}

/* The hole sinks to a leaf, from which the last claim seldom has far to rise. */
void claims_remove(claim_heap *heap, const claim *removed)
{
    size_t hole = removed->place;
    assert(hole < heap->count && heap->claims[hole] == removed);
    claim *last = heap->claims[--heap->count];
    if (heap->is_unordered || last == removed) {
        put(heap, hole, last);
        return;
    }
    for (size_t child = 2 * hole + 1; child < heap->count; child = 2 * hole + 1) {
        child +=
            child + 1 < heap->count && claim_before(heap->claims[child + 1], heap->claims[child]);
        put(heap, hole, heap->claims[child]);
        hole = child;
    }
    rise_from(heap, hole, last);
}

void claims_put_in_order(claim_heap *heap)
{
    size_t unordered = heap->is_unordered ? heap->count : 0;
    heap->is_unordered = false;
    for (size_t place = 1; place < unordered; place++)
        rise_from(heap, place, heap->claims[place]);
}
