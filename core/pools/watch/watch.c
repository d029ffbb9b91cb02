#include "core/pools/watch/watch.h"

#include <stdlib.h>

#include "core/pools/allocation.h"

enum {
    MEAN_GAP = 16,             /* calls from one timed call to the next */
    LONGEST_SAMPLE_NS = 100000 /* a longer one lost its CPU */
};

/* In ticks, less those of timing nothing. */
typedef struct timing {
    uint64_t count;
    int64_t sum;
    double squares;
} timing;

/* The inner client takes the path of one with no watch, so that the times are those of such a run.
 */
typedef struct pool_watch {
    pool_client inner;
    ledger *ledger;
    stopwatch clock;
    uint32_t noise;
    timing hits;
    timing misses;
    timing frees;
} pool_watch;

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
    int64_t ticks = (int64_t)(ended - began) - (int64_t)(again - ended);
    timing->count++;
    timing->sum += ticks;
    timing->squares += (double)ticks * (double)ticks;
}

/* Hands the inner client's counts on. */
static void settle(pool_client *client)
{
    pool_watch *watch = client->state;
    if (watch->inner.bytes != 0)
        ledger_add_held(watch->ledger, client->index, watch->inner.bytes);
    client->misses += watch->inner.misses;
    client->bytes += watch->inner.bytes;
    client->miss_ns = watch->inner.miss_ns;
    watch->inner.misses = 0;
    watch->inner.bytes = 0;
}

static inline void *allocate_unwatched(pool_client *inner, const ls_pool_request *request)
{
    if (LIKELY(request->size <= SMALLEST_BLOCK && pool_has_block(inner, SMALLEST_BLOCK)))
        return pool_take_block(inner,
                               SMALLEST_BLOCK); /* as ls_send does, with no size to look up */
    return pool_has_block(inner, request->size) ? pool_take_block(inner, request->size)
                                                : pool_ask(inner, request);
}

static void *allocate(pool_client *client, const ls_pool_request *request)
{
    pool_watch *watch = client->state;
    void *block = NULL;
    if (is_sampled(watch)) {
        uint64_t began = read_clock(watch);
        block = allocate_unwatched(&watch->inner, request);
        uint64_t ended = read_clock(watch);
        add_sample(watch, watch->inner.misses > 0 ? &watch->misses : &watch->hits, began, ended);
    } else {
        block = allocate_unwatched(&watch->inner, request);
    }
    if (block != NULL && !ledger_add(watch->ledger, client->index, block, request)) {
        pool_release(&watch->inner, request->lp, block, request->size);
        block = NULL;
    }
    settle(client);
    return block;
}

static void release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    pool_watch *watch = client->state;
    ledger_remove(watch->ledger, client->index, block, size);
    if (is_sampled(watch)) {
        uint64_t began = read_clock(watch);
        pool_release(&watch->inner, lp, block, size);
        add_sample(watch, &watch->frees, began, read_clock(watch));
    } else {
        pool_release(&watch->inner, lp, block, size);
    }
    settle(client);
}

static const pool_strategy watched_pool = {.allocate = allocate, .release = release};

bool pool_watch_start(pool_client *client, ledger *ledger, const stopwatch *clock)
{
    pool_watch *watch = allocate_lines(1, sizeof *watch);
    if (watch == NULL)
        return false;
    *watch = (pool_watch){.inner = *client, .ledger = ledger, .clock = *clock};
    *client = (pool_client){
        .strategy = &watched_pool, .state = watch, .pool = client->pool, .index = client->index};
    return true;
}

void pool_watch_stop(pool_client *client)
{
    if (client->strategy == &watched_pool)
        free(client->state);
}

static uint64_t total_ns(const pool_watch *watch, timing timing)
{
    return timing.sum > 0 ? stopwatch_nanoseconds(&watch->clock, (uint64_t)timing.sum) : 0;
}

static double squares_ns(const pool_watch *watch, timing timing)
{
    double tick_ns = (double)stopwatch_nanoseconds(&watch->clock, 1 << 20) / (1 << 20);
    return timing.squares * tick_ns * tick_ns;
}

pool_watch_record pool_watch_conclude(const pool_client *client)
{
    const pool_watch *watch = client->state;
    pool_watch_record record = {
        .timed_hits = watch->hits.count,
        .hits_ns = total_ns(watch, watch->hits),
        .timed_misses = watch->misses.count,
        .misses_ns = total_ns(watch, watch->misses),
        .timed_frees = watch->frees.count,
        .frees_ns = total_ns(watch, watch->frees),
        .lock_waits = watch->inner.waits.count,
        .lock_wait_ns = watch->inner.waits.nanoseconds,
        .hit_squares = squares_ns(watch, watch->hits),
        .miss_squares = squares_ns(watch, watch->misses),
        .free_squares = squares_ns(watch, watch->frees),
    };
    ledger_conclude(watch->ledger, client->index, &record);
    return record;
}
