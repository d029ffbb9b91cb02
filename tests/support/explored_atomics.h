/* Hands the atomics, one mutex and one condition variable to the explorer. Include it before the
 * code under test. */
#pragma once

#include <pthread.h>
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

static struct {
    bool is_locked;
    bool is_asleep[4];
} explored_lock;

static inline void explored_mutex_lock(void)
{
    explorer_pause(&explored_lock.is_locked);
    explored_lock.is_locked = true;
}

static inline void explored_mutex_unlock(void)
{
    explorer_pause(NULL);
    explored_lock.is_locked = false;
}

static inline void explored_wait(void)
{
    explored_mutex_unlock();
    explored_lock.is_asleep[explorer_thread()] = true;
    explorer_pause(&explored_lock.is_asleep[explorer_thread()]);
    explored_mutex_lock();
}

static inline void explored_broadcast(void)
{
    explorer_pause(NULL);
    for (int thread = 0; thread < 4; thread++)
        explored_lock.is_asleep[thread] = false;
}

#define pthread_mutex_lock(mutex) ((void)(mutex), explored_mutex_lock())
#define pthread_mutex_unlock(mutex) explored_mutex_unlock()
#define pthread_cond_wait(condition, mutex) explored_wait()
#define pthread_cond_broadcast(condition) explored_broadcast()
