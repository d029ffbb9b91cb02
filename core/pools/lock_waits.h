/* Taking a pool's lock, and counting the times that another thread held it. */
#pragma once

#include <pthread.h>

#include "core/base/memory.h"
#include "probes/clocks/clock.h"

typedef struct lock_waits {
    uint64_t count;
    uint64_t nanoseconds;
} lock_waits;

static inline void lock_counting_waits(pthread_mutex_t *lock, lock_waits *waits)
{
    if (LIKELY(pthread_mutex_trylock(lock) == 0))
        return;
    uint64_t began = clock_wall();
    pthread_mutex_lock(lock);
    waits->count++;
    waits->nanoseconds += clock_wall() - began;
}
