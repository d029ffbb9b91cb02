#include "analysis/report/page_data.h"

#include <stdlib.h>

#include "analysis/metrics/series.h"
#include "analysis/report/json/json_memory.h"
#include "core/base/share.h"

enum {
    LISTED_LPS = 1000, /* over all runs */
    FINEST_FLAME = 500
};

/* With only the digits that a chart can show. */
static void put_numbers(json_stream *stream, const char *key, const double *values, size_t count,
                        double scale)
{
    json_stream_open(stream, key, '[');
    for (size_t i = 0; i < count; i++)
        fprintf(stream->out, "%s%.3g", i > 0 ? "," : "",
                isfinite(values[i] * scale) ? values[i] * scale : 0);
    json_stream_close(stream, ']');
}

static void put_octaves(json_stream *stream, const char *key, const histogram_summary *summary)
{
    json_stream_open(stream, key, '[');
    for (size_t octave = 0; octave < OCTAVES; octave++)
        json_stream_put(stream, NULL, json_count(summary->by_octave[octave]));
    json_stream_close(stream, ']');
}

/* In per cent of the time of the track's workers. */
static void put_tracks(json_stream *stream, const analysis *run, const series *series)
{
    json_stream_open(stream, "tracks", '[');
    for (uint32_t track = 0; track < series->track_count; track++) {
        range workers = share_range(run->config.workers, series->track_count, track);
        json_stream_open(stream, NULL, '{');
        json_stream_merge(stream, JSON_OBJECT({"first", json_count(workers.first)},
                                              {"last", json_count(workers.end - 1)}));
        for (phase phase = 0; phase < PHASE_COUNT; phase++) {
            double shares[SERIES_BINS];
            for (size_t bin = 0; bin < SERIES_BINS; bin++)
                shares[bin] = round(100 * series->tracks[track][phase][bin] / series->bin_seconds /
                                    (workers.end - workers.first));
            put_numbers(stream, phase_names[phase], shares, SERIES_BINS, 1);
        }
        json_stream_close(stream, '}');
    }
    json_stream_close(stream, ']');
}

/* The share of the time that the row's average LP is busy. */
static void put_heat(json_stream *stream, const analysis *run, const series *series)
{
    json_stream_put(stream, "heat_is_fine", json_boolean(series->heat_is_fine));
    json_stream_open(stream, "heat", '[');
    for (const heat_row *row = series->rows; row < END_OF(series->rows, series->row_count); row++) {
        if (row->count == 0)
            continue;
        json_stream_open(stream, NULL, '{');
        json_stream_merge(stream,
                          JSON_OBJECT({"first", json_text(analysis_lp_name(run, row->first).text)},
                                      {"last", json_text(analysis_lp_name(run, row->last).text)},
                                      {"count", json_count(row->count)}));
        put_numbers(stream, "busy", row->busy, SERIES_BINS, 1 / series->bin_seconds / row->count);
        json_stream_close(stream, '}');
    }
    json_stream_close(stream, ']');
}

static void put_handler_series(json_stream *stream, const analysis *run, const series *series)
{
    json_stream_open(stream, "handler_series", '[');
    for (size_t i = 0; i < run->handler_count && i < CHARTED_HANDLERS; i++) {
        json_stream_open(stream, NULL, '{');
        put_numbers(stream, "seconds", series->handler_seconds[i], SERIES_BINS, 1);
        put_numbers(stream, "events", series->handler_events[i], SERIES_BINS, 1);
        json_stream_close(stream, '}');
    }
    json_stream_close(stream, ']');
}

/* Nodes too narrow to see are left out, and so are their descendants, which are narrower. */
static void put_calls(json_stream *stream, const code_profile *profile)
{
    json_stream_open(stream, "calls", '[');
    for (size_t i = 1; i < profile->node_count; i++) {
        const call_node *node = &profile->nodes[i];
        if (node->samples * FINEST_FLAME >= profile->samples)
            json_stream_put(stream, NULL,
                            JSON_OBJECT({"id", json_count(i)}, {"parent", json_count(node->parent)},
                                        {"name", json_text(node->function->name)},
                                        {"object", json_text(node->function->object)},
                                        {"file", json_text_or_null(node->function->file)},
                                        {"samples", json_count(node->samples)}));
    }
    json_stream_close(stream, ']');
}

/* Those whose meaning only the protocol knows. */
static void put_own_counters(json_stream *stream, const protocol_figures *figures)
{
    json_stream_open(stream, "own_counters", '[');
    for (size_t i = 0; i < figures->declared.counter_count; i++) {
        const protocol_counter_record *counter = &figures->declared.counters[i];
        if (counter->slot >= FIRST_OWN_COUNT)
            json_stream_put(stream, NULL,
                            JSON_OBJECT({"name", json_text(counter->name)},
                                        {"label", json_text(counter->label)},
                                        {"count", json_count(figures->counts[counter->slot])}));
    }
    json_stream_close(stream, ']');
}

static void put_run(json_stream *stream, const compared_run *run, const series *series,
                    size_t listed)
{
    const analysis *analysis = run->analysis;
    json_stream_open(stream, NULL, '{');
    json_stream_put(stream, "label", json_text(run_label(run).text));
    json_summary(stream, analysis, &run->comparison);
    json_stream_put(stream, "all_busy_seconds", json_figure(analysis->all_busy));
    put_tracks(stream, analysis, series);
    put_heat(stream, analysis, series);
    put_handler_series(stream, analysis, series);
    put_calls(stream, &analysis->profile);
    put_own_counters(stream, &analysis->protocol);
    json_memory_over_time(stream, analysis);
    json_stream_open(stream, "over_time", '{');
    put_numbers(stream, "events", series->events, SERIES_BINS, 1);
    put_numbers(stream, "steps", series->steps, SERIES_BINS, 1);
    put_numbers(stream, "allocations", series->allocations, SERIES_BINS, 1);
    put_numbers(stream, "misses", series->misses, SERIES_BINS, 1);
    put_numbers(stream, "pool_bytes", series->pool_bytes, SERIES_BINS, 1);
    if (protocol_has_figures(&analysis->protocol.declared)) {
        put_numbers(stream, "null_messages", series->null_messages, SERIES_BINS, 1);
        put_numbers(stream, "undone_events", series->undone_events, SERIES_BINS, 1);
        put_numbers(stream, "lag_sum", series->lag_sum, SERIES_BINS, 1);
        put_numbers(stream, "lag_samples", series->lag_samples, SERIES_BINS, 1);
    }
    json_stream_close(stream, '}');
    json_stream_open(stream, "octaves", '{');
    put_octaves(stream, "barrier", &analysis->barrier_waits);
    for (spawn_kind kind = 0; kind < SPAWN_KIND_COUNT; kind++)
        put_octaves(stream, spawn_kind_names[kind], &analysis->spawns[kind]);
    json_stream_close(stream, '}');
    uint32_t ids[LISTED_LPS];
    size_t count = analysis_busiest_lps(analysis, ids, listed);
    json_stream_open(stream, "lps", '[');
    for (size_t i = 0; i < count; i++)
        json_stream_put(stream, NULL, json_lp(analysis, ids[i]));
    json_stream_close(stream, ']');
    json_stream_close(stream, '}');
}

status page_data_put_runs(json_stream *stream, const compared_run *runs, size_t count,
                          failure *failure)
{
    json_stream_open(stream, "runs", '[');
    for (const compared_run *run = runs; run < runs + count; run++) {
        series *series = calloc(1, sizeof *series);
        status status = series != NULL ? series_read(series, run->trace, run->analysis, failure)
                                       : out_of_memory(failure);
        if (status == STATUS_OK)
            put_run(stream, run, series, LISTED_LPS / count);
        free(series);
        TRY(status);
    }
    json_stream_close(stream, ']');
    return STATUS_OK;
}
