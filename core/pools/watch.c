#include "core/pools/watch.h"

#include <stdatomic.h>

enum {
    OWNER_SLOTS = 1 << 21,
    MEAN_GAP = 16,             /* calls from one timed call to the next */
    CALLS_PER_TALLY = 32,      /* of the bytes in use, which is a shared write */
    LONGEST_SAMPLE_NS = 100000 /* a longer one lost its CPU */
};

/* These are statistics, so every access is relaxed. */
typedef struct pool_usage {
    _Atomic int64_t in_use;
    _Atomic int64_t peak_in_use;
    /* Who allocated each block, by its address. Blocks that share a slot blur the count a little.
     */
    _Alignas(CACHE_LINE) _Atomic uint16_t owners[OWNER_SLOTS];
} pool_usage;

typedef struct timing {
    uint64_t count;
    int64_t ticks; /* less those of timing nothing */
} timing;

typedef struct pool_watch {
    pool_client inner;
    stopwatch clock;
    uint16_t thread;
    uint32_t noise;
    uint32_t calls;
    int64_t untallied;
    uint64_t releases;
    uint64_t remote_releases;
    timing hits;
    timing misses;
    timing frees;
} pool_watch;

bool pool_watch_start(pool_client *client, uint32_t thread, const stopwatch *clock)
{
    pool *pool = client->pool;
    if (pool->usage == NULL)
        pool->usage = allocate_lines(1, sizeof *pool->usage);
    pool_watch *watch = allocate_lines(1, sizeof *watch);
    if (watch != NULL)
        *watch = (pool_watch){.inner = *client, .clock = *clock, .thread = (uint16_t)thread};
    *client = (pool_client){.pool = pool, .watch = watch};
    return watch != NULL && pool->usage != NULL;
}

static _Atomic uint16_t *owner_of(const pool_client *client, const void *block)
{
    return &client->pool->usage->owners[(uintptr_t)block / SMALLEST_BLOCK % OWNER_SLOTS];
}

static bool is_sampled(pool_watch *watch)
{
    watch->noise = watch->noise * 1664525U + 1013904223U;
    return watch->noise < UINT32_MAX / MEAN_GAP;
}

/* The fences keep a call of a few instructions from hiding behind the readings. */
static inline uint64_t read_clock(const pool_watch *watch)
{
#if defined(__x86_64__)
    __builtin_ia32_lfence();
    uint64_t ticks = stopwatch_ticks(&watch->clock);
    __builtin_ia32_lfence();
    return ticks;
#else
    return stopwatch_ticks(&watch->clock);
#endif
}

static void add_sample(const pool_watch *watch, timing *timing, uint64_t began, uint64_t ended)
{
    uint64_t again = read_clock(watch);
    if (stopwatch_nanoseconds(&watch->clock, again - began) > LONGEST_SAMPLE_NS)
        return;
    timing->count++;
    timing->ticks += (int64_t)(ended - began) - (int64_t)(again - ended);
}

static void settle(pool_client *client, int64_t bytes)
{
    pool_watch *watch = client->watch;
    pool_usage *usage = client->pool->usage;
    client->misses += watch->inner.misses;
    client->bytes += watch->inner.bytes;
    client->miss_ns = watch->inner.miss_ns;
    watch->inner.misses = 0;
    watch->inner.bytes = 0;
    watch->untallied += bytes;
    if (++watch->calls % CALLS_PER_TALLY != 0)
        return;
    int64_t in_use = watch->untallied + atomic_fetch_add_explicit(&usage->in_use, watch->untallied,
                                                                  memory_order_relaxed);
    if (in_use > atomic_load_explicit(&usage->peak_in_use, memory_order_relaxed))
        atomic_store_explicit(&usage->peak_in_use, in_use, memory_order_relaxed);
    watch->untallied = 0;
}

/* These two take the path of a client with no watch, so that the times are those of such a run. */
static inline void *allocate_unwatched(pool_client *inner, uint32_t lp, size_t size)
{
    if (size <= SMALLEST_BLOCK && pool_has_small(inner))
        return pool_take_small(inner);
    return inner->pool->strategy->allocate(inner, lp, size_class_of(size));
}

static inline void release_unwatched(pool_client *inner, uint32_t lp, void *block, size_t size)
{
    if (LIKELY(size <= SMALLEST_BLOCK && pool_has_room_for_small(inner)))
        shelf_push(&inner->shelves[0], block);
    else
        inner->pool->strategy->release(inner, lp, block, size_class_of(size));
}

NOINLINE void *pool_watch_allocate(pool_client *client, uint32_t lp, size_t size)
{
    pool_watch *watch = client->watch;
    void *block = NULL;
    if (is_sampled(watch)) {
        uint64_t began = read_clock(watch);
        block = allocate_unwatched(&watch->inner, lp, size);
        uint64_t ended = read_clock(watch);
        add_sample(watch, watch->inner.misses > 0 ? &watch->misses : &watch->hits, began, ended);
    } else {
        block = allocate_unwatched(&watch->inner, lp, size);
    }
    atomic_store_explicit(owner_of(client, block), watch->thread, memory_order_relaxed);
    settle(client, (int64_t)size);
    return block;
}

NOINLINE void pool_watch_release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    pool_watch *watch = client->watch;
    watch->releases++;
    watch->remote_releases +=
        atomic_load_explicit(owner_of(client, block), memory_order_relaxed) != watch->thread;
    if (is_sampled(watch)) {
        uint64_t began = read_clock(watch);
        release_unwatched(&watch->inner, lp, block, size);
        add_sample(watch, &watch->frees, began, read_clock(watch));
    } else {
        release_unwatched(&watch->inner, lp, block, size);
    }
    settle(client, -(int64_t)size);
}

static uint64_t total_ns(const pool_watch *watch, timing timing)
{
    return timing.ticks > 0 ? stopwatch_nanoseconds(&watch->clock, (uint64_t)timing.ticks) : 0;
}

pool_watch_record pool_watch_conclude(const pool_client *client)
{
    const pool_watch *watch = client->watch;
    return (pool_watch_record){
        .timed_hits = watch->hits.count,
        .hits_ns = total_ns(watch, watch->hits),
        .timed_misses = watch->misses.count,
        .misses_ns = total_ns(watch, watch->misses),
        .timed_frees = watch->frees.count,
        .frees_ns = total_ns(watch, watch->frees),
        .frees = watch->releases,
        .remote_frees = watch->remote_releases,
        .lock_waits = watch->inner.waits.count,
        .lock_wait_ns = watch->inner.waits.nanoseconds,
        .peak_in_use = watch->thread == 0 ? (uint64_t)client->pool->usage->peak_in_use : 0,
    };
}
