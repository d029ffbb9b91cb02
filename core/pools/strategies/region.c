/* Bump allocation from regions, which are reclaimed whole when their last block is freed.
 *
 * That works only if a region's blocks die together, and a simulator knows when they will. A worker
 * has one open region for each half octave of delay. So a region's blocks have lives within a
 * factor of 1.5, and a far-off event shares its region only with others as far off. At worst a
 * block that outlives its due time pins one region. */
#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "core/pools/chunks.h"
#include "core/pools/pool.h"

enum {
    REGION_BYTES = 16 << 10,
    LARGEST_IN_REGION = REGION_BYTES / 4, /* larger blocks come from the depot */
    DELAY_CLASSES = 1 << 12,  /* a double's exponent and first bit; the last is that of NaN */
    OPEN_BIAS = REGION_BYTES, /* more than a region has blocks */
    MOST_SPARES = 2
};

typedef struct region {
    /* Its blocks that are in use. While it is open, it counts OPEN_BIAS of them as given out, so
     * that allocating need not write here. */
    _Alignas(CACHE_LINE) _Atomic uint32_t living;
} region;

typedef struct open_region {
    region *region; /* NULL before the first */
    uint32_t left;  /* bytes at its end */
    uint32_t given; /* blocks */
} open_region;

typedef struct worker_regions {
    _Alignas(CACHE_LINE) shelf spares; /* empty regions, still warm in this worker's cache */
    open_region *by_delay;
} worker_regions;

typedef struct regions {
    chunk_supply supply;
    worker_regions of_client[];
} regions;

static void *open_pool(pool *pool)
{
    regions *all = allocate_lines(1, sizeof *all + pool->client_count * sizeof(worker_regions));
    if (all != NULL)
        chunk_supply_init(&all->supply, REGION_BYTES);
    return all;
}

static void close_pool(pool *pool)
{
    regions *all = pool->state;
    for (uint32_t index = 0; index < pool->client_count; index++)
        free(all->of_client[index].by_delay);
    chunk_supply_free(&all->supply);
    free(all);
}

static size_t block_bytes(size_t size)
{
    return size > LARGEST_IN_REGION ? size_class_round(size) : round_up(size, LS_POOL_ALIGNMENT);
}

/* Release and acquire order every use of a block before the region's next life. */
static void let_go(pool_client *client, region *region, uint32_t blocks)
{
    uint32_t living = atomic_fetch_sub_explicit(&region->living, blocks, memory_order_acq_rel);
    assert(living >= blocks);
    if (LIKELY(living > blocks))
        return;
    regions *all = client->state;
    shelf *spares = &all->of_client[client->index].spares;
    if (spares->count < MOST_SPARES)
        shelf_push(spares, region);
    else
        chunk_give(&all->supply, region, &client->waits);
}

/* False if out of memory. */
static NOINLINE bool open_another(pool_client *client, open_region *open)
{
    regions *all = client->state;
    shelf *spares = &all->of_client[client->index].spares;
    client->misses++;
    if (open->region != NULL)
        let_go(client, open->region, OPEN_BIAS - open->given);
    region *next = spares->top != NULL ? shelf_pop(spares)
                                       : chunk_take(&all->supply, &client->bytes, &client->waits);
    *open = (open_region){next, next != NULL ? REGION_BYTES - sizeof *next : 0, 0};
    if (next != NULL)
        atomic_store_explicit(&next->living, OPEN_BIAS, memory_order_relaxed);
    return next != NULL;
}

static size_t delay_class(double delay)
{
    uint64_t bits = 0;
    memcpy(&bits, &delay, sizeof bits);
    return (bits >> 51) % DELAY_CLASSES;
}

static void *allocate(pool_client *client, const ls_pool_request *request)
{
    if (UNLIKELY(request->size > LARGEST_IN_REGION))
        return pool_take_shared(client, request);
    worker_regions *own = &((regions *)client->state)->of_client[client->index];
    if (UNLIKELY(own->by_delay == NULL) &&
        (own->by_delay = calloc(DELAY_CLASSES, sizeof *own->by_delay)) == NULL)
        return NULL;
    open_region *open = &own->by_delay[delay_class(request->due - request->now)];
    uint32_t bytes = (uint32_t)block_bytes(request->size);
    if (UNLIKELY(open->left < bytes) && !open_another(client, open))
        return NULL;
    char *block = (char *)open->region + REGION_BYTES - open->left;
    open->left -= bytes;
    open->given++;
    PREFETCH_TO_WRITE((uintptr_t)block + bytes + CACHE_LINE);
    return block;
}

static void release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    if (UNLIKELY(size > LARGEST_IN_REGION))
        pool_give_shared(client, lp, block, size);
    else
        let_go(client, chunk_of(block, REGION_BYTES), 1);
}

const pool_strategy region_pool = {
    .choice = {"region", "events with like delays share a region, which is reclaimed whole"},
    .allocate = allocate,
    .release = release,
    .block_bytes = block_bytes,
    .open = open_pool,
    .close = close_pool,
};
