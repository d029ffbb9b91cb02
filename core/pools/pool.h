/* Where event bodies come from.
 *
 * A body is allocated by its sender and freed by its receiver, so private free lists drift: a
 * source always misses and a sink hoards. Every strategy must bound that. */
#pragma once

#include "core/base/choice.h"
#include "core/pools/depot.h"

typedef struct pool pool;
typedef struct ls_pool_worker pool_client;

/* In a request for what a process keeps besides events. */
#define NO_EVENT_TYPE UINT32_MAX

typedef struct outside_allocator {
    void *(*allocate)(size_t size);
    void (*release)(void *block);
} outside_allocator;

/* Makes the loader leave room for a library with much thread-local data, if set when a program
 * starts. */
#define TUNABLES_VARIABLE "GLIBC_TUNABLES"
#define TLS_TUNABLE "glibc.rtld.optional_static_tls=8192"

/* The calls are those of <lockstep/pool.h>, which has their contract. */
typedef struct pool_strategy {
    choice choice;
    bool is_opaque; /* its hits and misses cannot be seen */
    bool needs_tls_room;
    uint32_t worker_batch; /* if not 0, each client has free lists, traded in such batches */
    void *(*allocate)(pool_client *client, const ls_pool_request *request);
    void (*release)(pool_client *client, uint32_t lp, void *block, size_t size);
    /* What a request takes up; NULL if that is not known. */
    size_t (*block_bytes)(size_t size);

    /* The rest is optional. */

    /* Finds code that is not ours. It may put another strategy in its own place. */
    status (*load)(pool *pool, const char *path, failure *failure);
    /* Returns the pool's `state`, or NULL if out of memory. */
    void *(*open)(pool *pool);
    void (*close)(pool *pool);
} pool_strategy;

struct pool {
    const pool_strategy *strategy;
    void *state;
    outside_allocator allocator;
    const ls_pool *plugin;
    uint32_t client_count;
    uint32_t lp_count;
    depot depot;
    _Alignas(CACHE_LINE) _Atomic int64_t lent; /* to a plugin, in bytes; relaxed */
};

/* One thread's access to the pool. The counts run since they were last cleared. */
struct ls_pool_worker {
    uint64_t allocations;
    shelf shelves[SIZE_CLASS_COUNT];
    const pool_strategy *strategy; /* the pool's, unless the client is watched */
    void *state;                   /* likewise */
    pool *pool;
    uint32_t index;
    uint64_t misses;
    int64_t bytes;    /* taken from the system, less those given back */
    size_t unclaimed; /* what an outside allocator has given since memory_claim was last asked */
    lock_waits waits;
    bool has_missed; /* a plugin, in this allocation */
    bool times_misses;
    uint32_t trips;   /* to the depot */
    uint64_t miss_ns; /* spent on them, estimated from samples; never cleared */
};

/* Rows are pool_strategy; the first is the default. */
extern const choice *const pool_strategies[];
/* Stands for whatever a shared library offers. It alone needs a `path`. */
extern const pool_strategy library_pool;

/* Whether the strategy can be used here. */
status pool_check(const choice *strategy, const char *path, failure *failure);

/* The pool must be freed even after a failure. */
status pool_init(pool *pool, const choice *strategy, const char *path, uint32_t clients,
                 uint32_t lps, failure *failure);
/* Every block must have been released. Afterwards only `lent` may be read. */
void pool_free(pool *pool);
void pool_client_init(pool_client *client, pool *pool, uint32_t index);

/* For strategies: takes from a private shelf, or gives to it, trading batches with the depot. */
void *pool_take_from(pool_client *client, shelf *shelf, unsigned size_class, uint32_t batch);
void pool_give_to(pool_client *client, shelf *shelf, void *block, unsigned size_class,
                  uint32_t batch);

/* For strategies: single blocks from the depot, and back to it. */
void *pool_take_shared(pool_client *client, const ls_pool_request *request);
void pool_give_shared(pool_client *client, uint32_t lp, void *block, size_t size);
