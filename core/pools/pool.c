#include "core/pools/pool.h"

#include <assert.h>

extern const pool_strategy per_worker_pool, per_lp_pool, global_pool, owner_pool, region_pool,
    malloc_pool, mimalloc_pool, jemalloc_pool, tcmalloc_pool;

const choice *const pool_strategies[] = {
    &per_worker_pool.choice, &per_lp_pool.choice,
    &global_pool.choice,     &owner_pool.choice,
    &region_pool.choice,     &malloc_pool.choice,
    &mimalloc_pool.choice,   &jemalloc_pool.choice,
    &tcmalloc_pool.choice,   NULL,
};

static status load(pool *pool, const char *path, failure *failure)
{
    assert((pool->strategy == &library_pool) == (path != NULL));
    return pool->strategy->load != NULL ? pool->strategy->load(pool, path, failure) : STATUS_OK;
}

status pool_check(const choice *strategy, const char *path, failure *failure)
{
    return load(&(pool){.strategy = (const pool_strategy *)strategy}, path, failure);
}

status pool_init(pool *pool, const choice *strategy, const char *path, uint32_t clients,
                 uint32_t lps, failure *failure)
{
    assert(size_class_of(LS_POOL_MOST_SIZE) == SIZE_CLASS_COUNT - 1);
    *pool = (struct pool){
        .strategy = (const pool_strategy *)strategy, .client_count = clients, .lp_count = lps};
    depot_init(&pool->depot);
    TRY(load(pool, path, failure));
    if (pool->strategy->open != NULL && (pool->state = pool->strategy->open(pool)) == NULL)
        return out_of_memory(failure);
    return STATUS_OK;
}

void pool_free(pool *pool)
{
    if (pool->state != NULL)
        pool->strategy->close(pool);
    depot_free(&pool->depot);
}

void pool_client_init(pool_client *client, pool *pool, uint32_t index)
{
    assert(index < pool->client_count);
    *client = (pool_client){
        .strategy = pool->strategy, .state = pool->state, .pool = pool, .index = index};
    for (unsigned size_class = 0; size_class < SIZE_CLASS_COUNT; size_class++)
        client->shelves[size_class].room =
            size_class_batch(size_class, pool->strategy->worker_batch);
}

enum {
    TRIPS_PER_SAMPLE = 17,    /* odd, as takes and gives often alternate */
    LONGEST_SAMPLE_NS = 50000 /* a longer one was interrupted, and stands for itself alone */
};

static uint64_t begin_trip(pool_client *client)
{
    return client->times_misses && ++client->trips % TRIPS_PER_SAMPLE == 0 ? clock_wall() : 0;
}

static void end_trip(pool_client *client, uint64_t began)
{
    if (began == 0)
        return;
    uint64_t ended = clock_wall();
    uint64_t reading = clock_wall() - ended;
    uint64_t cost = ended - began > reading ? ended - began - reading : 0;
    client->miss_ns += cost < LONGEST_SAMPLE_NS ? cost * TRIPS_PER_SAMPLE : cost;
}

void *pool_take_from(pool_client *client, shelf *shelf, unsigned size_class, uint32_t batch)
{
    if (shelf->count == 0) {
        shelf->top = shelf->spare;
        shelf->spare = NULL;
        if (shelf->top == NULL) {
            client->misses++;
            uint64_t began = begin_trip(client);
            shelf->top =
                depot_take(&client->pool->depot, size_class, batch, &client->bytes, &client->waits);
            end_trip(client, began);
        }
        if (shelf->top == NULL)
            return NULL;
        shelf->count = batch;
    }
    return shelf_pop(shelf);
}

void pool_give_to(pool_client *client, shelf *shelf, void *block, unsigned size_class,
                  uint32_t batch)
{
    if (shelf->count == batch) {
        if (shelf->spare != NULL) {
            uint64_t began = begin_trip(client);
            depot_give(&client->pool->depot, size_class, shelf->spare, batch, &client->waits);
            end_trip(client, began);
        }
        *shelf = (struct shelf){.spare = shelf->top, .room = shelf->room};
    }
    shelf_push(shelf, block);
}

void *pool_take_shared(pool_client *client, const ls_pool_request *request)
{
    int64_t before = client->bytes;
    void *block = depot_take(&client->pool->depot, size_class_of(request->size), 1, &client->bytes,
                             &client->waits);
    client->misses += client->bytes != before;
    return block;
}

void pool_give_shared(pool_client *client, uint32_t lp, void *block, size_t size)
{
    (void)lp;
    free_block *alone = block;
    alone->next = NULL;
    depot_give(&client->pool->depot, size_class_of(size), alone, 1, &client->waits);
}
