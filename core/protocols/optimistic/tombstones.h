/* The tickets of queued events that have been cancelled. The queue cannot remove one event, so
 * each is dropped when it comes first, or in a sweep. A zeroed set is empty. */
#pragma once

#include "core/protocols/optimistic/store.h"

typedef struct tombstones {
    struct tombstone **chains; /* the caller frees this */
    size_t chain_count;        /* a power of two */
    size_t count;
} tombstones;

/* False if out of memory. */
bool tombstones_add(tombstones *set, store *store, uint64_t ticket);

/* For both, something must have been added before. Removing returns whether the ticket was in it.
 */
bool tombstones_has(const tombstones *set, uint64_t ticket);
bool tombstones_remove(tombstones *set, store *store, uint64_t ticket);
