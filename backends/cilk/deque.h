/* Chase and Lev's work-stealing deque, with a fixed capacity. The owner pushes and pops at the
 * bottom; anyone steals from the top.
 *
 * The indices are sequentially consistent: the owner's "write bottom, read top" and a thief's "read
 * top, read bottom" must not both miss the other, or the last task would be taken twice. */
#pragma once

#include <assert.h>
#include <stdatomic.h>
#include <stdint.h>

#include "core/base/memory.h"

enum {
    /* A worker holds one task for each level of recursion, and a range halves at each. */
    DEQUE_CAPACITY = 64
};

/* A zeroed deque is empty. */
typedef struct deque {
    _Alignas(CACHE_LINE) _Atomic int64_t top;
    _Atomic int64_t bottom;
    _Atomic(void *) tasks[DEQUE_CAPACITY];
} deque;

static inline void deque_push(deque *deque, void *task)
{
    int64_t bottom = atomic_load_explicit(&deque->bottom, memory_order_relaxed);
    assert(bottom - atomic_load(&deque->top) < DEQUE_CAPACITY);
    atomic_store_explicit(&deque->tasks[bottom % DEQUE_CAPACITY], task, memory_order_relaxed);
    atomic_store(&deque->bottom, bottom + 1);
}

/* The newest task, or NULL. */
static inline void *deque_pop(deque *deque)
{
    int64_t bottom = atomic_load_explicit(&deque->bottom, memory_order_relaxed) - 1;
    atomic_store(&deque->bottom, bottom);
    int64_t top = atomic_load(&deque->top);
    bool won =
        top < bottom ||
        (top == bottom && atomic_compare_exchange_strong(&deque->top, &(int64_t){top}, top + 1));
    if (top >= bottom)
        atomic_store(&deque->bottom, bottom + 1);
    return won ? atomic_load_explicit(&deque->tasks[bottom % DEQUE_CAPACITY], memory_order_relaxed)
               : NULL;
}

static inline bool deque_looks_empty(const deque *deque)
{
    return atomic_load(&deque->top) >= atomic_load(&deque->bottom);
}

/* The oldest task; NULL if there is none, or someone else got it first. */
static inline void *deque_steal(deque *deque)
{
    int64_t top = atomic_load(&deque->top);
    if (top >= atomic_load(&deque->bottom))
        return NULL;
    void *task = atomic_load_explicit(&deque->tasks[top % DEQUE_CAPACITY], memory_order_relaxed);
    return atomic_compare_exchange_strong(&deque->top, &top, top + 1) ? task : NULL;
}
