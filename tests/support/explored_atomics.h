/* Hands the atomics and semaphores to the explorer. Include it before the
 * code under test. */
#pragma once

#include <semaphore.h>
#include <stdatomic.h>

#include "tests/support/explorer.h"

#undef atomic_load
#undef atomic_load_explicit
#undef atomic_store
#undef atomic_store_explicit
#undef atomic_fetch_add
#undef atomic_fetch_add_explicit
#undef atomic_fetch_sub
#undef atomic_compare_exchange_strong

/* Only one fiber runs at a time, so the accesses themselves are plain assignments. */
#define atomic_load(object)                                                                        \
    (explorer_pause(NULL), explorer_observe((uint64_t) * (object)), *(object))
#define atomic_load_explicit(object, order) atomic_load(object)
#define atomic_store(object, value) (explorer_pause(NULL), (void)(*(object) = (value)))
#define atomic_store_explicit(object, value, order) atomic_store(object, value)
#define atomic_fetch_add(object, amount)                                                           \
    (explorer_pause(NULL), explorer_observe((*(object) += (amount)) - (amount)))
#define atomic_fetch_add_explicit(object, amount, order) atomic_fetch_add(object, amount)
#define atomic_fetch_sub(object, amount) (explorer_pause(NULL), (void)(*(object) -= (amount)))
#define atomic_compare_exchange_strong(object, expected, value)                                    \
    (atomic_load(object) == *(expected) ? (*(object) = (value), true)                              \
                                        : (*(expected) = *(object), false))

/* Each thread waits on a semaphore of its own, which `explored_semaphore` finds it by. */
static struct {
    bool is_empty[4];
    bool was_posted_twice;
} explored_semaphores;

static size_t explored_semaphore(const sem_t *semaphore);

static inline int explored_wait(size_t thread)
{
    explorer_pause(&explored_semaphores.is_empty[thread]);
    explored_semaphores.is_empty[thread] = true;
    return 0;
}

static inline void explored_post(size_t thread)
{
    explorer_pause(NULL);
    explored_semaphores.was_posted_twice |= !explored_semaphores.is_empty[thread];
    explored_semaphores.is_empty[thread] = false;
}

#define sem_wait(semaphore) explored_wait(explored_semaphore(semaphore))
#define sem_post(semaphore) explored_post(explored_semaphore(semaphore))
