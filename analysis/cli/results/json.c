/* The results as JSON, by themselves or as the data of a page. */
#include "analysis/report/json/json.h"

#include "analysis/cli/output/tuning.h"
#include "analysis/cli/results/ending.h"
#include "analysis/cli/results/highlights.h"
#include "analysis/cli/results/rows.h"
#include "analysis/report/page.h"
#include "core/engine/trace/describe.h"

#define PAGE_QUANTILES "0.5,0.9,0.99"

static void put_interval(json_stream *stream, double mean, double half_width)
{
    json_stream_put(stream, "ci95_low", json_figure(mean - half_width));
    json_stream_put(stream, "ci95_high", json_figure(mean + half_width));
}

static void put_figures(const row *row, json_stream *stream)
{
    const figures *figures = &row->figures;
    json_stream_put(stream, "count", json_count(figures->count));
    if (row->is_group)
        json_stream_put(stream, "sum", json_figure(row->sum));
    json_stream_put(stream, "mean", json_figure(figures->mean));
    json_stream_put(stream, "min", json_figure(figures->min));
    json_stream_put(stream, "max", json_figure(figures->max));
    json_stream_put(stream, "stddev", json_figure(figures->deviation));
    if (row->has_interval)
        put_interval(stream, figures->mean, row->half_width);
}

static void put_quantiles(const sketch *sketch, const quantile_list *quantiles, json_stream *stream)
{
    json_stream_open(stream, "quantiles", '{');
    for (size_t i = 0; i < quantiles->count; i++)
        json_stream_put(stream, quantiles->names[i],
                        json_figure(sketch_quantile(sketch, quantiles->shares[i])));
    json_stream_close(stream, '}');
}

/* A count stays an integer where it is one. */
static json_t *json_amount(double amount, bool is_count)
{
    return is_count ? json_count((uint64_t)amount) : json_figure(amount);
}

static void put_histogram(const row *row, json_stream *stream)
{
    uint32_t cursor = 0;
    json_stream_open(stream, "histogram", '[');
    for (const sketch_bin *bin; (bin = sketch_next(&row->collection->sketch, &cursor)) != NULL;)
        json_stream_put(
            stream, NULL,
            JSON_OBJECT({"low", json_figure(bin->min)}, {"high", json_figure(bin->max)},
                        {"weight", json_amount(exact_sum_value(&bin->weight), !row->is_level)}));
    json_stream_close(stream, ']');
}

static void put_series(const results *results, const row *row, const char *key, json_stream *stream)
{
    series_reader reader = row_series(results, row);
    json_stream_open(stream, key, '[');
    for (series_point point; time_series_read(&reader, &point);)
        json_stream_put(stream, NULL,
                        JSON_OBJECT({"time", json_figure(point.time)},
                                    {"count", json_amount(point.count, reader.runs == 1)},
                                    {"sum", json_figure(point.sum)},
                                    {"mean", json_figure(point.mean)}));
    json_stream_close(stream, ']');
}

static void add_member(const results *results, const row *row, void *stream)
{
    const results_request *request = results->request;
    json_stream_open(stream, row->key, '{');
    put_figures(row, stream);
    if (row->collection != NULL && request->quantiles.count > 0)
        put_quantiles(&row->collection->sketch, &request->quantiles, stream);
    if (row->collection != NULL && request->histograms)
        put_histogram(row, stream);
    if (row->collection != NULL && request->interval > 0 && !row->is_group)
        put_series(results, row, "series", stream);
    json_stream_close(stream, '}');
}

static void add_series(const results *results, const row *row, void *stream)
{
    put_series(results, row, row->key, stream);
}

static void put_chosen(const results *results, json_stream *stream)
{
    const network *network = &results->run->network;
    json_stream_open(stream, "chosen", '{');
    for (size_t i = 0; i < network->chosen_count; i++) {
        chosen_result result = results_chosen(results, i);
        json_stream_open(stream, network->chosen[i].name, '{');
        json_stream_put(stream, "value", json_figure(result.value));
        if (results->replications != NULL) {
            json_stream_put(stream, "runs", json_count(result.runs));
            put_interval(stream, result.value, result.half_width);
        }
        json_stream_close(stream, '}');
    }
    json_stream_close(stream, '}');
}

static void put_run(const results *results, json_stream *stream)
{
    const run *run = results->run;
    run_config_record config = config_record(&run->settings, &run->layout, &run->network);
    run_end_record end = closing_record(&run->outcome);
    json_stream_merge(stream, json_run(&config, &end, true));
    json_stream_put(stream, "reached_time", json_figure(run->outcome.time));
    ending_json(results, stream);
    if (results->replications == NULL) {
        tuning_json(run, stream);
    } else {
        json_stream_put(stream, "replications", json_integer(results->replications->count));
        json_stream_put(stream, "precision_reached",
                        json_boolean(results->replications->is_precise));
    }
    if (run->network.chosen_count > 0)
        put_chosen(results, stream);
}

static void put_rows(const results *results, const char *key,
                     void (*rows)(const struct results *, row_visitor *, void *),
                     row_visitor *visitor, json_stream *stream)
{
    json_stream_open(stream, key, '{');
    rows(results, visitor, stream);
    json_stream_close(stream, '}');
}

status results_json(const results *results, FILE *out, failure *failure)
{
    json_stream stream = json_stream_start(out);
    put_run(results, &stream);
    if (results->request->is_brief)
        return json_stream_finish(&stream, failure);
    highlights_json(results->run, &stream);
    put_rows(results, "groups", rows_of_groups, add_member, &stream);
    if (results->request->interval > 0) {
        json_stream_put(&stream, "series_interval",
                        json_figure(fmax(results_interval(results), results->request->interval)));
        put_rows(results, "series", rows_of_groups, add_series, &stream);
    }
    put_rows(results, "statistics", rows_of_lps, add_member, &stream);
    return json_stream_finish(&stream, failure);
}

/* The page */

static void add_subject(const results *results, const row *row, void *stream)
{
    quantile_list quantiles = results->request->quantiles;
    if (quantiles.count == 0)
        quantiles_parse(PAGE_QUANTILES, &quantiles, &(failure){0});
    json_stream_open(stream, NULL, '{');
    json_stream_merge(stream, JSON_OBJECT({"key", json_text(row->key)},
                                          {"is_level", json_boolean(row->is_level)},
                                          {"lps", json_count(row->lp_count)}));
    put_figures(row, stream);
    put_quantiles(&row->collection->sketch, &quantiles, stream);
    put_histogram(row, stream);
    put_series(results, row, "series", stream);
    json_stream_close(stream, '}');
}

status results_page_check(const results_request *request, failure *failure)
{
    page page;
    TRY(page_begin(&page, request->page, failure));
    page_finish(&page, STATUS_FAILED, PAGE_RESULTS, failure);
    return STATUS_OK;
}

status results_page(const results *results, failure *failure)
{
    page page;
    TRY(page_begin(&page, results->request->page, failure));
    json_stream stream = json_stream_start(page.data);
    put_run(results, &stream);
    highlights_json(results->run, &stream);
    json_stream_put(&stream, "series_interval", json_figure(results_interval(results)));
    json_stream_open(&stream, "subjects", '[');
    rows_of_subjects(results, add_subject, &stream);
    json_stream_close(&stream, ']');
    return page_finish(&page, json_stream_finish(&stream, failure), PAGE_RESULTS, failure);
}
