/* The shared store that free lists trade with.
 *
 * Blocks of a size that is no longer asked for would lie here for good. So before it grows by much,
 * a depot that is largely idle coalesces its free blocks into runs, which serve any size. */
#pragma once

#include "core/pools/lock_waits.h"
#include "core/pools/shelf.h"
#include "core/pools/size_class.h"

/* All batches of one class in a depot have the same length. */
typedef struct depot {
    _Alignas(CACHE_LINE) pthread_mutex_t lock; /* guards the rest; no other is taken under it */
    size_t idle;                               /* bytes in batches and runs */
    free_block *batches[SIZE_CLASS_COUNT];
    struct free_run *runs[SIZE_CLASS_COUNT]; /* by the largest block that each could make */
    size_t carved;                           /* bytes, since it last coalesced */
    arena memory;
} depot;

void depot_init(depot *depot);
void depot_free(depot *depot);

/* A list of `batch` blocks, or NULL if out of memory. Adds to `*new_bytes` what was not reused. */
free_block *depot_take(depot *depot, unsigned size_class, uint32_t batch, int64_t *new_bytes,
                       lock_waits *waits);
void depot_give(depot *depot, unsigned size_class, free_block *blocks, uint32_t batch,
                lock_waits *waits);

/* What it has from the system, and has yet to make blocks of. */
size_t depot_uncut_bytes(depot *depot);
