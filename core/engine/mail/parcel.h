/* Events on their way between clusters. A cluster fills one parcel for each destination that it
 * writes to, so the cost follows the mail sent and not the number of clusters. */
#pragma once

#include <assert.h>
#include <stdatomic.h>

#include "core/base/memory.h"
#include "core/engine/event.h"

typedef struct parcel {
    struct parcel *next; /* in the destination's inbox */
    uint32_t destination;
    uint32_t slot;   /* in the outbox */
    uint32_t origin; /* the cluster that gets it back, in an asynchronous run */
    uint32_t worker; /* that sent it, if the run is traced */
    size_t count;
    size_t capacity;
    moment earliest;
    _Alignas(CACHE_LINE) event events[];
} parcel;

typedef struct inbox {
    _Alignas(CACHE_LINE) _Atomic(parcel *) parcels;
} inbox;

/* Owns its parcels. A zeroed outbox is empty. */
typedef struct outbox {
    parcel **parcels;
    size_t used;
    size_t made;  /* and at hand */
    size_t total; /* with those that have yet to come back */
    size_t capacity;
    size_t bytes; /* of them all */
} outbox;

/* `open` has a parcel or NULL for each destination, and is all NULL between postings. */
parcel *outbox_make_room(outbox *outbox, parcel **open, uint32_t destination);

/* The run cannot get beyond `due` while the event is in the mail. False if out of memory. */
static inline bool outbox_add(outbox *outbox, parcel **open, uint32_t destination,
                              const event *event, moment due)
{
    parcel *parcel = open[destination];
    if (UNLIKELY(parcel == NULL || parcel->count == parcel->capacity)) {
        parcel = outbox_make_room(outbox, open, destination);
        if (parcel == NULL)
            return false;
    }
    assert(parcel->destination == destination && parcel->count < parcel->capacity);
    /* The receiver read these lines last, so writing them would stall. */
    PREFETCH_TO_WRITE((uintptr_t)&parcel->events[parcel->count] + 2 * (uintptr_t)CACHE_LINE);
    parcel->events[parcel->count++] = *event;
    parcel->earliest = moment_min(parcel->earliest, due);
    return true;
}

static inline void outbox_sign(const outbox *outbox, uint32_t worker)
{
    for (size_t slot = 0; slot < outbox->used; slot++)
        outbox->parcels[slot]->worker = worker;
}

void outbox_free(outbox *outbox);
