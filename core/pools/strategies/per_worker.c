/* Free lists for each worker. A surplus spills to the depot in batches, where others find it. */
#include "core/pools/pool.h"

static void *allocate(pool_client *client, const ls_pool_request *request)
{
    unsigned size_class = size_class_of(request->size);
    shelf *shelf = &client->shelves[size_class];
    return pool_take_from(client, shelf, size_class, shelf->room);
}

static void release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    (void)lp;
    unsigned size_class = size_class_of(size);
    shelf *shelf = &client->shelves[size_class];
    pool_give_to(client, shelf, block, size_class, shelf->room);
}

const pool_strategy per_worker_pool = {
    .choice = {"per-worker", "free lists for each worker; a surplus is shared in batches"},
    .worker_batch = 128,
    .allocate = allocate,
    .release = release,
    .block_bytes = size_class_round,
};
