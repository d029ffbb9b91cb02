/* A shared supply of chunks of one size. Each is aligned to that size, so a strategy can keep a
 * header at its start and find it from any block within. */
#pragma once

#include "core/pools/lock_waits.h"
#include "core/pools/shelf.h"

typedef struct chunk_supply {
    _Alignas(CACHE_LINE) pthread_mutex_t lock; /* guards the rest; no other is taken under it */
    size_t chunk_bytes;
    shelf returned;
    char *fresh; /* the rest of the latest slab */
    size_t fresh_bytes;
    void **slabs;
    size_t slab_count;
    size_t slab_capacity;
} chunk_supply;

/* `chunk_bytes` is a power of two, and at most a huge page. */
void chunk_supply_init(chunk_supply *supply, size_t chunk_bytes);
void chunk_supply_free(chunk_supply *supply);

/* NULL if out of memory. Adds to `*new_bytes` what was not reused. */
void *chunk_take(chunk_supply *supply, int64_t *new_bytes, lock_waits *waits);
void chunk_give(chunk_supply *supply, void *chunk, lock_waits *waits);

static inline void *chunk_of(void *block, size_t chunk_bytes)
{
    return (char *)block - (uintptr_t)block % chunk_bytes;
}
