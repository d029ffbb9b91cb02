#include "analysis/sweep/results_table.h"

#include "analysis/report/csv.h"
#include "analysis/sweep/plan.h"
#include "analysis/sweep/responses.h"
#include "core/base/system/output_file.h"
#include "core/base/text/number.h"

/* Adds the object's members that the row lacks. */
static bool absorb(json_t *row, const char *prefix, json_t *object)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value)
    {
        char name[1024];
        snprintf(name, sizeof name, "%s%s", prefix, key);
        if (json_object_get(row, name) == NULL && json_object_set(row, name, value) != 0)
            return false;
    }
    return true;
}

/* What the run reports goes before what was asked of it, which a failed one has only. */
static json_t *row_of(const logbook *logbook, json_t *entry, const json_t *extras)
{
    size_t index = cell_index(entry, "cell");
    json_t *cell = json_array_get(json_object_get(logbook->heading, "cells"), index);
    json_t *row =
        json_pack("{sO sO sO?}", "cell", json_object_get(entry, "cell"), "round",
                  json_object_get(entry, "round"), "label", json_object_get(cell, "label"));
    if (row != NULL && absorb(row, "", json_object_get(entry, "result")) &&
        absorb(row, "", json_object_get(cell, "options")) &&
        absorb(row, "", json_array_get(extras, index)) &&
        json_object_set_new(row, "error",
                            text_at(entry, "error") != NULL
                                ? json_incref(json_object_get(entry, "error"))
                                : json_null()) == 0)
        return row;
    json_decref(row);
    return NULL;
}

/* Each statistic's estimate over the seeds of the cell's design point. */
static bool add_estimates(json_t *extra, const json_t *point)
{
    const char *name = NULL;
    json_t *estimate = NULL;
    bool is_whole = true;
    json_object_foreach(json_object_get(point, "statistics"), name, estimate)
    {
        char prefix[1000];
        snprintf(prefix, sizeof prefix, "%s.", name);
        is_whole &= absorb(extra, prefix, estimate);
    }
    return is_whole;
}

/* For each cell, the columns that all its rows share. */
static bool collect_extras(const logbook *logbook, json_t *extras)
{
    json_t *points = responses_summarise(logbook);
    bool is_whole = points != NULL;
    while (is_whole &&
           json_array_size(extras) < json_array_size(json_object_get(logbook->heading, "cells")))
        is_whole = json_array_append_new(extras, json_object()) == 0;
    for (size_t i = json_array_size(logbook->entries); is_whole && i-- > 0;) {
        const json_t *entry = json_array_get(logbook->entries, i);
        is_whole = absorb(json_array_get(extras, cell_index(entry, "cell")), "recorded.",
                          json_object_get(json_object_get(entry, "analysis"), "breakdown_seconds"));
    }
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        const json_t *cells = json_object_get(point, "cells");
        for (size_t j = 0; is_whole && j < json_array_size(cells); j++)
            is_whole = add_estimates(
                json_array_get(extras, (size_t)json_integer_value(json_array_get(cells, j))),
                point);
    }
    json_decref(points);
    return is_whole;
}

static bool collect_rows(const logbook *logbook, json_t *rows, json_t *columns, json_t *extras)
{
    size_t index = 0;
    json_t *entry = NULL;
    bool is_whole = collect_extras(logbook, extras);
    json_array_foreach(logbook->entries, index, entry)
    {
        if (json_object_get(entry, "round") == NULL || !is_whole)
            continue;
        json_t *row = row_of(logbook, entry, extras);
        is_whole = json_array_append_new(rows, row) == 0 && absorb(columns, "", row);
    }
    return is_whole;
}

static void write_value(const json_t *value, FILE *out)
{
    if (json_is_string(value))
        csv_text(json_string_value(value), out);
    else if (json_is_integer(value))
        fprintf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        fputs(format_exact(json_real_value(value)).text, out);
}

/* With no row, it writes the header. */
static void write_row(json_t *columns, const json_t *row, FILE *out)
{
    const char *name = NULL;
    json_t *unused = NULL;
    const char *comma = "";
    json_object_foreach(columns, name, unused)
    {
        fputs(comma, out);
        comma = ",";
        if (row == NULL)
            csv_text(name, out);
        else
            write_value(json_object_get(row, name), out);
    }
    fputc('\n', out);
}

status results_table_write(const logbook *logbook, failure *failure)
{
    output_file file;
    file_path path = logbook_path(logbook, "results.csv");
    TRY(output_file_open(&file, path.text, "cell,round", failure));
    json_t *rows = json_array();
    json_t *columns = json_pack("{sn sn}", "cell", "round");
    json_t *extras = json_array();
    status status = rows != NULL && columns != NULL && extras != NULL &&
                            collect_rows(logbook, rows, columns, extras)
                        ? STATUS_OK
                        : out_of_memory(failure);
    write_row(columns, NULL, file.stream);
    for (size_t i = 0; i < json_array_size(rows); i++)
        write_row(columns, json_array_get(rows, i), file.stream);
    json_decref(rows);
    json_decref(columns);
    json_decref(extras);
    return output_file_finish(&file, status, failure);
}
