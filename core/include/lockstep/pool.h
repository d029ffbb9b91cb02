/* Everything that a pool plugin needs. docs/api.md is the reference.
 *
 * A pool gives out the memory for events. A block is allocated by the event's sender and released
 * by its receiver, so often by another thread. Each run opens a pool of its own in each process. */
#ifndef LOCKSTEP_POOL_H
#define LOCKSTEP_POOL_H

#include <lockstep/model.h>
#include <pthread.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LS_POOL_API_VERSION 1

/* A block's address must be a multiple of this. */
#define LS_POOL_ALIGNMENT 16
/* The sizes that are asked for. */
#define LS_POOL_LEAST_SIZE 24
#define LS_POOL_MOST_SIZE (LS_POOL_LEAST_SIZE + LS_MAX_PAYLOAD)

/* Who calls. One thread at a time acts as a given worker, and one at a time for a given LP. */
typedef struct ls_pool_worker ls_pool_worker;

/* Later versions may add members at the end. */
typedef struct ls_pool_request {
    size_t size;
    double now; /* in simulated time */
    /* When the event is to run. The block is released soon after, unless the event is cancelled.
     * It is NaN for a block that a process keeps for as long as it likes. */
    double due;
    ls_lp_id lp; /* that allocates */
    ls_lp_id receiver;
    uint32_t type; /* of the event; UINT32_MAX if there is none */
} ls_pool_request;

typedef struct ls_pool {
    /* Returns the `state` that the others get, or NULL if out of memory. */
    void *(*open)(uint32_t workers, uint32_t lps);
    /* NULL if out of memory. The run then stops, and releases its other blocks. */
    void *(*allocate)(ls_pool_worker *worker, void *state, const ls_pool_request *request);
    /* `size` is that of the request, and `lp` is the LP that releases. */
    void (*release)(ls_pool_worker *worker, void *state, ls_lp_id lp, void *block, size_t size);
    /* Gives all memory back. Every block has been released, and no other thread calls. */
    void (*close)(ls_pool_worker *worker, void *state);
} ls_pool;

typedef struct ls_pool_entry {
    uint32_t api_version;
    const ls_pool *pool;
} ls_pool_entry;

/* Makes a shared library offer the pool. */
#define LS_POOL_PLUGIN(pool)                                                                       \
    LS_EXTERN __attribute__((visibility("default"))) const ls_pool_entry ls_pool_plugin;           \
    const ls_pool_entry ls_pool_plugin = {LS_POOL_API_VERSION, &(pool)}

/* From 0 to `workers` - 1. */
LS_API uint32_t ls_pool_worker_index(const ls_pool_worker *worker);

/* Memory from the system, which the trace counts as held by the pool. It is not zeroed.
 * `alignment` is a power of two. NULL if the process cannot afford it. */
LS_API void *ls_pool_take(ls_pool_worker *worker, size_t bytes, size_t alignment);
LS_API void ls_pool_give_back(ls_pool_worker *worker, void *memory, size_t bytes);

/* Counts the allocation in progress as a miss. One that calls ls_pool_take is a miss already. */
LS_API void ls_pool_miss(ls_pool_worker *worker);

/* Locks the mutex, and traces any wait for it. */
LS_API void ls_pool_lock(ls_pool_worker *worker, pthread_mutex_t *mutex);

#ifdef __cplusplus
}
#endif

#endif
