/* A cluster's own memory for its history. A zeroed store is empty.
 *
 * Its blocks are powers of two, so that the checkpoints of a growing state leave few sizes behind.
 */
#pragma once

#include <stdlib.h>

#include "core/base/memory.h"
#include "core/pools/shelf.h"

enum {
    STORE_SIZES = 12 /* from one cache line up */
};

typedef struct store {
    shelf shelves[STORE_SIZES];
    arena memory;       /* holds every block that has a shelf */
    size_t large_bytes; /* in the others */
} store;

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
    if (UNLIKELY(index >= STORE_SIZES)) {
        void *large = memory_claim(size) ? malloc(size) : NULL;
        store->large_bytes += large != NULL ? size : 0;
        return large;
    }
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
    if (LIKELY(index < STORE_SIZES)) {
        shelf_push(&store->shelves[index], block);
    } else {
        store->large_bytes -= size;
        free(block);
    }
}
