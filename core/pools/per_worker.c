/* Free lists for each worker. A surplus spills to the depot in batches, where others find it. */
#include "core/pools/pool.h"

static void *allocate(pool_client *client, uint32_t lp, unsigned size_class)
{
    (void)lp;
    return pool_take_from(client, &client->shelves[size_class], size_class,
                          client->batch[size_class]);
}

static void release(pool_client *client, uint32_t lp, void *block, unsigned size_class)
{
    (void)lp;
    pool_give_to(client, &client->shelves[size_class], block, size_class,
                 client->batch[size_class]);
}

const pool_strategy per_worker_pool = {
    .choice = {"per-worker", "free lists for each worker; a surplus is shared in batches"},
    .worker_batch = 128,
    .allocate = allocate,
    .release = release,
};
