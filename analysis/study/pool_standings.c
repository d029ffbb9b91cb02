#include "analysis/study/pool_standings.h"

#include <math.h>
#include <string.h>

#include "analysis/report/text/table.h"
#include "analysis/report/text/text.h"
#include "analysis/sweep/summary.h"
#include "analysis/sweep/summary_text.h"
#include "core/base/text/text.h"
#include "core/pools/pool.h"

/* Resident peaks that are within this factor count as equal. */
#define LIKE_SIZE 1.03

static bool is_sound(const json_t *cell)
{
    return text_at(cell, "error") == NULL && json_is_true(json_object_get(cell, "digest_agrees")) &&
           !isnan(cell_median(cell, "wall_seconds"));
}

static bool is_slower(const json_t *cell)
{
    const char *verdict = text_at(cell, "verdict");
    return verdict != NULL && strcmp(verdict, "slower") == 0;
}

/* Its time over the leader's. A cell with no rival has no such figure. */
static double relative(const json_t *cell, const char *part)
{
    double ratio = number_at(json_object_get(cell, "relative_time"), part);
    return isnan(ratio) ? 1 : ratio;
}

static bool is_quicker(const json_t *a, const json_t *b)
{
    return is_slower(b) && (!is_slower(a) || relative(a, "high") < relative(b, "low"));
}

static bool is_smaller(const json_t *a, const json_t *b)
{
    return LIKE_SIZE * cell_median(a, "peak_rss_bytes") < cell_median(b, "peak_rss_bytes");
}

/* It is clearly better in one way, and no worse in the other. */
static bool beats(const json_t *a, const json_t *b)
{
    bool is_as_quick = !is_slower(a) || relative(a, "median") <= relative(b, "median");
    return is_quicker(a, b) ? !is_smaller(b, a) : is_as_quick && is_smaller(a, b);
}

static bool mark_unbeaten(json_t *cells, rivalry rivalry)
{
    bool is_whole = true;
    for (size_t i = 0; i < json_array_size(cells); i++) {
        json_t *cell = json_array_get(cells, i);
        bool is_unbeaten = is_sound(cell);
        for (size_t j = 0; is_unbeaten && j < json_array_size(cells); j++) {
            const json_t *rival = json_array_get(cells, j);
            is_unbeaten = !cells_are_rivals(rival, cell, rivalry.group_key) || !is_sound(rival) ||
                          !beats(rival, cell);
        }
        if (cell_option(cell, "pool") != NULL)
            is_whole &= json_object_set_new(cell, "unbeaten", json_boolean(is_unbeaten)) == 0;
    }
    return is_whole;
}

/* How one pool did on one flow, over the backends. */
typedef struct standing {
    const char *pool;
    double mean_time; /* relative, and geometric */
    size_t losses;    /* backends on which it was clearly slower than the quickest */
    bool is_unbeaten; /* on some backend */
    bool is_whole;
} standing;

static bool has_pool(const json_t *cell, size_t baseline, const char *pool)
{
    const char *own = cell_option(cell, "pool");
    return cell_index(cell, "baseline") == baseline && own != NULL && strcmp(own, pool) == 0;
}

static standing stand(const json_t *cells, size_t baseline, const char *pool)
{
    standing standing = {pool, .is_whole = true};
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const json_t *cell = json_array_get(cells, i);
        if (!has_pool(cell, baseline, pool))
            continue;
        standing.mean_time += log(relative(cell, "median"));
        standing.losses += is_slower(cell);
        standing.is_unbeaten |= json_is_true(json_object_get(cell, "unbeaten"));
        standing.is_whole &= is_sound(cell);
        count++;
    }
    standing.mean_time = exp(standing.mean_time / (double)count);
    standing.is_whole &= count > 0;
    return standing;
}

/* The standing of the cell's pool, if this is the flow's first cell to have it. */
static standing stand_at(const json_t *cells, size_t baseline, size_t index)
{
    const char *pool = cell_option(json_array_get(cells, index), "pool");
    size_t first = 0;
    while (pool != NULL && first <= index &&
           !has_pool(json_array_get(cells, first), baseline, pool))
        first++;
    return pool != NULL && first == index ? stand(cells, baseline, pool) : (standing){0};
}

/* The default stands unless it clearly lost somewhere, and another was quicker over all. */
static standing choose(const json_t *cells, size_t baseline)
{
    standing usual = stand(cells, baseline, pool_strategies[0]->name);
    standing best = usual;
    for (size_t i = 0; i < json_array_size(cells); i++) {
        standing own = stand_at(cells, baseline, i);
        best = own.is_whole && (!best.is_whole || own.mean_time < best.mean_time) ? own : best;
    }
    return usual.is_whole && usual.losses == 0 ? usual : best;
}

static json_t *recommend(const json_t *cells, size_t baseline)
{
    standing chosen = choose(cells, baseline);
    json_t *times = json_object();
    json_t *ties = json_array();
    json_t *unbeaten = json_array();
    for (size_t i = 0; i < json_array_size(cells); i++) {
        standing own = stand_at(cells, baseline, i);
        if (!own.is_whole)
            continue;
        json_object_set_new(times, own.pool, json_figure(own.mean_time / chosen.mean_time));
        if (own.losses == 0 && strcmp(own.pool, chosen.pool) != 0)
            json_array_append_new(ties, json_string(own.pool));
        if (own.is_unbeaten)
            json_array_append_new(unbeaten, json_string(own.pool));
    }
    const json_t *first =
        json_array_get(cells, baseline + 1 < json_array_size(cells) ? baseline + 1 : baseline);
    const char *flow =
        text_at(first, "label") != NULL ? text_at(first, "label") : text_at(first, "model");
    return JSON_OBJECT({"flow", json_string(flow)}, {"baseline", json_count(baseline)},
                       {"pool", chosen.is_whole ? json_string(chosen.pool) : json_null()},
                       {"ties", ties}, {"unbeaten", unbeaten}, {"relative_time", times});
}

status pool_standings_conclude(experiment *experiment, json_t *summary, failure *failure)
{
    if (!mark_unbeaten(json_object_get(summary, "cells"), experiment->rivalry))
        return out_of_memory(failure);
    return study_conclude_each(summary, "recommendations", recommend, failure);
}

/* The table is too wide for an interval, so a cost that has a wide one is marked as rough. */
static words call_cost(const json_t *watched, const char *key, const char *high_key)
{
    double mean = number_at(watched, key);
    words cost = {""};
    APPEND_TEXT(cost.text, "%s%.90s", is_rough_cost(mean, number_at(watched, high_key)) ? "~" : "",
                words_seconds(mean).text);
    return cost;
}

static words relative_time(const json_t *cell)
{
    words time = words_speedup(relative(cell, "median"));
    if (relative(cell, "low") < relative(cell, "high"))
        APPEND_TEXT(time.text, " (%.2f to %.2f)", relative(cell, "low"), relative(cell, "high"));
    return time;
}

static void add_times(table *table, const json_t *cell)
{
    TABLE_ROW(
        table, cell_option(cell, "backend"), cell_option(cell, "pool"),
        words_number(number_at(cell, "runs")).text,
        words_number(1e9 * cell_median(cell, "wall_seconds") / number_at(cell, "events")).text,
        relative_time(cell).text, remark_on(cell),
        words_size(cell_median(cell, "peak_rss_bytes")).text,
        json_is_true(json_object_get(cell, "unbeaten")) ? "unbeaten" : "");
}

static void add_reasons(table *table, const json_t *cell)
{
    const json_t *analysis = json_object_get(cell, "analysis");
    const json_t *pool = json_object_get(analysis, "pool");
    const json_t *watched = json_object_get(pool, "watched");
    const json_t *misses = json_object_get(json_object_get(analysis, "counters"), "cache-misses");
    TABLE_ROW(table, cell_option(cell, "backend"), cell_option(cell, "pool"),
              words_percent(number_at(pool, "hit_rate")).text,
              call_cost(watched, "hit_seconds", "hit_seconds_high").text,
              call_cost(watched, "miss_seconds", "miss_seconds_high").text,
              call_cost(watched, "free_seconds", "free_seconds_high").text,
              words_percent(number_at(watched, "remote_free_share")).text,
              words_number(number_at(watched, "lock_waits")).text,
              words_size(number_at(watched, "peak_held_bytes")).text,
              words_size(number_at(watched, "peak_in_use_bytes")).text,
              words_number(number_at(json_object_get(analysis, "kernel"), "minor_faults")).text,
              words_number(number_at(misses, "per_event")).text);
}

static void print_flow(const json_t *cells, const json_t *recommendation, FILE *out)
{
    table times = table_start("llrrllrl");
    table reasons = table_start("llr");
    TABLE_ROW(&times, "backend", "pool", "runs", "ns/event", "relative time", "", "peak memory");
    TABLE_ROW(&reasons, "backend", "pool", "hit rate", "a hit", "a miss", "a free", "remote",
              "lock waits", "held", "in use", "faults", "cache misses");
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const json_t *cell = json_array_get(cells, i);
        if (cell_index(cell, "baseline") != cell_index(recommendation, "baseline") ||
            cell_option(cell, "pool") == NULL)
            continue;
        add_times(&times, cell);
        add_reasons(&reasons, cell);
    }
    print_plain(text_at(recommendation, "flow"), out);
    table_finish(&times, "", out);
    table_finish(&reasons, "", out);
    fputc('\n', out);
}

static void print_recommendation(const json_t *recommendation, FILE *out)
{
    const char *pool = text_at(recommendation, "pool");
    print_plain(pool != NULL ? pool : "none, since no pool ran everywhere", out);
    study_print_ties(recommendation, out);
}

static void print_unbeaten(const json_t *recommendation, FILE *out)
{
    study_print_names(json_object_get(recommendation, "unbeaten"), "", out);
}

static void print_each(const json_t *recommendations, const char *title,
                       void (*print)(const json_t *recommendation, FILE *out), FILE *out)
{
    fputs(title, out);
    for (size_t i = 0; i < json_array_size(recommendations); i++) {
        fputs("  ", out);
        print_plain(text_at(json_array_get(recommendations, i), "flow"), out);
        fputs(": ", out);
        print(json_array_get(recommendations, i), out);
    }
}

void pool_standings_print(const json_t *summary, FILE *out)
{
    const json_t *recommendations = json_object_get(summary, "recommendations");
    for (size_t i = 0; i < json_array_size(recommendations); i++)
        print_flow(json_object_get(summary, "cells"), json_array_get(recommendations, i), out);
    print_each(recommendations, "No other pool beats these on both time and memory\n",
               print_unbeaten, out);
    print_each(recommendations, "\nRecommended\n", print_recommendation, out);
}
