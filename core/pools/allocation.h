/* How the engine gets and frees event bodies: from the client's own shelf, or else from its
 * strategy. The shelves stay empty, and have no room, under a strategy that does not use them. */
#pragma once

#include "core/pools/pool.h"

static inline bool pool_has_block(const pool_client *client, size_t size)
{
    return client->shelves[size_class_of(size)].top != NULL;
}

static inline void *pool_take_block(pool_client *client, size_t size)
{
    client->allocations++;
    shelf *shelf = &client->shelves[size_class_of(size)];
    void *block = shelf_pop(shelf);
    PREFETCH_TO_WRITE(shelf->top); /* it may have been freed long ago, or by another worker */
    return block;
}

static inline void *pool_ask(pool_client *client, const ls_pool_request *request)
{
    client->allocations++;
    return client->strategy->allocate(client, request);
}

/* NULL if out of memory. The arguments are the members of an ls_pool_request. It is a macro so that
 * they are worked out only if the shelf is empty. */
#define POOL_ALLOCATE(client, size, ...)                                                           \
    (LIKELY(pool_has_block(client, size))                                                          \
         ? pool_take_block(client, size)                                                           \
         : pool_ask(client, &(ls_pool_request){size, __VA_ARGS__}))

static inline void pool_release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    shelf *small = &client->shelves[0];
    if (LIKELY(size <= SMALLEST_BLOCK && small->count < small->room)) {
        shelf_push(small, block);
        return;
    }
    shelf *shelf = &client->shelves[size_class_of(size)];
    if (shelf->count < shelf->room)
        shelf_push(shelf, block);
    else
        client->strategy->release(client, lp, block, size);
}
