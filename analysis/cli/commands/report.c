#include <string.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/cli/machines.h"
#include "analysis/cli/traces.h"
#include "analysis/report/page.h"
#include "analysis/report/page_data.h"
#include "core/protocols/protocols.h"

enum {
    MOST_RUNS = 16
};

/* Best is a run of one worker, from which the last run's protocol can be predicted. */
static const compared_run *choose_for_prediction(const compared_run *runs, size_t count)
{
    const char *wanted = runs[count - 1].analysis->config.protocol;
    const compared_run *chosen = NULL;
    int best = 0;
    for (const compared_run *run = runs; run < runs + count; run++) {
        const analysis *analysis = run->analysis;
        const char *protocol =
            analysis->end.steps > 0 ? analysis->config.protocol : protocols[0]->name;
        int merit = 1 + 2 * (strcmp(protocol, wanted) == 0) + (analysis->config.workers == 1);
        if (analysis->complete && analysis->detail.level > LEVEL_STEP && analysis->end.events > 0 &&
            merit > best) {
            chosen = run;
            best = merit;
        }
    }
    return chosen;
}

static status put_prediction(const arguments *arguments, const compared_run *runs, size_t count,
                             outlook *outlook, json_stream *stream, failure *failure)
{
    const compared_run *run = choose_for_prediction(runs, count);
    if (run == NULL)
        return STATUS_OK;
    settings settings = arguments->settings;
    settings.protocol = NULL;
    struct failure unfit;
    TRY(machines_parse(&outlook->machines, backends_for(run->analysis), USUAL_WORKER_LIST,
                       failure));
    TRY(outlook_obtain_costs(outlook, arguments, failure));
    if (predictor_open(&outlook->predictor, run->trace, run->analysis, &outlook->costs, &settings,
                       &NO_CHANGE, &unfit) != STATUS_OK) {
        warn("the report has no prediction: %s", unfit.message);
        return STATUS_OK;
    }
    TRY(outlook_scale(outlook, failure));
    json_stream_open(stream, "prediction", '{');
    json_stream_put(stream, "from", json_integer(run - runs));
    scalings_to_json(&outlook->predictor, outlook->scalings, outlook->machines.backend_count,
                     stream);
    json_stream_close(stream, '}');
    return STATUS_OK;
}

static status write_data(const arguments *arguments, const compared_run *runs, size_t count,
                         FILE *out, failure *failure)
{
    json_stream stream = json_stream_start(out);
    TRY(page_data_put_runs(&stream, runs, count, failure));
    outlook outlook = {0};
    status status = put_prediction(arguments, runs, count, &outlook, &stream, failure);
    outlook_free(&outlook);
    return status == STATUS_OK ? json_stream_finish(&stream, failure) : status;
}

static status write_report(const arguments *arguments, const compared_run *runs, size_t count,
                           failure *failure)
{
    if (count > MOST_RUNS)
        return reject(failure, "a report shows at most %d runs, and these traces hold %zu",
                      MOST_RUNS, count);
    page page;
    TRY(page_begin(&page, arguments->output, failure));
    return page_finish(&page, write_data(arguments, runs, count, page.data, failure), PAGE_REPORT,
                       failure);
}

static int run_report(arguments *arguments, failure *failure)
{
    if (arguments->output == NULL)
        return reject(failure, "say where it goes: -o FILE.html");
    return with_runs(arguments, write_report, failure);
}

static const option options[] = {
    {"--output", "-o", "FILE", "the HTML file", OPTION_TEXT, AT(output)},
    COSTS_OPTION,
    {0},
};

const command report_command = {
    .choice = {"report", "write one HTML page about recorded runs; the first is the baseline"},
    .usage = "lockstep report TRACE... -o FILE.html",
    .example = "lockstep report traces/sequential traces/cilk -o report.html",
    .options = options,
    .operand_name = "a trace",
    .most_operands = SIZE_MAX,
    .run = run_report,
};
