#include "analysis/cli/commands/commands.h"
#include "analysis/cli/traces.h"
#include "analysis/predict/advice.h"
#include "analysis/report/csv.h"
#include "analysis/report/json/json.h"
#include "analysis/report/text/event_list.h"

enum {
    USUAL_CHAIN = 20
};

static status show_events(const arguments *arguments, const char *path, const analysis *run,
                          failure *failure)
{
    uint32_t lp = 0;
    TRY(analysis_require(run, LEVEL_EVENT, "--lp", failure));
    TRY(analysis_find_lp(run, arguments->lp, &lp, failure));
    json_stream stream = {0};
    event_list list = {run, stdout, arguments->json ? &stream : NULL, 0};
    if (arguments->json) {
        stream = json_stream_start(stdout);
        json_stream_open(&stream, "events", '[');
    }
    bool is_whole = true;
    if (arguments->causes == 0)
        TRY(search_lp_events(path, run, lp, event_list_add, &list, failure));
    else
        TRY(search_causes(path, run, lp, arguments->causes,
                          arguments->depth > 0 ? arguments->depth : USUAL_CHAIN, event_list_add,
                          &list, &is_whole, failure));
    if (arguments->json) {
        json_stream_close(&stream, ']');
        json_stream_put(&stream, "whole", json_boolean(is_whole));
        return json_stream_finish(&stream, failure);
    }
    if (list.count == 0)
        puts("It has no event in the trace.");
    else if (!is_whole)
        puts("The chain may go on; --depth N follows it further.");
    else if (arguments->causes > 0)
        puts(run->detail.from > 0 ? "That was sent by an init, or before the recorded time range."
                                  : "That was sent by an init.");
    return STATUS_OK;
}

static status show_figures(const arguments *arguments, const trace_analysis *trace,
                           const analysis *run, const comparison *against, failure *failure)
{
    if (!arguments->json && arguments->csv == NULL) {
        text_analysis(run, against, stdout);
        return STATUS_OK;
    }
    warn_of_flaws(arguments->operands.words[0], run, against);
    if (arguments->csv != NULL) {
        ((const csv_table *)arguments->csv)->write(run, against, stdout);
        return STATUS_OK;
    }
    json_stream stream = json_stream_start(stdout);
    json_stream_put(&stream, "run_number", json_integer(run - trace->runs + 1));
    json_stream_put(&stream, "run_count", json_count(trace->run_count));
    json_analysis(&stream, run, against);
    return json_stream_finish(&stream, failure);
}

static status show(const arguments *arguments, trace_analysis *trace,
                   trace_analysis *baseline_trace, failure *failure)
{
    const analysis *run = NULL;
    const analysis *baseline = NULL;
    TRY(load_run(arguments->operands.words[0], "--run", arguments->run_number, trace, &run,
                 failure));
    TRY(add_protocol_advice(arguments->operands.words[0], &trace->runs[run - trace->runs],
                            failure));
    if (arguments->baseline == NULL)
        return show_figures(arguments, trace, run, NULL, failure);
    TRY(load_run(arguments->baseline, "--baseline-run", arguments->baseline_run_number,
                 baseline_trace, &baseline, failure));
    comparison against = compare_runs(baseline, run);
    return show_figures(arguments, trace, run, &against, failure);
}

static int analyze(arguments *arguments, failure *failure)
{
    if (arguments->json && arguments->csv != NULL)
        return reject(failure, "choose one of --json and --csv");
    if (arguments->baseline_run_number > 0 && arguments->baseline == NULL)
        return reject(failure, "--baseline-run needs --baseline TRACE");
    if ((arguments->causes > 0 && arguments->lp == NULL) ||
        (arguments->depth > 0 && arguments->causes == 0))
        return reject(failure,
                      "to follow a chain, give --lp NAME --causes N, and perhaps --depth N");
    if (arguments->lp != NULL && (arguments->csv != NULL || arguments->baseline != NULL))
        return reject(failure,
                      "--lp lists events as text or JSON, and takes no --csv or --baseline");
    if (arguments->lp != NULL)
        return with_run(arguments, show_events, failure);
    trace_analysis trace = {0};
    trace_analysis baseline = {0};
    status status = show(arguments, &trace, &baseline, failure);
    trace_analysis_free(&trace);
    trace_analysis_free(&baseline);
    return (int)status;
}

static const option options[] = {
    {"--baseline", NULL, "TRACE", "give the speedup over this run", OPTION_TEXT, AT(baseline)},
    RUN_OPTION,
    {"--baseline-run", NULL, "N", "which of the baseline's runs (default: the last)", OPTION_COUNT,
     AT(baseline_run_number), .least = 1, .most = UINT32_MAX},
    {"--lp", NULL, "NAME", "list this LP's events, from a trace at level event", OPTION_TEXT,
     AT(lp)},
    {"--causes", NULL, "N", "instead follow the causes of its event number N", OPTION_WHOLE,
     AT(causes), .least = 1, .most = INT64_MAX},
    {"--depth", NULL, "N", "how many events of that chain (default: 20)", OPTION_WHOLE, AT(depth),
     .least = 1, .most = INT64_MAX},
    JSON_OPTION,
    {"--csv", NULL, "TABLE", "print one table as CSV", OPTION_CHOICE, AT(csv), csv_tables},
    {0},
};

const command analyze_command = {
    .choice = {"analyze", "explain a recorded run: where the time went, why, and what to change"},
    .usage = "lockstep analyze TRACE [--baseline TRACE] [--json | --csv TABLE]\n"
             "       lockstep analyze TRACE --lp NAME [--causes N] [--json]",
    .example = "lockstep analyze traces/cilk --baseline traces/sequential",
    .options = options,
    .operand_name = "the trace",
    .most_operands = 1,
    .run = analyze,
};
