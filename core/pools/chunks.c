#include "core/pools/chunks.h"

#include <stdlib.h>

void chunk_supply_init(chunk_supply *supply, size_t chunk_bytes)
{
    *supply = (chunk_supply){.lock = PTHREAD_MUTEX_INITIALIZER, .chunk_bytes = chunk_bytes};
}

void chunk_supply_free(chunk_supply *supply)
{
    for (size_t i = 0; i < supply->slab_count; i++)
        free(supply->slabs[i]);
    free((void *)supply->slabs);
    pthread_mutex_destroy(&supply->lock);
}

/* Slabs double up to one huge page, as an arena's blocks do. */
static void add_slab(chunk_supply *supply)
{
    size_t bytes = supply->chunk_bytes;
    for (size_t i = 1; i < supply->slab_count && bytes < HUGE_PAGE; i++)
        bytes *= 2;
    if (!ARRAY_RESERVE(supply->slabs, supply->slab_capacity, supply->slab_count + 1) ||
        (supply->fresh = allocate_aligned(bytes, supply->chunk_bytes)) == NULL)
        return;
    supply->slabs[supply->slab_count++] = supply->fresh;
    supply->fresh_bytes = bytes;
}

static void *take_fresh(chunk_supply *supply, int64_t *new_bytes)
{
    if (supply->fresh_bytes == 0)
        add_slab(supply);
    if (supply->fresh_bytes == 0)
        return NULL;
    char *chunk = supply->fresh;
    supply->fresh += supply->chunk_bytes;
    supply->fresh_bytes -= supply->chunk_bytes;
    *new_bytes += (int64_t)supply->chunk_bytes;
    return chunk;
}

void *chunk_take(chunk_supply *supply, int64_t *new_bytes, lock_waits *waits)
{
    lock_counting_waits(&supply->lock, waits);
    void *chunk =
        supply->returned.top != NULL ? shelf_pop(&supply->returned) : take_fresh(supply, new_bytes);
    pthread_mutex_unlock(&supply->lock);
    return chunk;
}

void chunk_give(chunk_supply *supply, void *chunk, lock_waits *waits)
{
    lock_counting_waits(&supply->lock, waits);
    shelf_push(&supply->returned, chunk);
    pthread_mutex_unlock(&supply->lock);
}
