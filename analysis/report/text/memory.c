/* The pool and the rest of the memory, as text. */
#include "analysis/report/text/table.h"
#include "analysis/report/text/text.h"
#include "core/base/text/text.h"

enum {
    SHOWN_HOLDERS = 10
};

#define NARROW_INTERVAL 0.1 /* of the mean, on either side */
#define LEAST_SHOWN_SHARE 0.005
#define MOST_OVERCOUNT 1.05

bool is_rough_cost(double mean, double high)
{
    return high - mean > fmax(NARROW_INTERVAL * mean, 1e-9);
}

static void add_cost(table *table, const char *label, timed_cost cost)
{
    words interval = {""};
    if (is_rough_cost(cost.mean, cost.high))
        APPEND_TEXT(interval.text, "(%.90s)", words_interval(cost.low, cost.high).text);
    TABLE_ROW(table, label, words_seconds(cost.mean).text, interval.text);
}

static void print_pool(const analysis *analysis, FILE *out)
{
    const pool_behaviour *pool = &analysis->pool;
    bool opaque = analysis->config.pool_opaque;
    table table = table_start("lrl");
    TABLE_ROW(&table, "allocations", words_count(pool->allocations).text);
    TABLE_ROW(&table, "misses", opaque ? words_number(NAN).text : words_count(pool->misses).text);
    TABLE_ROW(&table, "hit rate", words_percent(pool->hit_rate).text);
    TABLE_ROW(&table, "peak size", words_bytes(pool->peak_bytes).text);
    if (!isnan(pool->peak_in_use)) {
        TABLE_ROW(&table, "peak in use", words_size(pool->peak_in_use).text);
        add_cost(&table, "an allocation takes", pool->allocation_cost);
        add_cost(&table, "  a hit", pool->hit_cost);
        add_cost(&table, "  a miss", pool->miss_cost);
        add_cost(&table, "a free takes", pool->free_cost);
        TABLE_ROW(&table, "remote frees", words_percent(pool->remote_frees).text);
        if (analysis->watched_memory != NULL)
            TABLE_ROW(&table, "bytes drifting one way",
                      words_percent(analysis->watched_memory->drift).text);
        TABLE_ROW(&table, "lock waits", words_number(pool->lock_waits).text);
    }
    TABLE_ROW(&table, "events mailed", words_count(analysis->mail).text);
    table_finish(&table, "Pool and mail", out);
}

static void print_peak(const memory_figures *memory, FILE *out)
{
    table table = table_start("lrrl");
    double all = 0;
    for (size_t part = 0; part < MEMORY_SHARES; part++) {
        double share = (double)memory->peak[part] / (double)memory->peak_resident;
        all += share;
        if (memory->peak[part] > 0)
            TABLE_ROW(&table, memory_part_names[part], words_bytes(memory->peak[part]).text,
                      words_percent(share).text, words_bar(share).text);
    }
    fprintf(out, "\nMemory at its peak of %s", words_bytes(memory->peak_resident).text);
    table_finish(&table, "", out);
    if (all > MOST_OVERCOUNT)
        fputs("  The parts exceed the peak, since some of their memory has never been touched.\n",
              out);
}

static void print_holders(const analysis *analysis, FILE *out)
{
    const memory_figures *memory = analysis->watched_memory;
    table table = table_start("lr");
    TABLE_ROW(&table, "", "peak in use", "allocations", "mean size", "its block", "mean lifetime");
    for (size_t i = 0; i < memory->holder_count && i < SHOWN_HOLDERS; i++) {
        const pool_holder_record *holder = &memory->holders[i];
        TABLE_ROW(&table, analysis_holder_name(analysis, holder).text,
                  words_bytes(holder->peak_bytes).text, words_count(holder->allocations).text,
                  words_size(holder_mean_size(holder)).text,
                  words_size(holder_mean_block(holder)).text,
                  words_number(holder_mean_lifetime(holder)).text);
    }
    table_finish(&table, "Holders of the pool's blocks, the largest first", out);
}

/* Rare ranges are shown together with the next. */
static void print_distribution(const block_distribution *all, const char *title, FILE *out)
{
    double total = 0;
    for (size_t i = 0; i < all->count; i++)
        total += (double)all->ranges[i].count;
    table table = table_start("rlrrl");
    double left = total;
    for (size_t first = 0, last = 0; first < all->count; first = ++last) {
        double count = (double)all->ranges[last].count;
        while (last + 1 < all->count && fmin(count, left - count) < LEAST_SHOWN_SHARE * total)
            count += (double)all->ranges[++last].count;
        left -= count;
        TABLE_ROW(&table, words_number(all->ranges[first].from).text, "to",
                  words_number(all->ranges[last].to).text, words_percent(count / total).text,
                  words_bar(count / total).text);
    }
    table_finish(&table, title, out);
}

void text_memory(const analysis *analysis, FILE *out)
{
    const memory_figures *memory = analysis->watched_memory;
    print_pool(analysis, out);
    if (memory == NULL)
        return;
    print_peak(memory, out);
    if (memory->holder_count == 0)
        return;
    print_holders(analysis, out);
    print_distribution(&memory->sizes, "Sizes of the blocks asked for, in bytes", out);
    print_distribution(&memory->lifetimes, "Lifetimes of events, in simulated time", out);
}
