/* Every pool strategy, on patterns that stress them differently. */
#include <math.h>
#include <string.h>

#include "analysis/report/text/table.h"
#include "analysis/study/study.h"
#include "analysis/sweep/summary.h"
#include "analysis/sweep/summary_text.h"
#include "core/base/text/words.h"
#include "core/run/backend.h"

static const struct {
    const char *label, *model, *axes, *end, *quick_end;
} patterns[] = {
    {"one-way", "factory", "{\"p.tick\": [\"0\"]}", "4000", "300"},
    {"uniform", "phold", "{}", "250", "20"},
    {"hot spot", "phold", "{\"p.hot\": [\"0.2\"]}", "200", "20"},
    {"mixed sizes", "phold", "{\"p.payload\": [\"2048\"], \"p.mixed\": [\"1\"]}", "120", "10"},
};

/* The pools that are installed, and the parallel backends. */
static json_t *make_axes(bool is_quick, json_t *notes)
{
    json_t *pools = json_array();
    json_t *parallel = json_array();
    for (const choice *const *pool = pool_strategies; *pool != NULL; pool++) {
        failure missing;
        if (pool_check(*pool, NULL, &missing) == STATUS_OK)
            json_array_append_new(pools, json_string((*pool)->name));
        else
            json_array_append_new(
                notes, json_sprintf("%s is left out: %s", (*pool)->name, missing.message));
    }
    for (const choice *const *row = backends; *row != NULL && (!is_quick || row == backends);
         row++) {
        if (((const backend *)*row)->own_protocol == NULL)
            json_array_append_new(parallel, json_string((*row)->name));
    }
    return JSON_OBJECT({"backend", parallel}, {"pool", pools});
}

static status plan_pools(const study_request *request, experiment *experiment, json_t *notes,
                         failure *failure)
{
    counter_plan counters;
    counter_plan_make(&counters, "cache-misses");
    if (counters.count == 0)
        json_array_append_new(notes, json_sprintf("going on without %s", counters.problems));
    experiment->records = true;
    experiment->wishes = (recording){.watches_pool = true, .counters = "cache-misses"};
    experiment->group_key = "backend";
    json_t *axes = make_axes(request->is_quick, notes);
    status status = axes != NULL ? STATUS_OK : out_of_memory(failure);
    if (status == STATUS_OK && request->model != NULL)
        status =
            study_add(experiment, request, request->model, NULL, "{}", json_incref(axes), failure);
    for (size_t i = 0; status == STATUS_OK && request->model == NULL && i < COUNT_OF(patterns);
         i++) {
        json_object_set_new(
            axes, "end",
            json_pack("[s]", request->is_quick ? patterns[i].quick_end : patterns[i].end));
        status = study_add(experiment, request, patterns[i].model, patterns[i].label,
                           patterns[i].axes, json_incref(axes), failure);
    }
    json_decref(axes);
    return status;
}

/* How one pool did on one pattern, over the backends. */
typedef struct standing {
    const char *pool;
    double mean_seconds; /* geometric */
    size_t losses;       /* backends on which it was clearly slower than the quickest */
    bool is_whole;
} standing;

static standing stand(const json_t *cells, size_t baseline, const char *pool)
{
    standing standing = {pool, 0, 0, true};
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const json_t *cell = json_array_get(cells, i);
        const char *verdict = text_at(cell, "verdict");
        if (cell_index(cell, "baseline") != baseline || cell_option(cell, "pool") == NULL ||
            strcmp(cell_option(cell, "pool"), pool) != 0)
            continue;
        standing.mean_seconds += log(cell_median(cell, "wall_seconds"));
        standing.losses += verdict != NULL && strcmp(verdict, "slower") == 0;
        standing.is_whole &=
            text_at(cell, "error") == NULL && json_is_true(json_object_get(cell, "digest_agrees"));
        count++;
    }
    standing.mean_seconds = exp(standing.mean_seconds / (double)count);
    standing.is_whole &= !isnan(standing.mean_seconds);
    return standing;
}

/* The default stands unless it clearly lost somewhere, and another was quicker over all. */
static json_t *recommend(const json_t *cells, size_t baseline)
{
    standing usual = stand(cells, baseline, pool_strategies[0]->name);
    standing best = usual;
    for (const choice *const *pool = pool_strategies; *pool != NULL; pool++) {
        standing own = stand(cells, baseline, (*pool)->name);
        best =
            own.is_whole && (!best.is_whole || own.mean_seconds < best.mean_seconds) ? own : best;
    }
    standing chosen = usual.is_whole && usual.losses == 0 ? usual : best;
    json_t *relative = json_object();
    json_t *ties = json_array();
    for (const choice *const *pool = pool_strategies; *pool != NULL; pool++) {
        standing own = stand(cells, baseline, (*pool)->name);
        if (own.is_whole)
            json_object_set_new(relative, own.pool,
                                json_figure(own.mean_seconds / chosen.mean_seconds));
        if (own.is_whole && own.losses == 0 && own.pool != chosen.pool)
            json_array_append_new(ties, json_string(own.pool));
    }
    const json_t *first =
        json_array_get(cells, baseline + 1 < json_array_size(cells) ? baseline + 1 : baseline);
    const char *pattern =
        text_at(first, "label") != NULL ? text_at(first, "label") : text_at(first, "model");
    return JSON_OBJECT({"flow", json_string(pattern)}, {"baseline", json_count(baseline)},
                       {"pool", chosen.is_whole ? json_string(chosen.pool) : json_null()},
                       {"ties", ties}, {"relative_time", relative});
}

static status conclude_pools(experiment *experiment, json_t *summary, failure *failure)
{
    (void)experiment;
    return study_conclude_each(summary, "recommendations", recommend, failure);
}

static void add_row(table *table, const json_t *cell)
{
    const json_t *analysis = json_object_get(cell, "analysis");
    const json_t *pool = json_object_get(analysis, "pool");
    const json_t *watched = json_object_get(pool, "watched");
    TABLE_ROW(
        table, cell_option(cell, "backend"), cell_option(cell, "pool"),
        words_number(1e9 * cell_median(cell, "wall_seconds") / number_at(cell, "events")).text,
        remark_on(cell), words_percent(number_at(pool, "hit_rate")).text,
        words_seconds(number_at(watched, "hit_seconds")).text,
        words_seconds(number_at(watched, "miss_seconds")).text,
        words_percent(number_at(watched, "remote_free_share")).text,
        words_number(number_at(watched, "lock_waits")).text,
        words_size(number_at(watched, "peak_held_bytes")).text,
        words_size(number_at(watched, "peak_in_use_bytes")).text,
        words_number(number_at(json_object_get(analysis, "kernel"), "minor_faults")).text,
        words_number(
            number_at(json_object_get(json_object_get(analysis, "counters"), "cache-misses"),
                      "per_event"))
            .text);
}

static void print_recommendation(const json_t *recommendation, FILE *out)
{
    const char *pool = text_at(recommendation, "pool");
    fputs("  ", out);
    print_plain(text_at(recommendation, "flow"), out);
    fprintf(out, ": %s", pool != NULL ? pool : "none, since no pool ran everywhere");
    study_print_ties(recommendation, out);
}

static void print_pools(const json_t *summary, FILE *out)
{
    const json_t *cells = json_object_get(summary, "cells");
    const json_t *recommendations = json_object_get(summary, "recommendations");
    for (size_t pattern = 0; pattern < json_array_size(recommendations); pattern++) {
        const json_t *recommendation = json_array_get(recommendations, pattern);
        table table = table_start("llrlr");
        TABLE_ROW(&table, "backend", "pool", "ns/event", "", "hit rate", "a hit", "a miss",
                  "remote", "lock waits", "held", "in use", "faults", "cache misses");
        for (size_t i = 0; i < json_array_size(cells); i++) {
            const json_t *cell = json_array_get(cells, i);
            if (cell_index(cell, "baseline") == cell_index(recommendation, "baseline") &&
                cell_option(cell, "pool") != NULL)
                add_row(&table, cell);
        }
        print_plain(text_at(recommendation, "flow"), out);
        table_finish(&table, "", out);
        fputc('\n', out);
    }
    fputs("Recommended\n", out);
    for (size_t pattern = 0; pattern < json_array_size(recommendations); pattern++)
        print_recommendation(json_array_get(recommendations, pattern), out);
}

const study pools_study = {
    .choice = {"pools", "every memory pool on four flows, or on your model"},
    .takes_model = true,
    .plan = plan_pools,
    .conclude = conclude_pools,
    .print = print_pools,
};
