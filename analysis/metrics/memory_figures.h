/* The parts of an analysis that are about the pool, and the rest of the memory. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "probes/schema/packing.h"
#include "probes/schema/records.h"

/* The mean of some timed calls, and its 95 % interval. All are NaN if there were too few. */
typedef struct timed_cost {
    double mean;
    double low; /* these two are NaN in a trace that has only the sum */
    double high;
    uint64_t samples;
} timed_cost;

typedef struct pool_behaviour {
    uint64_t allocations;
    uint64_t misses;
    double hit_rate; /* NaN inside an outside allocator, and then the misses are unknown too */
    uint64_t peak_bytes;

    /* The rest is NaN unless the pool was watched, and for whatever an outside allocator hides. */
    timed_cost allocation_cost;
    timed_cost hit_cost;
    timed_cost miss_cost;
    timed_cost free_cost;
    double remote_frees; /* the share that another thread had allocated */
    double lock_waits;
    double lock_wait_time;
    double peak_in_use; /* bytes */
    double peak_held;
} pool_behaviour;

/* Two parts beyond those of memory_part, which make them add up to the resident peak. */
enum {
    MEMORY_OTHER = MEMORY_PARTS, /* resident, and in none of those */
    MEMORY_TRANSIENT,            /* by which the peak exceeds every sample */
    MEMORY_SHARES
};

extern const char *const memory_part_names[MEMORY_SHARES];

enum {
    HOLDERS_IN_POINT = 16,
    MOST_MEMORY_POINTS = 256,
    MOST_COUNTED_RANGES = 128
};

/* Of all processes, at one moment. */
typedef struct memory_point {
    double at; /* since the run began */
    double gst;
    uint64_t resident;
    uint64_t bytes[MEMORY_SHARES];
    uint64_t in_use;
    size_t holder_count;
    uint64_t holders[HOLDERS_IN_POINT]; /* see holder_pack */
    uint64_t holder_bytes[HOLDERS_IN_POINT];
} memory_point;

typedef struct counted_range {
    double from;
    double to;
    uint64_t count;
} counted_range;

/* The ranges are in rising order. */
typedef struct block_distribution {
    size_t count;
    counted_range ranges[MOST_COUNTED_RANGES];
} block_distribution;

/* Known only if the pool was watched. */
typedef struct memory_figures {
    uint64_t peak[MEMORY_SHARES];
    uint64_t peak_resident;
    size_t point_count;
    memory_point points[MOST_MEMORY_POINTS];
    size_t holder_count;
    pool_holder_record *holders; /* summed over the processes; the greatest peak first */
    block_distribution sizes;
    block_distribution lifetimes;
    /* The share of all bytes allocated that went from one thread to another with none coming back,
     * and the threads that lost and gained most. */
    double drift;
    uint32_t source_thread;
    uint32_t sink_thread;
} memory_figures;

static inline holder_id holder_of(const pool_holder_record *holder)
{
    return (holder_id){holder->lp_type, holder->event_type, holder->kind};
}

static inline double holder_mean_size(const pool_holder_record *holder)
{
    return (double)holder->bytes / (double)holder->allocations;
}

/* NaN if the pool does not say. */
static inline double holder_mean_block(const pool_holder_record *holder)
{
    return holder->block_bytes > 0 ? (double)holder->block_bytes / (double)holder->allocations
                                   : NAN;
}

/* In simulated time; NaN if none of its blocks had a due time. */
static inline double holder_mean_lifetime(const pool_holder_record *holder)
{
    return holder->dated > 0 ? holder->lifetime_sum / (double)holder->dated : NAN;
}

/* 0 unless it was among the largest then. */
static inline uint64_t holder_bytes_at(const pool_holder_record *holder, const memory_point *point)
{
    for (size_t i = 0; i < point->holder_count; i++) {
        if (point->holders[i] == holder_pack(holder_of(holder)))
            return point->holder_bytes[i];
    }
    return 0;
}
