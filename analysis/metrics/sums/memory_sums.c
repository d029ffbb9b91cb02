#include "analysis/metrics/sums/memory_sums.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/read/batches.h"

enum {
    FEWEST_FOR_INTERVAL = 10, /* timed calls */
    FEWEST_WITHOUT_INTERVAL = 100
};

const char *const memory_part_names[MEMORY_SHARES] = {"state",   "stacks",  "links",    "queues",
                                                      "bodies",  "history", "model",    "program",
                                                      "tracing", "other",   "transient"};

typedef struct process_memory {
    memory_point latest;
    memory_point peak;
    uint64_t most_resident; /* in any sample */
    uint64_t peak_resident; /* by the kernel's word */
} process_memory;

static void add_watch(memory_sums *sums, const pool_watch_record *watch)
{
    pool_watch_record *sum = &sums->watch;
    sum->timed_hits += watch->timed_hits;
    sum->hits_ns += watch->hits_ns;
    sum->hit_squares += watch->hit_squares;
    sum->timed_misses += watch->timed_misses;
    sum->misses_ns += watch->misses_ns;
    sum->miss_squares += watch->miss_squares;
    sum->timed_frees += watch->timed_frees;
    sum->frees_ns += watch->frees_ns;
    sum->free_squares += watch->free_squares;
    sum->frees += watch->frees;
    sum->remote_frees += watch->remote_frees;
    sum->lock_waits += watch->lock_waits;
    sum->lock_wait_ns += watch->lock_wait_ns;
    sum->peak_in_use += watch->peak_in_use;
    sums->watch_count++;
}

static bool open_figures(memory_sums *sums, analysis *result)
{
    if (result->watched_memory != NULL)
        return true;
    sums->processes = calloc(result->config.processes, sizeof *sums->processes);
    sums->gained = calloc(result->config.threads, sizeof *sums->gained);
    return sums->processes != NULL && sums->gained != NULL &&
           ARENA_ARRAY(&result->memory, result->watched_memory, 1);
}

static void add_holder_bytes(memory_point *point, uint64_t holder, uint64_t bytes)
{
    size_t at = 0;
    while (at < point->holder_count && point->holders[at] != holder)
        at++;
    if (at == HOLDERS_IN_POINT)
        return;
    point->holder_count += at == point->holder_count;
    point->holders[at] = holder;
    point->holder_bytes[at] += bytes;
}

static memory_point point_of(const memory_sample_record *sample)
{
    memory_point point = {
        .gst = sample->gst, .resident = sample->resident, .in_use = sample->in_use};
    uint64_t left = sample->resident;
    for (memory_part part = 0; part < MEMORY_PARTS; part++) {
        point.bytes[part] = sample->bytes[part];
        left -= left < sample->bytes[part] ? left : sample->bytes[part];
    }
    point.bytes[MEMORY_OTHER] = left;
    for (uint32_t i = 0; i < sample->count; i++)
        add_holder_bytes(&point, sample->holders[i], sample->holder_bytes[i]);
    return point;
}

static void merge_point(memory_point *sum, const memory_point *more)
{
    sum->gst = fmax(sum->gst, more->gst);
    sum->resident += more->resident;
    sum->in_use += more->in_use;
    for (size_t part = 0; part < MEMORY_SHARES; part++)
        sum->bytes[part] += more->bytes[part];
    for (size_t i = 0; i < more->holder_count; i++)
        add_holder_bytes(sum, more->holders[i], more->holder_bytes[i]);
}

/* The latest is always kept, but gives way to the next if it is too near the one before. */
static memory_point *make_point(memory_sums *sums, memory_figures *figures, double at)
{
    memory_point *points = figures->points;
    size_t count = figures->point_count;
    at = count > 0 ? fmax(at, points[count - 1].at) : at;
    if (count > 1 && points[count - 1].at - points[count - 2].at < sums->spacing)
        count--;
    if (count == MOST_MEMORY_POINTS) {
        count /= 2;
        for (size_t i = 0; i < count; i++)
            points[i] = points[2 * i];
        sums->spacing = at / (double)count;
    }
    points[count] = (memory_point){.at = at};
    figures->point_count = count + 1;
    return &points[count];
}

/* The last sample counts some things that the others cannot, so of like ones the later is taken. */
static status add_sample(memory_sums *sums, analysis *result, const trace_event *event,
                         failure *failure)
{
    const memory_sample_record *sample = &event->memory_sample;
    if (sample->process >= result->config.processes)
        return damaged(failure, "a process's number");
    process_memory *own = &sums->processes[sample->process];
    own->latest = point_of(sample);
    own->most_resident =
        sample->resident > own->most_resident ? sample->resident : own->most_resident;
    own->peak_resident = sample->peak_resident;
    if (sample->resident >= own->most_resident - own->most_resident / 100)
        own->peak = own->latest;
    memory_point *point =
        make_point(sums, result->watched_memory,
                   fmax(0, ((double)event->timestamp_ns - (double)result->began_ns) * 1e-9));
    for (uint32_t process = 0; process < result->config.processes; process++)
        merge_point(point, &sums->processes[process].latest);
    return STATUS_OK;
}

static status add_holder(memory_sums *sums, const pool_holder_record *holder, failure *failure)
{
    if (holder->lp_type >= MOST_LP_TYPES || holder->kind >= HOLDER_KIND_COUNT ||
        holder->allocations == 0)
        return damaged(failure, "a holder of the pool's blocks");
    if (!ARRAY_RESERVE(sums->holders, sums->holder_capacity, sums->holder_count + 1))
        return out_of_memory(failure);
    sums->holders[sums->holder_count++] = *holder;
    return STATUS_OK;
}

static status add_range(block_distribution *all, counted_range range, failure *failure)
{
    size_t at = 0;
    while (at < all->count && all->ranges[at].to < range.to)
        at++;
    if (at < all->count && all->ranges[at].to == range.to) {
        all->ranges[at].count += range.count;
        return STATUS_OK;
    }
    if (all->count == MOST_COUNTED_RANGES || !(range.from >= 0 && range.from <= range.to))
        return damaged(failure, "a distribution of the pool's blocks");
    memmove(&all->ranges[at + 1], &all->ranges[at], (all->count++ - at) * sizeof range);
    all->ranges[at] = range;
    return STATUS_OK;
}

static status add_pair(memory_sums *sums, analysis *result, const trace_event *event, uint32_t at,
                       failure *failure)
{
    uint64_t from = event->pairs.from[at];
    uint64_t to = event->pairs.to[at];
    uint64_t count = event->pairs.values[at];
    if (event->kind == TRACE_POOL_SIZES)
        return add_range(&result->watched_memory->sizes,
                         (counted_range){(double)from, (double)to, count}, failure);
    if (event->kind == TRACE_POOL_LIFETIMES)
        return add_range(&result->watched_memory->lifetimes,
                         (counted_range){real_of_bits(from), real_of_bits(to), count}, failure);
    if (from >= result->config.threads || to >= result->config.threads)
        return damaged(failure, "a thread's number");
    sums->gained[from] -= (double)count;
    sums->gained[to] += (double)count;
    return STATUS_OK;
}

status memory_sums_add(memory_sums *sums, analysis *result, const trace_event *event,
                       failure *failure)
{
    if (event->kind == TRACE_POOL_WATCH)
        add_watch(sums, &event->pool_watch);
    bool has_pairs = event->kind == TRACE_POOL_SIZES || event->kind == TRACE_POOL_LIFETIMES ||
                     event->kind == TRACE_POOL_DRIFT;
    if (!has_pairs && event->kind != TRACE_MEMORY_SAMPLE && event->kind != TRACE_POOL_HOLDER)
        return STATUS_OK;
    if (!open_figures(sums, result))
        return out_of_memory(failure);
    if (event->kind == TRACE_MEMORY_SAMPLE)
        return add_sample(sums, result, event, failure);
    if (event->kind == TRACE_POOL_HOLDER)
        return add_holder(sums, &event->pool_holder, failure);
    for (uint32_t at = 0; at < event->pairs.count; at++)
        TRY(add_pair(sums, result, event, at, failure));
    return STATUS_OK;
}

/* Student's quantile is approximated to within 1 %. */
static timed_cost estimate_cost(bool is_known, uint64_t count, uint64_t sum_ns, double squares)
{
    bool has_spread = squares > 0;
    if (!is_known || count < (has_spread ? FEWEST_FOR_INTERVAL : FEWEST_WITHOUT_INTERVAL))
        return (timed_cost){NAN, NAN, NAN, is_known ? count : 0};
    double samples = (double)count;
    double mean = (double)sum_ns / samples;
    double variance = fmax(0, squares - samples * mean * mean) / (samples - 1);
    double reach = has_spread ? (1.96 + 2.6 / (samples - 1)) * sqrt(variance / samples) : NAN;
    return (timed_cost){mean * 1e-9, (reach > mean ? 0 : mean - reach) * 1e-9,
                        (mean + reach) * 1e-9, count};
}

static void conclude_watch(const memory_sums *sums, analysis *result)
{
    const pool_watch_record *watch = &sums->watch;
    pool_behaviour *pool = &result->pool;
    bool is_watched = sums->watch_count == result->config.threads;
    bool is_seen = is_watched && !result->config.pool_opaque;
    pool->allocation_cost =
        estimate_cost(is_watched, watch->timed_hits + watch->timed_misses,
                      watch->hits_ns + watch->misses_ns, watch->hit_squares + watch->miss_squares);
    pool->hit_cost = estimate_cost(is_seen, watch->timed_hits, watch->hits_ns, watch->hit_squares);
    pool->miss_cost =
        estimate_cost(is_seen, watch->timed_misses, watch->misses_ns, watch->miss_squares);
    pool->free_cost =
        estimate_cost(is_watched, watch->timed_frees, watch->frees_ns, watch->free_squares);
    pool->remote_frees =
        is_watched && watch->frees > 0 ? (double)watch->remote_frees / (double)watch->frees : NAN;
    pool->lock_waits = is_seen ? (double)watch->lock_waits : NAN;
    pool->lock_wait_time = is_seen ? (double)watch->lock_wait_ns * 1e-9 : NAN;
    pool->peak_in_use = is_watched ? (double)watch->peak_in_use : NAN;
    pool->peak_held = is_seen ? (double)pool->peak_bytes : NAN;
}

static int by_holder(const void *left, const void *right)
{
    return COMPARE(holder_pack(holder_of(left)), holder_pack(holder_of(right)));
}

static int largest_first(const void *left, const void *right)
{
    int order = COMPARE(((const pool_holder_record *)right)->peak_bytes,
                        ((const pool_holder_record *)left)->peak_bytes);
    return order != 0 ? order : by_holder(left, right);
}

static bool conclude_holders(memory_sums *sums, analysis *result)
{
    memory_figures *figures = result->watched_memory;
    if (sums->holder_count == 0)
        return true;
    if (!ARENA_ARRAY(&result->memory, figures->holders, sums->holder_count))
        return false;
    qsort(sums->holders, sums->holder_count, sizeof *sums->holders, by_holder);
    for (const pool_holder_record *more = sums->holders; more < sums->holders + sums->holder_count;
         more++) {
        if (more == sums->holders || by_holder(more - 1, more) != 0) {
            figures->holders[figures->holder_count++] = *more;
            continue;
        }
        pool_holder_record *sum = &figures->holders[figures->holder_count - 1];
        sum->peak_bytes += more->peak_bytes;
        sum->allocations += more->allocations;
        sum->bytes += more->bytes;
        sum->block_bytes += more->block_bytes;
        sum->dated += more->dated;
        sum->lifetime_sum += more->lifetime_sum;
    }
    qsort(figures->holders, figures->holder_count, sizeof *figures->holders, largest_first);
    return true;
}

static void conclude_peak(const memory_sums *sums, const analysis *result, memory_figures *figures)
{
    for (const process_memory *own = sums->processes;
         own < sums->processes + result->config.processes; own++) {
        for (size_t part = 0; part < MEMORY_SHARES; part++)
            figures->peak[part] += own->peak.bytes[part];
        uint64_t peak =
            own->peak_resident > own->peak.resident ? own->peak_resident : own->peak.resident;
        figures->peak[MEMORY_TRANSIENT] += peak - own->peak.resident;
        figures->peak_resident += peak;
    }
}

static void conclude_drift(const memory_sums *sums, const analysis *result, memory_figures *figures)
{
    double drifted = 0;
    for (uint32_t thread = 0; thread < result->config.threads; thread++) {
        drifted += fmax(0, sums->gained[thread]);
        if (sums->gained[thread] < sums->gained[figures->source_thread])
            figures->source_thread = thread;
        if (sums->gained[thread] > sums->gained[figures->sink_thread])
            figures->sink_thread = thread;
    }
    double allocated = 0;
    for (size_t i = 0; i < sums->holder_count; i++)
        allocated += (double)sums->holders[i].bytes;
    figures->drift = allocated > 0 ? drifted / allocated : NAN;
}

bool memory_sums_conclude(memory_sums *sums, analysis *result)
{
    conclude_watch(sums, result);
    if (result->watched_memory == NULL)
        return true;
    conclude_peak(sums, result, result->watched_memory);
    conclude_drift(sums, result, result->watched_memory);
    return conclude_holders(sums, result);
}

void memory_sums_free(memory_sums *sums)
{
    free(sums->processes);
    free(sums->holders);
    free(sums->gained);
}
