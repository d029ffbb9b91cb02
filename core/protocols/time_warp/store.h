/* A cluster's own memory for its history, in the pools' sizes. A zeroed store is empty. */
#pragma once

#include <stdlib.h>

#include "core/pools/depot.h"

typedef struct store {
    shelf shelves[SIZE_CLASS_COUNT];
    arena memory; /* holds every block that has a class */
} store;

/* NULL if out of memory. */
static inline void *store_take(store *store, size_t size)
{
    unsigned size_class = size_class_of(size);
    if (UNLIKELY(size_class >= SIZE_CLASS_COUNT))
        return memory_claim(size) ? malloc(size) : NULL;
    shelf *shelf = &store->shelves[size_class];
    if (UNLIKELY(shelf->count == 0))
        return arena_allocate(&store->memory, size_class_bytes(size_class), CACHE_LINE);
    void *block = shelf_pop(shelf);
    PREFETCH_TO_WRITE(shelf->top);
    return block;
}

static inline void store_give(store *store, void *block, size_t size)
{
    unsigned size_class = size_class_of(size);
    if (LIKELY(size_class < SIZE_CLASS_COUNT))
        shelf_push(&store->shelves[size_class], block);
    else
        free(block);
}
