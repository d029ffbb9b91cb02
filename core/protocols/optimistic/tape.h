/* Memory for the records of small events, which are written one after another with their bodies
 * and sends, and mostly end in that order too. Blocks from a free list would be scattered, and
 * each would miss the cache twice. A zeroed tape has no room. */
#pragma once

#include <assert.h>
#include <stdint.h>

#include "core/base/memory.h"

enum {
    REEL_BYTES = 8192
};

/* It is aligned to its size, and is used again once all its records have ended. */
typedef struct reel {
    _Alignas(CACHE_LINE) struct reel *next; /* of those that are empty */
    size_t users;                           /* its records, and the tape while it is written */
} reel;

typedef struct tape {
    char *at;
    char *end;
    reel *empty;
    size_t reels_left; /* that may yet be made; a few old records could otherwise pin many */
    arena memory;
} tape;

static inline reel *reel_of(const void *inside)
{
    return (reel *)((const char *)inside - (uintptr_t)inside % REEL_BYTES);
}

static inline bool tape_has_room(const tape *tape, size_t bytes)
{
    return (uintptr_t)tape->end - (uintptr_t)tape->at >= bytes;
}

/* There must be room. What follows a record in its reel lasts as long as the record. */
static inline void *tape_take(tape *tape, size_t bytes)
{
    assert(bytes % sizeof(uint64_t) == 0 && tape_has_room(tape, bytes));
    tape->at += bytes;
    return tape->at - bytes;
}

static inline void tape_keep(const void *record)
{
    reel_of(record)->users++;
}

static inline void tape_give_up(tape *tape, const void *record)
{
    reel *reel = reel_of(record);
    assert(reel->users > 0);
    if (UNLIKELY(--reel->users == 0)) {
        reel->next = tape->empty;
        tape->empty = reel;
    }
}

/* Goes on to an empty reel. False if there is none to be had. */
bool tape_change_reel(tape *tape);
