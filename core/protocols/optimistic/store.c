#include "core/protocols/optimistic/store.h"

#include <string.h>

/* There are eight sizes in each doubling, so that a state that grows can reuse its blocks. */
static size_t large_size(size_t size)
{
    return round_up(size, ((size_t)1 << (63 - __builtin_clzll(size))) / 8);
}

static void *remove_spare(store *store, uint32_t index)
{
    void *block = store->spares[index].block;
    store->spare_count--;
    memmove(&store->spares[index], &store->spares[index + 1],
            (store->spare_count - index) * sizeof *store->spares);
    return block;
}

static void free_oldest_spare(store *store)
{
    store->large_bytes -= store->spares[0].size;
    free(remove_spare(store, 0));
}

/* A new block takes a spare one's place, so spares of outgrown sizes do not stay. */
void *store_take_large(store *store, size_t size)
{
    size = large_size(size);
    for (uint32_t index = store->spare_count; index-- > 0;) {
        if (store->spares[index].size == size)
            return remove_spare(store, index);
    }
    if (store->spare_count > 0)
        free_oldest_spare(store);
    void *block = memory_claim(size) ? malloc(size) : NULL;
    store->large_bytes += block != NULL ? size : 0;
    return block;
}

void store_give_large(store *store, void *block, size_t size)
{
    if (store->spare_count == STORE_SPARES)
        free_oldest_spare(store);
    store->spares[store->spare_count].block = block;
    store->spares[store->spare_count++].size = large_size(size);
}

void store_free(store *store)
{
    while (store->spare_count > 0)
        free_oldest_spare(store);
    arena_free(&store->memory);
}
