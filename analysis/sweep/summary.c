#include "analysis/sweep/summary.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/report/json/json_value.h"
#include "analysis/sweep/plan.h"
#include "analysis/sweep/responses.h"
#include "analysis/sweep/timing/estimate.h"
#include "analysis/sweep/timing/race.h"
#include "core/base/memory.h"

typedef struct samples {
    double *seconds; /* by round */
    size_t count;
    size_t capacity;
    double *bytes; /* the resident peaks */
    size_t bytes_capacity;
    double median;
    json_t *first; /* result; these three are borrowed from the logbook */
    json_t *analysis;
    json_t *error;
    bool disagrees;
} samples;

double cell_median(const json_t *cell, const char *figure)
{
    return number_at(json_object_get(cell, figure), "median");
}

static bool add_entry(samples *samples, const json_t *entry)
{
    json_t *result = json_object_get(entry, "result");
    samples->error = json_object_get(entry, "error"); /* a later success clears it */
    if (json_object_get(entry, "analysis") != NULL)
        samples->analysis = json_object_get(entry, "analysis");
    if (result == NULL)
        return true;
    if (!ARRAY_RESERVE(samples->seconds, samples->capacity, samples->count + 1) ||
        !ARRAY_RESERVE(samples->bytes, samples->bytes_capacity, samples->count + 1))
        return false;
    samples->bytes[samples->count] = number_at(result, "peak_rss_bytes");
    samples->seconds[samples->count++] = number_at(result, "wall_seconds");
    samples->first = samples->first != NULL ? samples->first : result;
    return true;
}

/* Against the twin's first run, or the cell's own if the twin has none. */
static void check_digest(samples *all, const json_t *cells, const json_t *entry)
{
    samples *own = &all[cell_index(entry, "cell")];
    const json_t *result = json_object_get(entry, "result");
    const json_t *reference =
        all[cell_index(json_array_get(cells, cell_index(entry, "cell")), "twin")].first;
    if (result == NULL)
        result = json_object_get(json_object_get(entry, "analysis"), "run");
    if (result != NULL && own->first != NULL)
        own->disagrees |=
            !json_equal(json_object_get(result, "digest"),
                        json_object_get(reference != NULL ? reference : own->first, "digest"));
}

static json_t *estimate_object(estimate estimate)
{
    if (isnan(estimate.median))
        return json_null();
    return JSON_OBJECT({"median", json_figure(estimate.median)}, {"low", json_figure(estimate.low)},
                       {"high", json_figure(estimate.high)},
                       {"confidence", json_figure(estimate.confidence)});
}

static json_t *or_null(json_t *value)
{
    return value != NULL ? json_incref(value) : json_null();
}

/* The speedup is taken round by round, since the runs of a round are close in time. */
static bool add_figures(json_t *cell, samples *own, const samples *baseline)
{
    double *values = calloc(own->count + 1, sizeof *values);
    if (values == NULL)
        return false;
    size_t pairs = own->count < baseline->count ? own->count : baseline->count;
    for (size_t i = 0; i < pairs; i++)
        values[i] = baseline->seconds[i] / own->seconds[i];
    estimate speedup = estimate_median(values, pairs);
    for (size_t i = 0; i < own->count; i++)
        values[i] = own->seconds[i];
    estimate wall = estimate_median(values, own->count);
    own->median = wall.median;
    free(values);
    return json_object_update_new(
               cell,
               JSON_OBJECT(
                   {"runs", json_count(own->count)}, {"wall_seconds", estimate_object(wall)},
                   {"peak_rss_bytes", estimate_object(estimate_median(own->bytes, own->count))},
                   {"speedup", estimate_object(speedup)},
                   {"events", or_null(json_object_get(own->first, "events"))},
                   {"digest", or_null(json_object_get(own->first, "digest"))},
                   {"digest_agrees", json_boolean(!own->disagrees)}, {"error", or_null(own->error)},
                   {"verdict", json_null()}, {"analysis", or_null(own->analysis)})) == 0;
}

/* Returns the quickest. */
static size_t rank_unpaired(const samples *all, const size_t *group, racer *racers, size_t count)
{
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        best = all[group[i]].median < all[group[best]].median ? i : best;
    for (racer *own = racers; own < racers + count; own++)
        own->is_slower =
            samples_differ(own->seconds, own->count, racers[best].seconds, racers[best].count);
    return best;
}

/* The quickest is "fastest" only if every rival is clearly slower. Otherwise it ties with those
 * that are not. */
static bool judge_group(json_t *cells, const samples *all, size_t *group, size_t count,
                        bool is_paired)
{
    racer *racers = calloc(count, sizeof *racers);
    if (racers == NULL)
        return false;
    for (size_t i = 0; i < count; i++)
        racers[i] = (racer){all[group[i]].seconds, all[group[i]].count, false};
    size_t best =
        is_paired ? race_replay(racers, count).leader : rank_unpaired(all, group, racers, count);
    bool is_whole = true;
    bool is_tied = false;
    for (size_t i = 0; i < count; i++)
        is_tied |= i != best && !racers[i].is_slower;
    for (size_t i = 0; i < count; i++) {
        json_t *cell = json_array_get(cells, group[i]);
        const char *verdict = racers[i].is_slower ? "slower" : is_tied ? "tie" : "fastest";
        is_whole &= json_object_set_new(cell, "verdict", json_string(verdict)) == 0;
        if (is_paired)
            is_whole &=
                json_object_set_new(cell, "relative_time",
                                    estimate_object(race_ratio(&racers[i], &racers[best]))) == 0;
    }
    free(racers);
    return is_whole;
}

static bool can_compete(const samples *samples)
{
    return samples->count > 0 && !samples->disagrees;
}

static bool judge(json_t *cells, const samples *all, rivalry rivalry)
{
    size_t count = json_array_size(cells);
    size_t *group = calloc(count + 1, sizeof *group);
    bool is_whole = group != NULL;
    for (size_t first = 0; is_whole && first < count; first++) {
        size_t size = 0;
        if (!can_compete(&all[first]))
            continue;
        for (size_t other = first;
             other < count && text_at(json_array_get(cells, first), "verdict") == NULL; other++) {
            if (can_compete(&all[other]) &&
                cells_are_rivals(json_array_get(cells, first), json_array_get(cells, other),
                                 rivalry.group_key))
                group[size++] = other;
        }
        is_whole = size < 2 || judge_group(cells, all, group, size, rivalry.is_paired);
    }
    free(group);
    return is_whole;
}

json_t *summarise_logbook(const logbook *logbook, rivalry rivalry)
{
    json_t *summary = json_deep_copy(logbook->heading);
    json_t *cells = json_object_get(summary, "cells");
    size_t count = json_array_size(cells);
    samples *all = calloc(count + 1, sizeof *all);
    bool is_whole = summary != NULL && all != NULL;
    for (size_t i = 0; is_whole && i < json_array_size(logbook->entries); i++) {
        const json_t *entry = json_array_get(logbook->entries, i);
        is_whole = add_entry(&all[cell_index(entry, "cell")], entry);
    }
    for (size_t i = 0; is_whole && i < json_array_size(logbook->entries); i++)
        check_digest(all, cells, json_array_get(logbook->entries, i));
    for (size_t i = 0; is_whole && i < count; i++)
        is_whole = add_figures(json_array_get(cells, i), &all[i],
                               &all[cell_index(json_array_get(cells, i), "baseline")]);
    is_whole = is_whole && judge(cells, all, rivalry) &&
               json_object_set_new(summary, "points", responses_summarise(logbook)) == 0;
    for (size_t i = 0; all != NULL && i < count; i++) {
        free(all[i].seconds);
        free(all[i].bytes);
    }
    free(all);
    if (is_whole)
        return summary;
    json_decref(summary);
    return NULL;
}
