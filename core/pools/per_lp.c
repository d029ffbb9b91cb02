/* Free lists for each LP, as in the paper's Active Threads version. Batches are small, because
 * every LP may hold two of them idle. */
#include <stdatomic.h>
#include <stdlib.h>

#include "core/pools/pool.h"

enum {
    BATCH = 2
};

static shelf *shelves_of(pool *pool, unsigned size_class)
{
    /* Acquire and release publish the zeroed array to the threads that did not make it. */
    shelf *shelves = atomic_load_explicit(&pool->lp_shelves[size_class], memory_order_acquire);
    if (LIKELY(shelves != NULL))
        return shelves;
    shelf *made = calloc(pool->lp_count, sizeof *made);
    if (made == NULL ||
        atomic_compare_exchange_strong_explicit(&pool->lp_shelves[size_class], &shelves, made,
                                                memory_order_acq_rel, memory_order_acquire))
        return made;
    free(made);
    return shelves;
}

static void *allocate(pool_client *client, uint32_t lp, unsigned size_class)
{
    shelf *shelves = shelves_of(client->pool, size_class);
    if (shelves == NULL)
        return NULL;
    return pool_take_from(client, &shelves[lp], size_class, size_class_batch(size_class, BATCH));
}

/* The shelves exist, since the block was allocated from them. */
static void release(pool_client *client, uint32_t lp, void *block, unsigned size_class)
{
    shelf *shelves = shelves_of(client->pool, size_class);
    pool_give_to(client, &shelves[lp], block, size_class, size_class_batch(size_class, BATCH));
}

const pool_strategy per_lp_pool = {
    .choice = {"per-lp", "free lists for each LP; a surplus is shared in small batches"},
    .allocate = allocate,
    .release = release,
};
