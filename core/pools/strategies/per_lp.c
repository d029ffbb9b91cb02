/* Free lists for each LP, as in the paper's Active Threads version. Batches are small, because
 * every LP may hold two of them idle. */
#include <stdatomic.h>
#include <stdlib.h>

#include "core/pools/pool.h"

enum {
    BATCH = 2
};

/* A class's array, with a shelf for each LP, is made on first use. */
typedef struct lp_shelves {
    _Atomic(shelf *) of_class[SIZE_CLASS_COUNT];
} lp_shelves;

static void *open_pool(pool *pool)
{
    (void)pool;
    return allocate_lines(1, sizeof(lp_shelves));
}

static void close_pool(pool *pool)
{
    lp_shelves *all = pool->state;
    for (unsigned size_class = 0; size_class < SIZE_CLASS_COUNT; size_class++)
        free(all->of_class[size_class]);
    free(all);
}

static shelf *shelves_of(const pool_client *client, unsigned size_class)
{
    _Atomic(shelf *) *place = &((lp_shelves *)client->state)->of_class[size_class];
    /* Acquire and release publish the zeroed array to the threads that did not make it. */
    shelf *shelves = atomic_load_explicit(place, memory_order_acquire);
    if (LIKELY(shelves != NULL))
        return shelves;
    shelf *made = calloc(client->pool->lp_count, sizeof *made);
    if (made == NULL || atomic_compare_exchange_strong_explicit(
                            place, &shelves, made, memory_order_acq_rel, memory_order_acquire))
        return made;
    free(made);
    return shelves;
}

static void *allocate(pool_client *client, const ls_pool_request *request)
{
    unsigned size_class = size_class_of(request->size);
    shelf *shelves = shelves_of(client, size_class);
    if (shelves == NULL)
        return NULL;
    return pool_take_from(client, &shelves[request->lp], size_class, size_class == 0 ? BATCH : 1);
}

/* The shelves exist, since the block was allocated from them. */
static void release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    unsigned size_class = size_class_of(size);
    pool_give_to(client, &shelves_of(client, size_class)[lp], block, size_class,
                 size_class == 0 ? BATCH : 1);
}

const pool_strategy per_lp_pool = {
    .choice = {"per-lp", "free lists for each LP; a surplus is shared in small batches"},
    .allocate = allocate,
    .release = release,
    .block_bytes = size_class_round,
    .open = open_pool,
    .close = close_pool,
};
