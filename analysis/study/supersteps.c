#include "analysis/study/supersteps.h"

#include <string.h>

#include "analysis/report/text/table.h"
#include "core/base/text/words.h"
#include "core/run/backend.h"

#define WARPED "time-warp"
#define BREATHED "breathing"

status supersteps_plan(const study_request *request, experiment *experiment, const char *model,
                       const char *label, const char *axes, const char *end, failure *failure)
{
    if (json_object_get(request->axes, "backend") != NULL ||
        json_object_get(request->axes, "protocol") != NULL)
        return STATUS_OK;
    char own_label[128];
    snprintf(own_label, sizeof own_label, "in supersteps: %s", label != NULL ? label : "");
    json_t *more = json_pack("{s[ss] s[s]}", "protocol", WARPED, BREATHED, "backend", "cilk");
    if (more == NULL ||
        (end != NULL && json_object_set_new(more, "end", json_pack("[s]", end)) != 0)) {
        json_decref(more);
        return out_of_memory(failure);
    }
    return study_add(experiment, request, model, label != NULL ? own_label : NULL, axes, more,
                     failure);
}

static bool has_option(const json_t *cell, const char *name, const char *value)
{
    const char *own = cell_option(cell, name);
    return own == value || (own != NULL && value != NULL && strcmp(own, value) == 0);
}

static bool has_supersteps(const json_t *cell)
{
    const char *name = cell_option(cell, "backend");
    const choice *found =
        name != NULL ? choice_find(backends, "backend", name, &(failure){0}) : backends[0];
    return found != NULL && !((const backend *)found)->can_be_asynchronous;
}

static bool is_counterpart(const json_t *warped, const json_t *cell)
{
    static const char *const shared[] = {"backend", "workers",  "mapping", "threshold", "wait",
                                         "pool",    "optimism", "saving",  "save-every"};
    bool is_alike = has_option(cell, "protocol", BREATHED) &&
                    cell_index(cell, "baseline") == cell_index(warped, "baseline") &&
                    (has_option(cell, "risk", NULL) || has_option(cell, "risk", "0"));
    for (size_t i = 0; i < COUNT_OF(shared); i++)
        is_alike &= has_option(cell, shared[i], cell_option(warped, shared[i]));
    return is_alike;
}

static double per_event(const json_t *cell, const char *count)
{
    return number_at(json_object_get(cell, "per_event"), count);
}

static json_t *comparison_of(const json_t *summary, const json_t *warped, const json_t *breathed)
{
    const json_t *winners = json_object_get(summary, "winners");
    size_t model = 0;
    while (model + 1 < json_array_size(winners) &&
           cell_index(json_array_get(winners, model), "baseline") != cell_index(warped, "baseline"))
        model++;
    return JSON_OBJECT(
        {"model", json_incref(json_object_get(json_array_get(winners, model), "model"))},
        {"backend", json_string(cell_option(warped, "backend"))},
        {"time_warp_steps", json_figure(per_event(warped, "steps"))},
        {"breathing_steps", json_figure(per_event(breathed, "steps"))},
        {"horizons", json_figure(per_event(breathed, "horizons"))},
        {"holds", json_boolean(per_event(warped, "steps") <= per_event(breathed, "steps"))});
}

status supersteps_conclude(json_t *summary, failure *failure)
{
    const json_t *cells = json_object_get(summary, "cells");
    json_t *comparisons = json_array();
    bool is_whole = json_object_set_new(summary, "supersteps", comparisons) == 0;
    for (size_t i = 0; is_whole && i < json_array_size(cells); i++) {
        const json_t *warped = json_array_get(cells, i);
        for (size_t j = 0; is_whole && has_option(warped, "protocol", WARPED) &&
                           has_supersteps(warped) && j < json_array_size(cells);
             j++) {
            const json_t *breathed = json_array_get(cells, j);
            if (is_counterpart(warped, breathed) &&
                isfinite(per_event(warped, "steps") + per_event(breathed, "steps")))
                is_whole = json_array_append_new(comparisons,
                                                 comparison_of(summary, warped, breathed)) == 0;
        }
    }
    return is_whole ? STATUS_OK : out_of_memory(failure);
}

void supersteps_print(const json_t *summary, FILE *out)
{
    const json_t *comparisons = json_object_get(summary, "supersteps");
    size_t holding = 0;
    if (json_array_size(comparisons) == 0)
        return;
    table table = table_start("llrrrl");
    TABLE_ROW(&table, "model", "backend", WARPED, BREATHED, "its horizons", "");
    for (size_t i = 0; i < json_array_size(comparisons); i++) {
        const json_t *row = json_array_get(comparisons, i);
        bool holds = json_is_true(json_object_get(row, "holds"));
        holding += holds;
        TABLE_ROW(&table, text_at(row, "model"), text_at(row, "backend"),
                  words_number(1000 * number_at(row, "time_warp_steps")).text,
                  words_number(1000 * number_at(row, "breathing_steps")).text,
                  words_number(1000 * number_at(row, "horizons")).text,
                  holds ? "" : "Time Warp needs more");
    }
    table_finish(&table, "Supersteps for 1,000 events", out);
    fprintf(out, "  Marín's claim, that Time Warp never needs more, holds in %zu of %zu.\n",
            holding, json_array_size(comparisons));
}
