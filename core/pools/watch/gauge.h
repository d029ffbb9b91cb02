/* A number of bytes that many threads raise and lower, and its peak. A thread keeps its own changes
 * back until they are a 64th of the whole, so that shared writes are rare. It is a statistic, so
 * every access is relaxed. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

#include "core/base/memory.h"

/* Starts zeroed. */
typedef struct byte_gauge {
    _Atomic int64_t bytes;
} byte_gauge;

/* One thread's side of it. The gauge's peak is the greatest of theirs. Starts zeroed. */
typedef struct gauge_share {
    int64_t kept_back;
    int64_t peak;
} gauge_share;

static inline int64_t byte_gauge_read(const byte_gauge *gauge)
{
    int64_t bytes = atomic_load_explicit(&gauge->bytes, memory_order_relaxed);
    return bytes > 0 ? bytes : 0;
}

static inline void byte_gauge_add(byte_gauge *gauge, gauge_share *own, int64_t bytes)
{
    int64_t shared = byte_gauge_read(gauge);
    own->kept_back += bytes;
    if (shared + own->kept_back > own->peak)
        own->peak = shared + own->kept_back;
    if (llabs(own->kept_back) <= shared / 64)
        return;
    atomic_fetch_add_explicit(&gauge->bytes, own->kept_back, memory_order_relaxed);
    own->kept_back = 0;
}
