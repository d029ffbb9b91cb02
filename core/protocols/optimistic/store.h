/* A cluster's own memory for its history. A zeroed store is empty.
 *
 * Its blocks are powers of two, so that the checkpoints of a growing state leave few sizes behind.
 */
#pragma once

#include <stdlib.h>

#include "core/base/memory.h"
#include "core/pools/shelf.h"

enum {
    STORE_SIZES = 12, /* from one cache line up */
    STORE_SPARES = 16
};

typedef struct store {
    shelf shelves[STORE_SIZES];
    arena memory;       /* holds every block that has a shelf */
    size_t large_bytes; /* in the others */
    /* Large blocks that were given back, the latest last. malloc would return them to the kernel,
     * and each page of the next checkpoint would fault. */
    struct {
        void *block;
        size_t size;
    } spares[STORE_SPARES];
    uint32_t spare_count;
} store;

void *store_take_large(store *store, size_t size);
void store_give_large(store *store, void *block, size_t size);

/* Its large blocks must have been given back. */
void store_free(store *store);

static inline unsigned store_shelf_of(size_t size)
{
    if (LIKELY(size <= CACHE_LINE))
        return 0;
    return (unsigned)(__builtin_clzll(CACHE_LINE - 1) - __builtin_clzll(size - 1));
}

/* NULL if out of memory. */
static inline void *store_take(store *store, size_t size)
{
    unsigned index = store_shelf_of(size);
    if (UNLIKELY(index >= STORE_SIZES))
        return store_take_large(store, size);
    shelf *shelf = &store->shelves[index];
    if (UNLIKELY(shelf->count == 0))
        return arena_allocate(&store->memory, (size_t)CACHE_LINE << index, CACHE_LINE);
    void *block = shelf_pop(shelf);
    PREFETCH_TO_WRITE(shelf->top);
    return block;
}

static inline void store_give(store *store, void *block, size_t size)
{
    unsigned index = store_shelf_of(size);
    if (LIKELY(index < STORE_SIZES))
        shelf_push(&store->shelves[index], block);
    else
        store_give_large(store, block, size);
}
