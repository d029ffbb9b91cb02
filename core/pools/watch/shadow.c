#include "core/pools/watch/shadow.h"

#include <lockstep/pool.h>
#include <stdlib.h>

#include "core/base/memory.h"

/* Two levels of tables and a leaf cover the 48 bits of an address. */
enum {
    GRANULE = 32,
    LEAF_TAGS = 1 << 15
};

_Static_assert(LS_POOL_LEAST_SIZE > GRANULE - LS_POOL_ALIGNMENT, "no two blocks share a tag");

/* Acquire and release publish the zeroed memory to the threads that did not make it. */
static void *find_or_make(_Atomic(void *) *place, size_t bytes, _Atomic uint64_t *total)
{
    void *found = atomic_load_explicit(place, memory_order_acquire);
    if (LIKELY(found != NULL))
        return found;
    void *made = allocate_lines(1, bytes);
    if (made == NULL)
        return NULL;
    if (atomic_compare_exchange_strong_explicit(place, &found, made, memory_order_acq_rel,
                                                memory_order_acquire)) {
        atomic_fetch_add_explicit(total, bytes, memory_order_relaxed);
        return made;
    }
    free(made);
    return found;
}

_Atomic uint32_t *shadow_tag(shadow *shadow, const void *block)
{
    uintptr_t granule = (uintptr_t)block / GRANULE;
    uintptr_t leaf = granule / LEAF_TAGS;
    _Atomic(void *) *leaves = find_or_make(&shadow->tables[leaf / SHADOW_FAN_OUT % SHADOW_FAN_OUT],
                                           sizeof shadow->tables, &shadow->bytes);
    _Atomic uint32_t *tags = leaves != NULL ? find_or_make(&leaves[leaf % SHADOW_FAN_OUT],
                                                           LEAF_TAGS * sizeof *tags, &shadow->bytes)
                                            : NULL;
    return tags != NULL ? &tags[granule % LEAF_TAGS] : NULL;
}

void shadow_free(shadow *shadow)
{
    for (size_t table = 0; table < SHADOW_FAN_OUT; table++) {
        _Atomic(void *) *leaves = shadow->tables[table];
        for (size_t leaf = 0; leaves != NULL && leaf < SHADOW_FAN_OUT; leaf++)
            free(leaves[leaf]);
        free((void *)leaves);
    }
}
