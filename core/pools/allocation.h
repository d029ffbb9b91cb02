/* How the engine gets and frees event bodies: from the client's own shelf, through its watch if it
 * has one, or from the pool's strategy. */
#pragma once

#include "core/pools/watch.h"

/* NULL if out of memory. */
static inline void *pool_allocate(pool_client *client, uint32_t lp, size_t size)
{
    unsigned size_class = size_class_of(size);
    client->allocations++;
    if (LIKELY(client->shelves[size_class].count > 0))
        return shelf_pop(&client->shelves[size_class]);
    if (UNLIKELY(client->watch != NULL))
        return pool_watch_allocate(client, lp, size);
    return client->pool->strategy->allocate(client, lp, size_class);
}

static inline void pool_release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    if (LIKELY(size <= SMALLEST_BLOCK && pool_has_room_for_small(client)))
        shelf_push(&client->shelves[0], block);
    else if (client->shelves[size_class_of(size)].count < client->batch[size_class_of(size)])
        shelf_push(&client->shelves[size_class_of(size)], block);
    else if (UNLIKELY(client->watch != NULL))
        pool_watch_release(client, lp, block, size);
    else
        client->pool->strategy->release(client, lp, block, size_class_of(size));
}
