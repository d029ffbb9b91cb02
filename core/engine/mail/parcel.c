#include "core/engine/mail/parcel.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 4
};

static size_t parcel_bytes(size_t capacity)
{
    return sizeof(parcel) + capacity * sizeof(event);
}

static parcel *make_parcel(outbox *outbox, size_t capacity)
{
    parcel *parcel = allocate_lines(1, parcel_bytes(capacity));
    if (parcel == NULL)
        return NULL;
    parcel->capacity = capacity;
    outbox->bytes += parcel_bytes(capacity);
    return parcel;
}

static parcel *open_parcel(outbox *outbox, uint32_t destination)
{
    if (outbox->used == outbox->made) {
        if (!ARRAY_RESERVE(outbox->parcels, outbox->capacity, outbox->total + 1))
            return NULL;
        outbox->parcels[outbox->made] = make_parcel(outbox, FIRST_CAPACITY);
        if (outbox->parcels[outbox->made] == NULL)
            return NULL;
        outbox->made++;
        outbox->total++;
    }
    assert(outbox->used < outbox->made && outbox->made <= outbox->total);
    parcel *parcel = outbox->parcels[outbox->used];
    parcel->slot = (uint32_t)outbox->used++;
    parcel->destination = destination;
    parcel->count = 0;
    parcel->earliest = MOMENT_NEVER;
    return parcel;
}

static parcel *enlarge_parcel(outbox *outbox, parcel *full)
{
    assert(outbox->parcels[full->slot] == full);
    parcel *larger = make_parcel(outbox, 2 * full->capacity);
    if (larger == NULL)
        return NULL;
    memcpy(larger, full, sizeof *full + full->count * sizeof(event));
    larger->capacity = 2 * full->capacity;
    outbox->parcels[larger->slot] = larger;
    outbox->bytes -= parcel_bytes(full->capacity);
    free(full);
    return larger;
}

parcel *outbox_make_room(outbox *outbox, parcel **open, uint32_t destination)
{
    parcel *parcel = open[destination] == NULL ? open_parcel(outbox, destination)
                                               : enlarge_parcel(outbox, open[destination]);
    if (parcel != NULL)
        open[destination] = parcel;
    return parcel;
}

void outbox_free(outbox *outbox)
{
    for (size_t slot = 0; slot < outbox->made; slot++)
        free(outbox->parcels[slot]);
    free(outbox->parcels);
}
