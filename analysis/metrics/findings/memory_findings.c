#include "analysis/metrics/findings/memory_findings.h"

#include "core/base/text/text.h"

#define NOTABLE_FOR_POOL 0.03
#define NOTABLE_FOR_FAULTS 0.05
#define NOTABLE_DRIFT 0.4 /* a migration alone can move a quarter */
#define NOTABLE_BYTES (1 << 20)
#define NOTABLE_EXCESS 1.4 /* what a pool holds, over what is in use */
/* What the pool region holds over its blocks in use, when the delays are spread widely. */
#define REGION_EXCESS 1.2
/* The kernel's time has other causes too, so no more than this is put down to faults. */
#define MOST_FAULT_SECONDS 3e-6
#define MOST_SECONDS_TO_ZERO_A_BYTE 1e-9
#define LONG_WAIT 20e-6

enum {
    BODY_HEADER = 24, /* before the payload */
    FEWEST_POINTS = 8
};

static bool has_pool(const analysis *analysis, const char *name)
{
    return is_named(analysis->config.pool, name);
}

static void suggest_pool(finding *found, const char *pool)
{
    APPEND_TEXT(found->remedy.options, "--pool %s", pool);
}

void find_pool_misses(analysis *analysis)
{
    double cost = (double)analysis->usage.pool_miss_ns * 1e-9 / analysis->config.workers;
    if (!(analysis->pool.hit_rate < 0.95 && is_notable(analysis, cost, NOTABLE_FOR_POOL)))
        return;
    finding *found = add_finding(
        analysis, "pool-misses", cost,
        "Pool %.200s misses in %s of %s allocations. The trips to its depot take %s of the time.",
        analysis->config.pool, words_percent(1 - analysis->pool.hit_rate).text,
        words_count(analysis->pool.allocations).text, share_of_wall(analysis, cost).text);
    advise(found, true,
           !has_pool(analysis, "per-worker")
               ? "The pool per-worker trades in large batches."
               : "Send smaller payloads, which are pooled in larger batches.");
}

/* The depot grows under its lock, so a few long waits for that are waits for the kernel. */
static double waiting_for_growth(const analysis *analysis)
{
    const pool_behaviour *pool = &analysis->pool;
    return has_pool(analysis, "per-worker") && pool->lock_wait_time > LONG_WAIT * pool->lock_waits
               ? pool->lock_wait_time
               : 0;
}

static void find_contended_lock(analysis *analysis)
{
    double cost =
        (analysis->pool.lock_wait_time - waiting_for_growth(analysis)) / analysis->config.workers;
    if (!is_notable(analysis, cost, NOTABLE_FOR_POOL))
        return;
    finding *found = add_finding(
        analysis, "pool-lock", cost,
        "A thread found the lock of pool %.200s taken %s times, and waiting takes %s of the time.",
        analysis->config.pool, words_number(analysis->pool.lock_waits).text,
        share_of_wall(analysis, cost).text);
    bool is_default = has_pool(analysis, "per-worker");
    advise(found, true,
           is_default ? "`--pool owner` returns blocks of up to 8 KiB with no lock."
                      : "`--pool per-worker` takes its lock only once for a batch of blocks.");
    suggest_pool(found, is_default ? "owner" : "per-worker");
    if (found->cost < whole_time(analysis))
        found->remedy.gain = whole_time(analysis) / (whole_time(analysis) - found->cost);
}

/* Its cost is the pool's calls. The cache misses on the bodies themselves cannot be seen. */
static void find_drift(analysis *analysis, const memory_figures *memory)
{
    const pool_behaviour *pool = &analysis->pool;
    if (!(memory->drift >= NOTABLE_DRIFT) || analysis->wall < SHORTEST_NOTABLE)
        return;
    double calls = pool->allocation_cost.mean + pool->free_cost.mean;
    finding *found = add_finding(
        analysis, "pool-drift",
        memory->drift * (double)pool->allocations * calls / analysis->config.workers,
        "%s of the bodies' bytes drift one way, mostly from thread %u, which allocates them, to "
        "thread %u, which frees them. So the sender always writes to memory that is in another's "
        "cache.",
        words_percent(memory->drift).text, memory->source_thread, memory->sink_thread);
    if (!has_pool(analysis, "per-worker") && !has_pool(analysis, "owner")) {
        advise(found, true, "`--pool per-worker` brings the blocks back in batches.");
        suggest_pool(found, "per-worker");
    } else if (!minds_lookahead(analysis) && !analysis->detail.is_hosted) {
        advise(found, true, "`--mapping auto` keeps linked LPs together.");
        APPEND_TEXT(found->remedy.options, "--mapping auto");
    } else if (has_pool(analysis, "per-worker")) {
        advise(found, true,
               "`--pool owner` sends them back with no lock, which may gain a little.");
        suggest_pool(found, "owner");
    }
    advise(found, true, "Nothing drifts between LPs that are on one worker.");
}

/* Beside all the memory that the run would have had with no recording. */
static bool is_much(const memory_figures *memory, double bytes)
{
    return bytes >= NOTABLE_BYTES && bytes >= NOTABLE * ((double)memory->peak_resident -
                                                         (double)memory->peak[MEMORY_TRACING]);
}

static double wasted_bytes(const pool_holder_record *holder)
{
    return fmax(0, (double)holder->peak_bytes *
                       (holder_mean_block(holder) / holder_mean_size(holder) - 1));
}

static void advise_packing(finding *found, const analysis *analysis,
                           const pool_holder_record *holder)
{
    double size = holder_mean_size(holder);
    double packed = ceil(size / 16) * 16 * REGION_EXCESS;
    if (has_pool(analysis, "region") || holder->dated < holder->allocations ||
        !(packed <= 0.8 * holder_mean_block(holder)))
        return;
    advise(found, true, "`--pool region` packs them closely, though it may be slower.");
    suggest_pool(found, "region");
}

static void explain_wasteful_sizes(finding *found, const analysis *analysis,
                                   const pool_holder_record *worst)
{
    double size = holder_mean_size(worst);
    APPEND_TEXT(found->message, " A body for %s has %s bytes on average, and its block has %s.",
                analysis_holder_name(analysis, worst).text, words_number(size).text,
                words_number(holder_mean_block(worst)).text);
    double smaller = floor((size - 1) / CACHE_LINE) * CACHE_LINE;
    advise(found, smaller > 0 && worst->kind != HOLDER_PROCESSES,
           "A payload of at most %s bytes would fit a block of %s.",
           words_number(smaller - BODY_HEADER).text, words_number(smaller).text);
    advise_packing(found, analysis, worst);
    advise(found, found->advice[0] == '\0', "Keep fewer such events pending.");
}

static void find_waste(analysis *analysis, const memory_figures *memory)
{
    double held = (double)analysis->pool.peak_bytes;
    double in_use = analysis->pool.peak_in_use;
    if (!(held >= NOTABLE_EXCESS * in_use && is_much(memory, held - in_use)))
        return;
    finding *found =
        add_finding(analysis, "pool-waste", 0, "Pool %.200s holds %s for %s in use.",
                    analysis->config.pool, words_size(held).text, words_size(in_use).text);
    const pool_holder_record *worst = memory->holders;
    double wasted = 0;
    for (size_t i = 0; i < memory->holder_count; i++) {
        wasted += wasted_bytes(&memory->holders[i]);
        worst =
            wasted_bytes(&memory->holders[i]) > wasted_bytes(worst) ? &memory->holders[i] : worst;
    }
    if (wasted >= (held - in_use) / 2) {
        explain_wasteful_sizes(found, analysis, worst);
        return;
    }
    APPEND_TEXT(found->message, worst->block_bytes > 0 ? " Most of the rest lies idle."
                                                       : " The rest is rounding, or lies idle.");
    bool is_default = has_pool(analysis, "per-worker");
    advise(found, true,
           is_default ? "The sizes in use change during the run, and `--pool region` reuses memory "
                        "for any size."
                      : "`--pool per-worker` has fine sizes, and shares what it does not need.");
    suggest_pool(found, is_default ? "region" : "per-worker");
}

/* A holder, or if that is NULL a part of the memory. */
typedef struct pile {
    const pool_holder_record *holder;
    size_t part;
} pile;

static double pile_bytes(pile pile, const memory_point *point)
{
    return (double)(pile.holder != NULL ? holder_bytes_at(pile.holder, point)
                                        : point->bytes[pile.part]);
}

/* The least that it was in one quarter of the simulated time, from the sample before that on. Wall
 * time would not do, since clusters that fill up one after another look like one that never stops.
 */
static double least_in_quarter(const memory_figures *memory, pile pile, int quarter)
{
    double length = memory->points[memory->point_count - 1].gst / 4;
    double least = NAN;
    for (const memory_point *point = memory->points; point < memory->points + memory->point_count;
         point++) {
        if (point->gst < quarter * length)
            least = pile_bytes(pile, point);
        else if (point->gst <= (quarter + 1) * length)
            least = fmin(least, pile_bytes(pile, point));
    }
    return least;
}

/* A tide that comes and goes is no pile, and nor is a level that has settled. The last sample is
 * left out, since it counts the results too. */
static bool piles_up(const memory_figures *memory, pile pile)
{
    double base = pile.holder != NULL ? 0 : pile_bytes(pile, memory->points);
    double second = least_in_quarter(memory, pile, 1) - base;
    double third = least_in_quarter(memory, pile, 2) - base;
    double fourth = least_in_quarter(memory, pile, 3) - base;
    double last = pile_bytes(pile, &memory->points[memory->point_count - 2]) - base;
    return third > 1.25 * second && fourth > 1.1 * third && last > 1.05 * fourth &&
           is_much(memory, last - second);
}

static void advise_on_part(finding *found, size_t part)
{
    advise(found, part == MEMORY_BODIES || part == MEMORY_QUEUES,
           "Keep fewer events pending, or send smaller payloads.");
    advise(found, part == MEMORY_STATE, "Keep less with ls_resize, such as in a queue that grows.");
    advise(found, part == MEMORY_STACKS, "Keep fewer processes alive at once.");
    advise(found, part == MEMORY_OTHER, "See whether the model calls malloc, and leaks.");
}

static void find_growing_part(analysis *analysis, const memory_figures *memory)
{
    static const size_t parts[] = {MEMORY_STATE, MEMORY_STACKS, MEMORY_OTHER};
    for (const size_t *part = parts; part < parts + COUNT_OF(parts); part++) {
        if (!piles_up(memory, (pile){NULL, *part}))
            continue;
        advise_on_part(
            add_finding(analysis, "pile-up", 0,
                        "The memory's part `%s` grows throughout the run, to %s. A longer run "
                        "will need more memory.",
                        memory_part_names[*part], words_bytes(memory->peak[*part]).text),
            *part);
        return;
    }
}

static void find_pile_up(analysis *analysis, const memory_figures *memory)
{
    const pool_holder_record *holder = memory->holders;
    while (holder < memory->holders + memory->holder_count && !piles_up(memory, (pile){holder, 0}))
        holder++;
    if (holder == memory->holders + memory->holder_count) {
        find_growing_part(analysis, memory);
        return;
    }
    finding *found = add_finding(
        analysis, "pile-up", 0,
        "The blocks for %s pile up throughout the run, to about %s of them in %s. A longer run "
        "will need more memory.",
        analysis_holder_name(analysis, holder).text,
        words_number((double)holder->peak_bytes / holder_mean_size(holder)).text,
        words_bytes(holder->peak_bytes).text);
    if (holder->kind == HOLDER_PROCESSES)
        advise(found, true, "Processes queue for a resource or store faster than it serves them.");
    else if (holder->dated < holder->allocations)
        advise(found, true,
               "See whether the LP's processes take these events as fast as they come.");
    else
        advise(found, true,
               "They are sent %s ahead on average. See whether they multiply, or are sent ever "
               "further ahead; if so, send only the next one.",
               words_number(holder_mean_lifetime(holder)).text);
    advise_packing(found, analysis, holder);
}

static void advise_on_growth(finding *found, const analysis *analysis, size_t part)
{
    bool has_huge_pages = has_pool(analysis, "per-worker") || has_pool(analysis, "global") ||
                          has_pool(analysis, "owner") || has_pool(analysis, "region");
    if (part == MEMORY_BODIES && !has_huge_pages) {
        advise(found, true, "`--pool per-worker` grows by huge pages, and holds little idle.");
        suggest_pool(found, "per-worker");
    }
    advise(found,
           analysis->protocol.declared.traits.optimistic && part != MEMORY_STATE &&
               part != MEMORY_OTHER,
           "Events are kept, with their history, until GVT has passed the next saved state. So "
           "a shorter --optimism or --save-every keeps less.");
    advise_on_part(found, part);
    advise(found, true, "If the memory levels off, this counts for less in a longer run.");
}

static double growth_of(const memory_figures *memory, size_t part)
{
    return (double)memory->peak[part] - (double)memory->points[0].bytes[part];
}

static void find_page_faults(analysis *analysis, const memory_figures *memory)
{
    static const size_t parts[] = {MEMORY_STATE,  MEMORY_STACKS,  MEMORY_QUEUES,
                                   MEMORY_BODIES, MEMORY_HISTORY, MEMORY_OTHER};
    size_t most = parts[0];
    double growth = 0;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        growth += growth_of(memory, parts[i]);
        most = growth_of(memory, parts[i]) > growth_of(memory, most) ? parts[i] : most;
    }
    double faults = (double)analysis->usage.minor_faults;
    double in_kernel = fmin((double)analysis->usage.system_ns * 1e-9,
                            faults * MOST_FAULT_SECONDS + growth * MOST_SECONDS_TO_ZERO_A_BYTE);
    double cost = (in_kernel + waiting_for_growth(analysis)) / analysis->config.workers;
    if (!is_much(memory, growth / 5) || !is_notable(analysis, cost, NOTABLE_FOR_FAULTS))
        return;
    finding *found = add_finding(
        analysis, "page-faults", cost,
        "The memory grows by %s during the run, and the part `%s` by %s. That takes %s page "
        "faults, and up to %s of the time.",
        words_size(growth).text, memory_part_names[most], words_size(growth_of(memory, most)).text,
        words_number(faults).text, share_of_wall(analysis, cost).text);
    advise_on_growth(found, analysis, most);
}

void find_memory_troubles(analysis *analysis)
{
    const memory_figures *memory = analysis->watched_memory;
    find_contended_lock(analysis);
    if (memory == NULL || memory->holder_count == 0)
        return;
    find_drift(analysis, memory);
    if (memory->point_count >= FEWEST_POINTS) {
        find_page_faults(analysis, memory);
        find_pile_up(analysis, memory);
    }
    find_waste(analysis, memory);
}
