/* Free blocks: the lists that hold them, and the shared store that all lists trade with. */
#pragma once

#include <pthread.h>
#include <stdint.h>

#include "core/base/memory.h"

/* Block sizes are powers of two. The smallest is a cache line, because neighbouring bodies soon
 * belong to different threads. */
enum {
    SMALLEST_BLOCK_BITS = 6,
    SMALLEST_BLOCK = 1 << SMALLEST_BLOCK_BITS,
    SIZE_CLASS_COUNT = 12
};

static inline unsigned size_class_of(size_t size)
{
    if (LIKELY(size <= SMALLEST_BLOCK))
        return 0;
    return (unsigned)(64 - __builtin_clzll(size - 1)) - SMALLEST_BLOCK_BITS;
}

static inline size_t size_class_bytes(unsigned size_class)
{
    return (size_t)1 << (size_class + SMALLEST_BLOCK_BITS);
}

/* Larger blocks move in smaller batches, so that no list holds much memory idle. */
static inline uint32_t size_class_batch(unsigned size_class, uint32_t batch)
{
    return (batch + (1U << size_class) - 1) >> size_class;
}

typedef struct free_block {
    struct free_block *next;
    struct free_block *next_batch; /* in the first block of a batch in the depot */
} free_block;

/* A private free list. The spare batch keeps a list that hovers around full or empty from going to
 * the depot every time. */
typedef struct shelf {
    free_block *top;
    free_block *spare;
    uint32_t count;
} shelf;

static inline void *shelf_pop(shelf *shelf)
{
    free_block *block = shelf->top;
    shelf->top = block->next;
    shelf->count--;
    return block;
}

static inline void shelf_push(shelf *shelf, void *memory)
{
    free_block *block = memory;
    block->next = shelf->top;
    shelf->top = block;
    shelf->count++;
}

/* All batches of one class in a depot have the same length. */
typedef struct depot {
    _Alignas(CACHE_LINE) pthread_mutex_t lock; /* guards the rest; no other is taken under it */
    free_block *batches[SIZE_CLASS_COUNT];
    arena memory;
} depot;

/* For a lock that another thread held. */
typedef struct lock_waits {
    uint64_t count;
    uint64_t nanoseconds;
} lock_waits;

void depot_init(depot *depot);
void depot_free(depot *depot);

/* A list of `batch` blocks, or NULL if out of memory. Adds to `*new_bytes` what was not reused. */
free_block *depot_take(depot *depot, unsigned size_class, uint32_t batch, int64_t *new_bytes,
                       lock_waits *waits);
void depot_give(depot *depot, unsigned size_class, free_block *batch, lock_waits *waits);
