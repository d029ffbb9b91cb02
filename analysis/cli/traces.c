#include "analysis/cli/traces.h"

#include <inttypes.h>
#include <stdlib.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/predict/advice.h"
#include "core/base/text/words.h"
#include "probes/schema/time_range.h"

static status load(const char *path, trace_analysis *trace, failure *failure)
{
    TRY(analyse_trace(path, trace, failure));
    if (trace->notes.unreadable > 0)
        warn("trace '%s' has %u folder%s that cannot be read, and what %s is left out: %s", path,
             trace->notes.unreadable, plural(trace->notes.unreadable),
             trace->notes.unreadable > 1 ? "they hold" : "it holds",
             trace->notes.first_flaw.message);
    if (trace->orphans > 0)
        warn("trace '%s' has %" PRIu64 " events of runs whose start is missing; they are left out",
             path, trace->orphans);
    return STATUS_OK;
}

status load_run(const char *path, const char *option, uint32_t number, trace_analysis *trace,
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

void warn_of_flaws(const char *path, const analysis *run, const comparison *against)
{
    if (!run->complete)
        warn("trace '%s' is incomplete (%s%" PRIu64 " events lost)", path,
             run->closed ? "" : "no closing totals; ", run->lost_events);
    if (against != NULL && !same_simulation(against))
        warn("trace '%s' and the baseline did not simulate the same thing: %s", path,
             against->differences);
}

status read_time_range(const char *text, double *from, double *to, failure *failure)
{
    return time_range_parse(text, from, to) ? STATUS_OK
                                            : reject(failure,
                                                     "--time-range must be FROM:TO in simulated "
                                                     "time, such as 100:200 or 100:, not '%.200s'",
                                                     text);
}

int with_run(const arguments *arguments, run_user *use, failure *failure)
{
    const char *path = arguments->operands.words[0];
    trace_analysis trace = {0};
    const analysis *run = NULL;
    status status = load_run(path, "--run", arguments->run_number, &trace, &run, failure);
    if (status == STATUS_OK)
        status = use(arguments, path, run, failure);
    trace_analysis_free(&trace);
    return (int)status;
}

typedef struct line_up {
    trace_analysis *traces;
    size_t trace_count;
    compared_run *runs;
    size_t count;
    size_t capacity;
} line_up;

static status add_trace(line_up *line_up, const char *path, trace_analysis *trace, failure *failure)
{
    TRY(load(path, trace, failure));
    for (size_t i = 0; i < trace->run_count; i++)
        TRY(add_protocol_advice(path, &trace->runs[i], failure));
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

static status line_up_load(line_up *line_up, const arguments *arguments, failure *failure)
{
    line_up->traces = calloc(arguments->operands.count, sizeof(trace_analysis));
    if (line_up->traces == NULL)
        return out_of_memory(failure);
    for (size_t i = 0; i < arguments->operands.count; i++)
        TRY(add_trace(line_up, arguments->operands.words[i],
                      &line_up->traces[line_up->trace_count++], failure));
    return STATUS_OK;
}

int with_runs(const arguments *arguments, runs_user *use, failure *failure)
{
    line_up line_up = {0};
    status status = line_up_load(&line_up, arguments, failure);
    if (status == STATUS_OK)
        status = use(arguments, line_up.runs, line_up.count, failure);
    for (size_t i = 0; i < line_up.trace_count; i++)
        trace_analysis_free(&line_up.traces[i]);
    free(line_up.traces);
    free(line_up.runs);
    return (int)status;
}
