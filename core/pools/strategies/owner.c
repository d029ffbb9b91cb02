/* A freed block goes back to the worker that allocated it, as in mimalloc and snmalloc. A worker
 * cuts its blocks from pages that bear its name. Others push them on its lock-free list of returns,
 * and it takes that whole when its own shelf is empty. So no block can drift. */
#include <stdatomic.h>
#include <stdlib.h>

#include "core/pools/chunks.h"
#include "core/pools/pool.h"

enum {
    PAGE_BYTES = 64 << 10,
    LARGEST_IN_PAGE = 8 << 10, /* larger blocks have no owner, and come from the depot */
    CUT_AT_ONCE = 32           /* of the small blocks */
};

typedef struct heap {
    char *uncut; /* the rest of its latest page */
    size_t uncut_bytes;
    _Alignas(CACHE_LINE) _Atomic(free_block *) returns[SIZE_CLASS_COUNT];
} heap;

typedef struct page_header {
    _Alignas(CACHE_LINE) heap *owner;
} page_header;

typedef struct heaps {
    chunk_supply pages;
    heap of_client[];
} heaps;

static void *open_pool(pool *pool)
{
    heaps *all = allocate_lines(1, sizeof *all + pool->client_count * sizeof(heap));
    if (all != NULL)
        chunk_supply_init(&all->pages, PAGE_BYTES);
    return all;
}

static void close_pool(pool *pool)
{
    chunk_supply_free(&((heaps *)pool->state)->pages);
    free(pool->state);
}

static heap *heap_of(const pool_client *client)
{
    return &((heaps *)client->state)->of_client[client->index];
}

static bool add_page(pool_client *client, heap *own)
{
    page_header *page =
        chunk_take(&((heaps *)client->state)->pages, &client->bytes, &client->waits);
    if (page == NULL)
        return false;
    page->owner = own;
    own->uncut = (char *)(page + 1);
    own->uncut_bytes = PAGE_BYTES - sizeof *page;
    return true;
}

static void cut_blocks(pool_client *client, heap *own, unsigned size_class)
{
    size_t bytes = size_class_bytes(size_class);
    if (own->uncut_bytes < bytes && !add_page(client, own))
        return;
    for (uint32_t left = size_class_batch(size_class, CUT_AT_ONCE);
         left > 0 && own->uncut_bytes >= bytes; left--) {
        own->uncut_bytes -= bytes;
        shelf_push(&client->shelves[size_class], own->uncut + own->uncut_bytes);
    }
}

/* The engine has found the shelf empty. */
static void *allocate(pool_client *client, const ls_pool_request *request)
{
    if (request->size > LARGEST_IN_PAGE)
        return pool_take_shared(client, request);
    heap *own = heap_of(client);
    unsigned size_class = size_class_of(request->size);
    shelf *shelf = &client->shelves[size_class];
    client->misses++;
    /* Acquire pairs with the release of every push, since they form one release sequence. */
    if (atomic_load_explicit(&own->returns[size_class], memory_order_relaxed) != NULL)
        shelf->top =
            atomic_exchange_explicit(&own->returns[size_class], NULL, memory_order_acquire);
    else
        cut_blocks(client, own, size_class);
    return shelf->top != NULL ? shelf_pop(shelf) : NULL;
}

/* There is no ABA problem, because nobody ever pops a single block off the returns. */
static void send_back(_Atomic(free_block *) *returns, free_block *block)
{
    free_block *first = atomic_load_explicit(returns, memory_order_relaxed);
    do
        block->next = first;
    while (!atomic_compare_exchange_weak_explicit(returns, &first, block, memory_order_release,
                                                  memory_order_relaxed));
}

static void release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    if (UNLIKELY(size > LARGEST_IN_PAGE)) {
        pool_give_shared(client, lp, block, size);
        return;
    }
    heap *owner = ((page_header *)chunk_of(block, PAGE_BYTES))->owner;
    if (owner == heap_of(client))
        shelf_push(&client->shelves[size_class_of(size)], block);
    else
        send_back(&owner->returns[size_class_of(size)], block);
}

const pool_strategy owner_pool = {
    .choice = {"owner", "a freed block goes back to the worker that allocated it"},
    .allocate = allocate,
    .release = release,
    .block_bytes = size_class_round,
    .open = open_pool,
    .close = close_pool,
};
