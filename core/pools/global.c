/* One locked free list for the whole process. Nothing can drift, and every thread contends. */
#include "core/pools/pool.h"

static void *allocate(pool_client *client, uint32_t lp, unsigned size_class)
{
    (void)lp;
    int64_t before = client->bytes;
    void *block = depot_take(&client->pool->depot, size_class, 1, &client->bytes, &client->waits);
    if (client->bytes != before)
        client->misses++;
    return block;
}

static void release(pool_client *client, uint32_t lp, void *block, unsigned size_class)
{
    (void)lp;
    depot_give(&client->pool->depot, size_class, block, &client->waits);
}

const pool_strategy global_pool = {
    .choice = {"global", "one free list under a lock"},
    .allocate = allocate,
    .release = release,
};
