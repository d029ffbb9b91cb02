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

/* A spinning thread should offer its CPU to a colleague that is queued for it, and to nobody else:
 * a stranger would keep it for a whole time slice. So each thread says where it runs. */
typedef struct patience {
    uint64_t spin_ns;
    bool crowded;     /* threads outnumber CPUs, so a colleague is always queued */
    uint32_t threads; /* over all processes */
    atomic_int *cpus; /* where each was last seen; a hint, so relaxed */
} patience;

/* False if out of memory. Free `cpus` when done. */
bool patience_init(patience *patience, const settings *settings, const layout *layout);

static inline void patience_note_cpu(const patience *patience, uint32_t thread, int cpu)
{
    if (atomic_load_explicit(&patience->cpus[thread], memory_order_relaxed) != cpu)
        atomic_store_explicit(&patience->cpus[thread], cpu, memory_order_relaxed);
}

typedef bool condition(void *subject);

/* Spins for as long as the policy allows. False if it is time to sleep instead. */
bool spin_until(const patience *patience, uint32_t self, condition *ready, void *subject);

/* Where threads sleep. */
typedef struct doorbell {
    _Alignas(CACHE_LINE) atomic_uint sleepers;
    patience patience;
    pthread_mutex_t lock; /* no other is taken under it */
    pthread_cond_t rung;
} doorbell;

/* False if out of memory; the bell must be freed all the same. */
bool doorbell_init(doorbell *bell, const settings *settings, const layout *layout);
void doorbell_free(doorbell *bell);

/* Whoever makes `ready` true must do so with a sequentially consistent write and then ring, and
 * `ready` must read likewise. Then either the ringer sees the sleeper or the sleeper sees the
 * write. */
void doorbell_wait(doorbell *bell, uint32_t self, condition *ready, void *subject);
void doorbell_wake(doorbell *bell);

static inline void doorbell_ring(doorbell *bell)
{
    if (atomic_load(&bell->sleepers) > 0)
        doorbell_wake(bell);
}

/* Waits until `*counter` is above `seen`, and returns it. */
uint64_t doorbell_wait_above(doorbell *bell, uint32_t self, const _Atomic uint64_t *counter,
                             uint64_t seen);
