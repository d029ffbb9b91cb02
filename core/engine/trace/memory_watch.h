/* Follows what a process's memory is used for, when the recording watches the pool.
 *
 * Only the worker that runs a cluster may look into it. So each cluster measures itself now and
 * then, and adds the change to the process's totals. Whoever finds a sample due emits those. */
#pragma once

#include "core/pools/watch/ledger.h"

struct cluster;
struct simulation;

/* By memory_part. */
typedef struct memory_use {
    uint64_t bytes[MEMORY_PARTS];
} memory_use;

/* One cluster's. Starts zeroed. */
typedef struct cluster_memory {
    memory_use reported;
    uint64_t due_ns;
} cluster_memory;

/* These are statistics, so every access is relaxed. */
typedef struct memory_watch {
    ledger *ledger; /* NULL unless the pool is watched */
    _Atomic uint64_t due_ns;
    _Atomic uint64_t of_clusters[MEMORY_PARTS];
} memory_watch;

/* Call it in the cluster's turn, or between two of its events. */
void memory_watch_now_and_then(struct cluster *cluster);

/* Takes a cluster that is being freed off the totals. */
void memory_watch_forget(struct cluster *cluster);

/* Emits the last sample and the pool's totals, once the threads have ended. `results` is the size
 * of the copy of the LPs' statistics. */
void memory_watch_conclude(struct simulation *simulation, size_t results);
