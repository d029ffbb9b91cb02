#include "core/pools/depot.h"

void depot_init(depot *depot)
{
    *depot = (struct depot){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void depot_free(depot *depot)
{
    arena_free(&depot->memory);
    pthread_mutex_destroy(&depot->lock);
}

static free_block *link_blocks(char *memory, size_t block_size, uint32_t count)
{
    shelf list = {0};
    while (count-- > 0)
        shelf_push(&list, memory + count * block_size);
    return list.top;
}

free_block *depot_take(depot *depot, unsigned size_class, uint32_t batch, int64_t *new_bytes)
{
    size_t block_size = size_class_bytes(size_class);
    char *fresh = NULL;
    pthread_mutex_lock(&depot->lock);
    free_block *reused = depot->batches[size_class];
    if (reused != NULL)
        depot->batches[size_class] = reused->next_batch;
    else
        fresh = arena_allocate(&depot->memory, batch * block_size, CACHE_LINE);
    pthread_mutex_unlock(&depot->lock);

    if (fresh == NULL)
        return reused;
    *new_bytes += (int64_t)(batch * block_size);
    return link_blocks(fresh, block_size, batch);
}

void depot_give(depot *depot, unsigned size_class, free_block *batch)
{
    pthread_mutex_lock(&depot->lock);
    batch->next_batch = depot->batches[size_class];
    depot->batches[size_class] = batch;
    pthread_mutex_unlock(&depot->lock);
}
