#include "core/pools/strategies/plugin.h"

#include <stdatomic.h>
#include <stdlib.h>

static void *open_pool(pool *pool)
{
    return pool->plugin->open(pool->client_count, pool->lp_count);
}

static void close_pool(pool *pool)
{
    pool_client last;
    pool_client_init(&last, pool, 0);
    pool->plugin->close(&last, pool->state);
}

static void *allocate(pool_client *client, const ls_pool_request *request)
{
    client->has_missed = false;
    void *block = client->pool->plugin->allocate(client, client->state, request);
    client->misses += client->has_missed;
    return block;
}

static void release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    client->pool->plugin->release(client, client->state, lp, block, size);
}

static const pool_strategy plugin_pool = {
    .choice = {"plugin", "a user's pool"},
    .allocate = allocate,
    .release = release,
    .open = open_pool,
    .close = close_pool,
};

status pool_plugin_adopt(pool *pool, const ls_pool_entry *entry, failure *failure)
{
    if (entry->api_version == 0 || entry->api_version > LS_POOL_API_VERSION)
        return reject(failure,
                      "it was built for version %u of the pool API, and this Lockstep has %d",
                      entry->api_version, LS_POOL_API_VERSION);
    const ls_pool *plugin = entry->pool;
    const char *missing = plugin->open == NULL       ? "open"
                          : plugin->allocate == NULL ? "allocate"
                          : plugin->release == NULL  ? "release"
                          : plugin->close == NULL    ? "close"
                                                     : NULL;
    if (missing != NULL)
        return reject(failure, "its ls_pool has no `%s` function", missing);
    pool->strategy = &plugin_pool;
    pool->plugin = plugin;
    return STATUS_OK;
}

uint32_t ls_pool_worker_index(const ls_pool_worker *worker)
{
    return worker->index;
}

static void lend(pool_client *client, int64_t bytes)
{
    client->bytes += bytes;
    atomic_fetch_add_explicit(&client->pool->lent, bytes, memory_order_relaxed);
}

void *ls_pool_take(ls_pool_worker *worker, size_t bytes, size_t alignment)
{
    worker->has_missed = true;
    void *memory = allocate_aligned(bytes, alignment);
    if (memory != NULL)
        lend(worker, (int64_t)bytes);
    return memory;
}

void ls_pool_give_back(ls_pool_worker *worker, void *memory, size_t bytes)
{
    if (memory != NULL)
        lend(worker, -(int64_t)bytes);
    free(memory);
}

void ls_pool_miss(ls_pool_worker *worker)
{
    worker->has_missed = true;
}

void ls_pool_lock(ls_pool_worker *worker, pthread_mutex_t *mutex)
{
    lock_counting_waits(mutex, &worker->waits);
}
