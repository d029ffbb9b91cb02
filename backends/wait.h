/* How a worker passes the time until another has done something. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "core/engine/settings.h"

typedef struct wait_policy {
    choice choice;
    uint64_t spin_ns; /* before sleeping */
} wait_policy;

/* Rows are wait_policy; the first is the default. */
extern const choice *const wait_policies[];

typedef struct patience {
    uint64_t spin_ns;
    bool crowded; /* threads outnumber CPUs, so the one being waited for may need this CPU */
} patience;

patience patience_for(const settings *settings, const layout *layout);

typedef bool condition(void *subject);

/* Spins for as long as the policy allows. False if it is time to sleep instead. */
bool spin_until(patience patience, condition *ready, void *subject);

/* Where threads sleep. */
typedef struct doorbell {
    _Alignas(CACHE_LINE) atomic_uint sleepers;
    patience patience;
    pthread_mutex_t lock; /* no other is taken under it */
    pthread_cond_t rung;
} doorbell;

void doorbell_init(doorbell *bell, patience patience);
void doorbell_free(doorbell *bell);

/* Whoever makes `ready` true must do so with a sequentially consistent write and then ring, and
 * `ready` must read likewise. Then either the ringer sees the sleeper or the sleeper sees the
 * write. */
void doorbell_wait(doorbell *bell, condition *ready, void *subject);
void doorbell_wake(doorbell *bell);

static inline void doorbell_ring(doorbell *bell)
{
    if (atomic_load(&bell->sleepers) > 0)
        doorbell_wake(bell);
}

/* Waits until `*counter` is above `seen`, and returns it. */
uint64_t doorbell_wait_above(doorbell *bell, const _Atomic uint64_t *counter, uint64_t seen);
