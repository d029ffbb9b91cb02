#include "analysis/cli/output/results.h"

#include "analysis/cli/output/highlights.h"
#include "analysis/cli/output/tuning.h"
#include "analysis/report/csv.h"
#include "analysis/report/json/json.h"
#include "analysis/report/text/table.h"
#include "core/base/text/words.h"
#include "core/engine/statistics/confidence.h"
#include "core/engine/trace/describe.h"

enum {
    MOST_LISTED = 100
};

typedef struct row {
    const char *owner; /* an LP or a type */
    const char *metric;
    char key[2 * sizeof(lp_name)];
    figures figures;
    bool has_interval;
    double half_width;
} row;

typedef void row_visitor(void *subject, const row *row);

static void visit(const results *results, const char *owner, const ls_metric *metric,
                  const statistic *statistic, row_visitor *visitor, void *subject)
{
    row row = {owner, metric->name, .has_interval = results->replications != NULL};
    snprintf(row.key, sizeof row.key, "%s.%s", owner, metric->name);
    row.figures = statistic_figures(statistic, metric->kind == LS_LEVEL && !row.has_interval);
    row.half_width = row.has_interval ? confidence_half_width(statistic) : NAN;
    visitor(subject, &row);
}

static void visit_each_lp(const results *results, row_visitor *visitor, void *subject)
{
    const network *network = &results->run->network;
    const statistic *statistic = results->run->outcome.statistics;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        for (uint32_t i = 0; group->metric_count > 0 && i < group->count; i++) {
            lp_name name = network_lp_name(network, group->first + i);
            for (uint32_t metric = 0; metric < group->metric_count; metric++)
                visit(results, name.text, &group->metrics[metric], statistic++, visitor, subject);
        }
    }
}

/* Text */

static void add_row(void *table, const row *row)
{
    const figures *figures = &row->figures;
    const double cells[] = {figures->mean, row->has_interval ? row->half_width : figures->deviation,
                            figures->min, figures->max};
    table_cell(table, row->key);
    table_cell(table, words_count(figures->count).text);
    for (size_t i = 0; i < COUNT_OF(cells); i++)
        table_cell(table, isnan(cells[i]) ? "-" : words_number(cells[i]).text);
    table_end_row(table);
}

static bool add_types(const results *results, table *table)
{
    const network *network = &results->run->network;
    group_total *own = groups_total(network, results->run->outcome.statistics);
    if (own == NULL)
        return false;
    const group_total *totals = results->replications != NULL ? results->replications->groups : own;
    for (uint32_t i = 0; i < network->merged_count; i++) {
        const merged_metric *metric = &network->merged_metrics[i];
        visit(results, metric->owner, &(ls_metric){metric->name, metric->kind}, &totals[i].merged,
              add_row, table);
    }
    free(own);
    return true;
}

static bool is_still_warming_up(const run *run)
{
    return run->settings.warmup > 0 && run->outcome.time <= run->settings.warmup;
}

static void say_why_there_are_none(const results *results, FILE *out)
{
    if (results->replications != NULL)
        fputs("\nThere are no statistics yet: no replication has finished.\n", out);
    else
        fprintf(out, "\nThere are no statistics yet: the warm-up lasts until time %s.\n",
                words_number(results->run->settings.warmup).text);
}

status results_text(const results *results, bool all_statistics, FILE *out, failure *failure)
{
    const run *run = results->run;
    run_config_record config = config_record(&run->settings, &run->layout, &run->network);
    run_end_record end = closing_record(&run->outcome);
    text_run_heading(&config, &end, true, out);
    if (run->outcome.stop == STOP_INTERRUPTED && results->replications == NULL)
        fprintf(out,
                "Every LP has reached time %s of %s; one that ran ahead is counted up to its own "
                "time.\n",
                words_number(run->outcome.time).text, words_number(run->settings.end).text);
    if (results->replications == NULL)
        tuning_text(run, out);
    else
        fprintf(
            out,
            "%u replications; the figures are of their means, with a 95 %% confidence interval\n",
            results->replications->count);
    if (results->is_brief || run->outcome.statistic_count == 0)
        return STATUS_OK;
    bool many = results->replications != NULL;
    if (many ? results->replications->count == 0 : is_still_warming_up(run)) {
        say_why_there_are_none(results, out);
        return STATUS_OK;
    }
    table table = table_start("lr");
    TABLE_ROW(&table, "", many ? "runs" : "count", "mean", many ? "+/-" : "stddev", "min", "max");
    bool each = all_statistics || run->outcome.statistic_count <= MOST_LISTED;
    if (each)
        visit_each_lp(results, add_row, &table);
    bool whole = each || add_types(results, &table);
    char title[320];
    snprintf(title, sizeof title, "Statistics from time %s to %s%s",
             words_number(run->settings.warmup).text, words_number(run->outcome.time).text,
             each ? "" : ", by type of LP (--all-statistics lists each LP)");
    table_finish(&table, title, out);
    highlights_text(run, !each, out);
    return whole ? STATUS_OK : out_of_memory(failure);
}

/* JSON */

static void add_member(void *stream, const row *row)
{
    const figures *figures = &row->figures;
    json_stream_open(stream, row->key, '{');
    json_stream_put(stream, "count", json_integer((json_int_t)figures->count));
    json_stream_put(stream, "mean", json_figure(figures->mean));
    json_stream_put(stream, "min", json_figure(figures->min));
    json_stream_put(stream, "max", json_figure(figures->max));
    json_stream_put(stream, "stddev", json_figure(figures->deviation));
    if (row->has_interval) {
        json_stream_put(stream, "ci95_low", json_figure(figures->mean - row->half_width));
        json_stream_put(stream, "ci95_high", json_figure(figures->mean + row->half_width));
    }
    json_stream_close(stream, '}');
}

status results_json(const results *results, FILE *out, failure *failure)
{
    const run *run = results->run;
    run_config_record config = config_record(&run->settings, &run->layout, &run->network);
    run_end_record end = closing_record(&run->outcome);
    json_stream stream = json_stream_start(out);
    json_stream_merge(&stream, json_run(&config, &end, true));
    json_stream_put(&stream, "reached_time", json_figure(run->outcome.time));
    if (results->replications == NULL)
        tuning_json(run, &stream);
    else
        json_stream_put(&stream, "replications", json_integer(results->replications->count));
    if (results->is_brief)
        return json_stream_finish(&stream, failure);
    highlights_json(run, &stream);
    json_stream_open(&stream, "statistics", '{');
    visit_each_lp(results, add_member, &stream);
    json_stream_close(&stream, '}');
    return json_stream_finish(&stream, failure);
}

/* CSV */

static void add_line(void *out, const row *row)
{
    const figures *figures = &row->figures;
    const double cells[] = {(double)figures->count,
                            figures->mean,
                            figures->deviation,
                            figures->min,
                            figures->max,
                            figures->mean - row->half_width,
                            figures->mean + row->half_width};
    csv_text(row->owner, out);
    fputc(',', out);
    csv_text(row->metric, out);
    csv_end_row(cells, COUNT_OF(cells) - (row->has_interval ? 0 : 2), out);
}

void results_csv(const results *results, FILE *out)
{
    fprintf(out, "lp,metric,count,mean,stddev,min,max%s\n",
            results->replications != NULL ? ",ci95_low,ci95_high" : "");
    visit_each_lp(results, add_line, out);
}
