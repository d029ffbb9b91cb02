#include "analysis/sweep/responses.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/sweep/plan.h"
#include "core/base/memory.h"
#include "core/engine/statistics/confidence.h"

typedef struct survey {
    const json_t *cells;
    const json_t **results; /* for each twin, the first of any cell that has it */
    json_t *points;
    json_t *by_options; /* the points again, by the text of their options */
} survey;

/* It is added if need be. NULL if out of memory. */
static json_t *point_of(survey *survey, const json_t *cell)
{
    static const char *const ignored[] = {"seed", "backend", "grain", "calibration"};
    const json_t *twin = json_array_get(survey->cells, cell_index(cell, "twin"));
    json_t *options = json_copy(json_object_get(twin, "options"));
    for (size_t i = 0; i < COUNT_OF(ignored); i++)
        json_object_del(options, ignored[i]);
    char *key = json_dumps(options, JSON_SORT_KEYS);
    json_t *point = key != NULL ? json_object_get(survey->by_options, key) : NULL;
    if (point == NULL && key != NULL) {
        point = json_pack("{sO s[] s{}}", "options", options, "cells", "statistics");
        if (json_array_append_new(survey->points, point) != 0 ||
            json_object_set(survey->by_options, key, point) != 0)
            point = NULL;
    }
    free(key);
    json_decref(options);
    return point;
}

static json_t *estimate_of(const survey *survey, const json_t *point, const char *name)
{
    statistic values = {0};
    const json_t *cells = json_object_get(point, "cells");
    for (size_t i = 0; i < json_array_size(cells); i++) {
        double value =
            number_at(survey->results[json_integer_value(json_array_get(cells, i))], name);
        if (isfinite(value))
            statistic_add(&values, value, 1);
    }
    double mean = statistic_figures(&values, false).mean;
    double half_width = confidence_half_width(&values);
    return JSON_OBJECT({"runs", json_count(values.count)}, {"mean", json_figure(mean)},
                       {"ci95_low", json_figure(mean - half_width)},
                       {"ci95_high", json_figure(mean + half_width)});
}

static bool take_survey(survey *survey, const logbook *logbook, const json_t *names)
{
    bool is_whole = true;
    for (size_t i = json_array_size(logbook->entries); i-- > 0;) {
        const json_t *entry = json_array_get(logbook->entries, i);
        const json_t *cell = json_array_get(survey->cells, cell_index(entry, "cell"));
        if (json_object_get(entry, "result") != NULL)
            survey->results[cell_index(cell, "twin")] = json_object_get(entry, "result");
    }
    for (size_t i = 0; is_whole && i < json_array_size(survey->cells); i++) {
        json_t *point = point_of(survey, json_array_get(survey->cells, i));
        is_whole = json_array_append_new(json_object_get(point, "cells"), json_count(i)) == 0;
    }
    for (size_t i = 0; is_whole && i < json_array_size(survey->points) * json_array_size(names);
         i++) {
        json_t *point = json_array_get(survey->points, i / json_array_size(names));
        const char *name = json_string_value(json_array_get(names, i % json_array_size(names)));
        is_whole = json_object_set_new(json_object_get(point, "statistics"), name,
                                       estimate_of(survey, point, name)) == 0;
    }
    return is_whole;
}

json_t *responses_summarise(const logbook *logbook)
{
    const json_t *cells = json_object_get(logbook->heading, "cells");
    const json_t *names = json_object_get(json_array_get(cells, 0), "statistics");
    survey survey = {cells, calloc(json_array_size(cells) + 1, sizeof(json_t *)), json_array(),
                     json_object()};
    if (survey.results == NULL || survey.points == NULL || survey.by_options == NULL ||
        (json_array_size(names) > 0 && !take_survey(&survey, logbook, names))) {
        json_decref(survey.points);
        survey.points = NULL;
    }
    free((void *)survey.results);
    json_decref(survey.by_options);
    return survey.points;
}
