#include "analysis/report/text/text.h"
#include "analysis/cli/output/tuning.h"
#include "analysis/cli/results/ending.h"
#include "analysis/cli/results/highlights.h"
#include "analysis/cli/results/rows.h"
#include "analysis/report/text/table.h"
#include "core/base/text/words.h"
#include "core/engine/trace/describe.h"

enum {
    MOST_LISTED = 100,
    SERIES_ABREAST = 4,
    HISTOGRAM_ROWS = 12
};

/* Of the width of a bar. A value such as 0.6 begins its bar, though that edge is rounded upwards.
 */
#define EDGE 1e-9

/* Statistics */

static void add_row(const results *results, const row *row, void *table)
{
    (void)results;
    const figures *figures = &row->figures;
    const double cells[] = {figures->mean, row->has_interval ? row->half_width : figures->deviation,
                            figures->min, figures->max, row->sum};
    table_cell(table, row->key);
    table_cell(table, words_count(figures->count).text);
    for (size_t i = 0; i < COUNT_OF(cells) - !row->is_group; i++)
        table_figure(table, cells[i]);
    table_end_row(table);
}

static void print_rows(const results *results, bool of_groups, const char *title, FILE *out)
{
    bool many = results->replications != NULL;
    const char *headings[] = {
        "", many ? "runs" : "count", "mean", many ? "+/-" : "stddev", "min", "max", "sum"};
    table table = table_start("lr");
    table_add_row(&table, headings, COUNT_OF(headings) - !of_groups);
    (of_groups ? rows_of_groups : rows_of_lps)(results, add_row, &table);
    table_finish(&table, title, out);
}

static void print_statistics(const results *results, FILE *out)
{
    const run *run = results->run;
    bool each = results->request->all_statistics || run->outcome.statistic_count <= MOST_LISTED;
    char title[320];
    snprintf(title, sizeof title, "Statistics from time %s to %s%s",
             words_number(run->settings.warmup).text, words_number(run->outcome.time).text,
             each ? "" : ", by group (--all-statistics lists each LP)");
    print_rows(results, !each, title, out);
    if (each && run->network.merged_count < run->outcome.statistic_count)
        print_rows(results, true, "By group", out);
    highlights_text(run, !each, out);
}

static void print_chosen(const results *results, FILE *out)
{
    const network *network = &results->run->network;
    table table = table_start("lr");
    for (size_t i = 0; i < network->chosen_count; i++) {
        chosen_result result = results_chosen(results, i);
        table_cell(&table, network->chosen[i].name);
        table_figure(&table, result.value);
        if (results->replications != NULL) {
            table_cell(&table, "+/-");
            table_figure(&table, result.half_width);
        }
        table_end_row(&table);
    }
    table_finish(&table, "Chosen", out);
}

/* Distributions */

static void add_quantiles(const results *results, const row *row, void *table)
{
    const quantile_list *quantiles = &results->request->quantiles;
    table_cell(table, row->key);
    for (size_t i = 0; i < quantiles->count; i++)
        table_figure(table, sketch_quantile(&row->collection->sketch, quantiles->shares[i]));
    table_end_row(table);
}

static void print_quantiles(const results *results, FILE *out)
{
    const quantile_list *quantiles = &results->request->quantiles;
    table table = table_start("lr");
    table_cell(&table, "");
    for (size_t i = 0; i < quantiles->count; i++)
        table_cell(&table, quantiles->names[i]);
    table_end_row(&table);
    rows_of_subjects(results, add_quantiles, &table);
    table_finish(&table, "Quantiles", out);
}

/* 1, 2 or 5 times a power of ten. */
static double round_width(double least)
{
    double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static bool has_only_whole_values(const sketch *sketch)
{
    uint32_t cursor = 0;
    const sketch_bin *bin = sketch_next(sketch, &cursor);
    while (bin != NULL && bin->min == floor(bin->min) && bin->max == floor(bin->max))
        bin = sketch_next(sketch, &cursor);
    return bin == NULL;
}

/* The first and last rows also take the thin tails, which would leave the rest no room. */
static void print_histogram(const results *results, const row *row, void *out)
{
    (void)results;
    const sketch *sketch = &row->collection->sketch;
    double low = sketch_quantile(sketch, 0.001);
    double high = sketch_quantile(sketch, 0.999);
    if (isnan(low))
        return;
    double width =
        round_width(fmax(high / HISTOGRAM_ROWS - low / HISTOGRAM_ROWS,
                         fmax(has_only_whole_values(sketch), fabs(high) / 50 + DBL_MIN)));
    double first = floor(low / width + EDGE);
    size_t rows = (size_t)fmin(floor(high / width + EDGE) - first, HISTOGRAM_ROWS) + 1;
    double total = sketch_weight(sketch);
    double passed = 0;
    table table = table_start("rlrrl");
    for (size_t i = 0; i < rows; i++) {
        double from = (first + (double)i) * width;
        double below =
            i + 1 < rows ? sketch_weight_below(sketch, from + width * (1 - EDGE)) : total;
        table_figure(&table, i > 0 ? from : fmin(from, sketch_quantile(sketch, 0)));
        table_cell(&table, "to");
        table_figure(&table,
                     i + 1 < rows ? from + width : fmax(from + width, sketch_quantile(sketch, 1)));
        TABLE_ROW(&table, words_percent((below - passed) / total).text,
                  words_bar((below - passed) / total).text);
        passed = below;
    }
    fputs("\nHistogram of ", out);
    print_plain(row->key, out);
    fputs(row->is_level ? ", by time" : "", out);
    table_finish(&table, "", out);
}

/* Series */

typedef struct series_columns {
    FILE *out;
    table table; /* has their headings */
    series_reader readers[SERIES_ABREAST];
    size_t count;
} series_columns;

static void print_columns(series_columns *columns)
{
    table_end_row(&columns->table);
    for (series_point point; time_series_read(&columns->readers[0], &point);) {
        char time[32];
        snprintf(time, sizeof time, "%.10g", point.time);
        table_cell(&columns->table, time);
        for (size_t i = 0; i < columns->count; i++) {
            if (i > 0)
                time_series_read(&columns->readers[i], &point);
            table_figure(&columns->table,
                         columns->readers[i].level_lps > 0 ? point.sum : point.mean);
        }
        table_end_row(&columns->table);
    }
    table_finish(&columns->table,
                 "Series: a level's sum or a tally's mean, from each time to the next",
                 columns->out);
    columns->count = 0;
}

static void add_column(const results *results, const row *row, void *subject)
{
    series_columns *columns = subject;
    if (columns->count == 0) {
        columns->table = table_start("r");
        table_cell(&columns->table, "time");
    }
    table_cell(&columns->table, row->key);
    columns->readers[columns->count++] = row_series(results, row);
    if (columns->count == SERIES_ABREAST)
        print_columns(columns);
}

static void print_series(const results *results, FILE *out)
{
    series_columns columns = {.out = out};
    rows_of_interest(results, add_column, &columns);
    if (columns.count > 0)
        print_columns(&columns);
}

/* The whole */

static void print_heading(const results *results, FILE *out)
{
    const run *run = results->run;
    run_config_record config = config_record(&run->settings, &run->layout, &run->network);
    run_end_record end = closing_record(&run->outcome);
    text_run_heading(&config, &end, true, out);
    if (results->replications != NULL) {
        fprintf(
            out,
            "%u replications%s; the figures are of their means, with a 95 %% confidence interval\n",
            results->replications->count,
            results->replications->is_precise ? " reached the precision" : "");
        if (results->replications->count > 0 &&
            results->replications->soonest_end < run->outcome.time)
            fprintf(out, "they ended at times from %s to %s\n",
                    words_number(results->replications->soonest_end).text,
                    words_number(run->outcome.time).text);
        return;
    }
    if (run->outcome.stop == STOP_INTERRUPTED)
        fprintf(out,
                "Every LP has reached time %s%s%s; one that ran ahead is counted up to its own "
                "time.\n",
                words_number(run->outcome.time).text, run->settings.end < END_AT_LAST ? " of " : "",
                run->settings.end < END_AT_LAST ? words_number(run->settings.end).text : "");
    tuning_text(run, out);
}

/* If so, this says why. */
static bool has_none_yet(const results *results, FILE *out)
{
    const run *run = results->run;
    if (results->replications != NULL && results->replications->count == 0)
        fputs("\nThere are no statistics yet: no replication has finished.\n", out);
    else if (!is_warm(run->outcome.time, run->settings.warmup))
        fprintf(out, "\nThere are no statistics%s: the warm-up lasts until time %s.\n",
                run->outcome.stop == STOP_INTERRUPTED ? " yet" : "",
                words_number(run->settings.warmup).text);
    else
        return false;
    return true;
}

void results_text(const results *results, FILE *out)
{
    const results_request *request = results->request;
    print_heading(results, out);
    ending_text(results, out);
    if (!request->is_brief && results->run->outcome.statistic_count > 0 &&
        !has_none_yet(results, out)) {
        print_statistics(results, out);
        if (request->quantiles.count > 0)
            print_quantiles(results, out);
        if (request->histograms)
            rows_of_interest(results, print_histogram, out);
        if (request->interval > 0)
            print_series(results, out);
    }
    if (results->run->network.chosen_count > 0)
        print_chosen(results, out);
}
