#include <inttypes.h>
#include <stdlib.h>

#include "analysis/cli/commands.h"
#include "analysis/report/csv.h"
#include "analysis/report/json.h"

static status load(const char *path, trace_analysis *trace, failure *failure)
{
    TRY(analyse_trace(path, trace, failure));
    if (trace->orphans > 0)
        warn("trace '%s' has %" PRIu64 " events of runs whose start is missing; they are left out",
             path, trace->orphans);
    return STATUS_OK;
}

/* `number` counts from 1; 0 picks the last. */
static status load_run(const char *path, const char *option, uint32_t number, trace_analysis *trace,
                       const analysis **run, failure *failure)
{
    TRY(load(path, trace, failure));
    if (number > trace->run_count)
        return reject(failure, "%s must be from 1 to %zu for trace '%s', not %u", option,
                      trace->run_count, path, number);
    if (number == 0 && trace->run_count > 1)
        warn("trace '%s' holds %zu runs, and this is the last; %s N picks another, and `lockstep "
             "compare` shows all",
             path, trace->run_count, option);
    *run = &trace->runs[(number > 0 ? number : trace->run_count) - 1];
    return STATUS_OK;
}

/* The text says these things itself; a script's user would not see them. */
static void warn_of_flaws(const char *path, const analysis *run, const comparison *against)
{
    if (!run->complete)
        warn("trace '%s' is incomplete (%s%" PRIu64 " events lost)", path,
             run->closed ? "" : "no closing totals; ", run->lost_events);
    if (against != NULL && !same_simulation(against))
        warn("trace '%s' and the baseline did not simulate the same thing: %s", path,
             against->differences);
}

static status show(const arguments *arguments, trace_analysis *trace,
                   trace_analysis *baseline_trace, failure *failure)
{
    const char *path = arguments->operands.words[0];
    const analysis *run = NULL;
    const analysis *baseline = NULL;
    comparison compared;
    const comparison *against = NULL;
    TRY(load_run(path, "--run", arguments->run_number, trace, &run, failure));
    if (arguments->baseline != NULL) {
        TRY(load_run(arguments->baseline, "--baseline-run", arguments->baseline_run_number,
                     baseline_trace, &baseline, failure));
        compared = compare_runs(baseline, run);
        against = &compared;
    }
    if (!arguments->json && arguments->csv == NULL) {
        text_analysis(run, against, stdout);
        return STATUS_OK;
    }
    warn_of_flaws(path, run, against);
    if (arguments->csv != NULL) {
        ((const csv_table *)arguments->csv)->write(run, against, stdout);
        return STATUS_OK;
    }
    json_stream stream = json_stream_start(stdout);
    json_stream_put(&stream, "run_number", json_integer(run - trace->runs + 1));
    json_stream_put(&stream, "run_count", json_integer((json_int_t)trace->run_count));
    json_analysis(&stream, run, against);
    return json_stream_finish(&stream, failure);
}

static int analyze(arguments *arguments, failure *failure)
{
    if (arguments->json && arguments->csv != NULL)
        return reject(failure, "choose one of --json and --csv");
    if (arguments->baseline_run_number > 0 && arguments->baseline == NULL)
        return reject(failure, "--baseline-run needs --baseline TRACE");
    trace_analysis trace = {0};
    trace_analysis baseline = {0};
    status status = show(arguments, &trace, &baseline, failure);
    trace_analysis_free(&trace);
    trace_analysis_free(&baseline);
    return (int)status;
}

static const option analyze_options[] = {
    {"--baseline", NULL, "TRACE", "give the speedup over this run", OPTION_TEXT, AT(baseline)},
    {"--run", NULL, "N", "which of the trace's runs (default: the last)", OPTION_COUNT,
     AT(run_number), .least = 1, .most = UINT32_MAX},
    {"--baseline-run", NULL, "N", "which of the baseline's runs (default: the last)", OPTION_COUNT,
     AT(baseline_run_number), .least = 1, .most = UINT32_MAX},
    {"--json", NULL, NULL, "print one JSON object", OPTION_FLAG, AT(json)},
    {"--csv", NULL, "TABLE", "print one table as CSV", OPTION_CHOICE, AT(csv), csv_tables},
    {0},
};

const command analyze_command = {
    .choice = {"analyze", "explain a recorded run: load, overheads and speedup"},
    .usage = "lockstep analyze TRACE [--baseline TRACE] [--json | --csv TABLE]",
    .example = "lockstep analyze traces/cilk --baseline traces/sequential",
    .options = analyze_options,
    .operand_name = "the trace",
    .least_operands = 1,
    .most_operands = 1,
    .run = analyze,
};

typedef struct line_up {
    trace_analysis *traces;
    compared_run *runs;
    size_t count;
    size_t capacity;
} line_up;

static status add_trace(line_up *line_up, const char *path, trace_analysis *trace, failure *failure)
{
    TRY(load(path, trace, failure));
    if (!ARRAY_RESERVE(line_up->runs, line_up->capacity, line_up->count + trace->run_count))
        return out_of_memory(failure);
    for (size_t i = 0; i < trace->run_count; i++)
        line_up->runs[line_up->count++] = (compared_run){
            .trace = path,
            .number = trace->run_count > 1 ? i + 1 : 0,
            .analysis = &trace->runs[i],
            .comparison = compare_runs(&line_up->traces[0].runs[0], &trace->runs[i]),
        };
    return STATUS_OK;
}

static status show_side_by_side(const arguments *arguments, line_up *line_up, failure *failure)
{
    for (size_t i = 0; i < arguments->operands.count; i++)
        TRY(add_trace(line_up, arguments->operands.words[i], &line_up->traces[i], failure));
    if (line_up->count < 2)
        return reject(failure, "that is only one run; give another trace, or use lockstep analyze");
    if (!arguments->json) {
        text_comparison(line_up->runs, line_up->count, stdout);
        return STATUS_OK;
    }
    for (const compared_run *run = line_up->runs; run < line_up->runs + line_up->count; run++)
        warn_of_flaws(run->trace, run->analysis, &run->comparison);
    json_stream stream = json_stream_start(stdout);
    json_comparison(&stream, line_up->runs, line_up->count);
    return json_stream_finish(&stream, failure);
}

static int compare(arguments *arguments, failure *failure)
{
    line_up line_up = {.traces = calloc(arguments->operands.count, sizeof(trace_analysis))};
    if (line_up.traces == NULL)
        return out_of_memory(failure);
    status status = show_side_by_side(arguments, &line_up, failure);
    for (size_t i = 0; i < arguments->operands.count; i++)
        trace_analysis_free(&line_up.traces[i]);
    free(line_up.traces);
    free(line_up.runs);
    return (int)status;
}

static const option compare_options[] = {
    {"--json", NULL, NULL, "print one JSON object", OPTION_FLAG, AT(json)},
    {0},
};

const command compare_command = {
    .choice = {"compare", "show recorded runs side by side; the first is the baseline"},
    .usage = "lockstep compare TRACE TRACE... [--json]",
    .example = "lockstep compare traces/sequential traces/posix traces/bsp",
    .options = compare_options,
    .operand_name = "a trace",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = compare,
};
