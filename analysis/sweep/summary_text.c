#include "analysis/sweep/summary_text.h"

#include <math.h>
#include <string.h>

#include "analysis/report/text/table.h"
#include "analysis/sweep/plan.h"
#include "core/base/text/text.h"
#include "core/base/text/words.h"

cell_name name_cell(const json_t *cell)
{
    cell_name name;
    const char *key = NULL;
    json_t *value = NULL;
    snprintf(name.text, sizeof name.text, "%s", text_at(cell, "model"));
    json_object_foreach(json_object_get(cell, "options"), key, value)
    {
        APPEND_TEXT(name.text, " %s=%s", key, json_string_value(value));
    }
    return name;
}

/* Adds to `seen`, for each option, its value if all the cells that have it agree, and otherwise
 * true. Returns `seen`, which is NULL if out of memory. */
static json_t *collect_options(const json_t *cells, json_t *seen)
{
    for (size_t i = 0; seen != NULL && i < json_array_size(cells); i++) {
        const char *key = NULL;
        json_t *value = NULL;
        json_object_foreach(json_object_get(json_array_get(cells, i), "options"), key, value)
        {
            const json_t *earlier = json_object_get(seen, key);
            json_object_set(seen, key,
                            earlier == NULL || json_equal(earlier, value) ? value : json_true());
        }
    }
    return seen;
}

/* With no cell, their names. */
static void add_varied(table *table, json_t *options, const json_t *cell)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(options, key, value)
    {
        const char *text = cell != NULL ? cell_option(cell, key) : key;
        if (json_is_true(value))
            table_cell(table, text != NULL                  ? text
                              : strcmp(key, "backend") == 0 ? "(default)"
                                                            : "-");
    }
}

static void add_estimate(table *table, const json_t *estimate, words (*say)(double))
{
    char range[2 * sizeof(words) + 8] = "";
    if (number_at(estimate, "low") < number_at(estimate, "high"))
        snprintf(range, sizeof range, "(%s to %s)", say(number_at(estimate, "low")).text,
                 say(number_at(estimate, "high")).text);
    table_cell(table, json_is_object(estimate) ? say(number_at(estimate, "median")).text : "-");
    table_cell(table, range);
}

const char *remark_on(const json_t *cell)
{
    if (!json_is_true(json_object_get(cell, "digest_agrees")))
        return "ANOTHER DIGEST";
    if (text_at(cell, "error") != NULL)
        return "FAILED";
    return text_at(cell, "verdict") != NULL ? text_at(cell, "verdict") : "";
}

void print_cells(const json_t *cells, FILE *out)
{
    json_t *options = collect_options(cells, json_pack("{sb}", "backend", true));
    table table = table_start("l");
    double confidence = 1;
    table_cell(&table, "cell");
    add_varied(&table, options, NULL);
    TABLE_ROW(&table, "runs", "time", "", "speedup", "", "verdict");
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const json_t *cell = json_array_get(cells, i);
        table_cell(&table, words_count(i).text);
        add_varied(&table, options, cell);
        table_cell(&table, words_count(cell_index(cell, "runs")).text);
        add_estimate(&table, json_object_get(cell, "wall_seconds"), words_seconds);
        add_estimate(&table, json_object_get(cell, "speedup"), words_speedup);
        TABLE_ROW(&table, remark_on(cell));
        confidence =
            fmin(confidence, number_at(json_object_get(cell, "wall_seconds"), "confidence"));
    }
    table_finish(&table, NULL, out);
    if (confidence == 0)
        fputs("\nA single run has no interval; raise --repeat to tell gains from noise.\n", out);
    else
        fprintf(
            out,
            "\nMedians, with intervals of at least %.0f %% confidence. A tie is within the noise "
            "of the quickest.\n",
            floor(100 * confidence));
    json_decref(options);
}

static void add_point(table *table, json_t *options, const json_t *point)
{
    const char *name = NULL;
    json_t *estimate = NULL;
    size_t runs = 0;
    add_varied(table, options, point);
    json_object_foreach(json_object_get(point, "statistics"), name, estimate)
    {
        runs = cell_index(estimate, "runs") > runs ? cell_index(estimate, "runs") : runs;
        table_figure(table, number_at(estimate, "mean"));
        table_figure(table, number_at(estimate, "ci95_high") - number_at(estimate, "mean"));
    }
    TABLE_ROW(table, words_count(runs).text);
}

void print_points(const json_t *points, FILE *out)
{
    json_t *options = collect_options(points, json_object());
    table table = table_start("r");
    const char *name = NULL;
    json_t *estimate = NULL;
    add_varied(&table, options, NULL);
    json_object_foreach(json_object_get(json_array_get(points, 0), "statistics"), name, estimate)
    {
        table_cell(&table, name);
        table_cell(&table, "+/-");
    }
    TABLE_ROW(&table, "seeds");
    for (size_t i = 0; i < json_array_size(points); i++)
        add_point(&table, options, json_array_get(points, i));
    table_finish(&table, "Means over the seeds, with a 95 % confidence interval", out);
    json_decref(options);
}
