/* Sorts a trace's events into its runs. */
#include "analysis/metrics/analysis.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/metrics/ledger.h"
#include "core/base/choice.h"

const char *const cost_names[COST_COUNT] = {
    "events",      "engine",  "mail",    "barrier", "spawn",    "tracing", "other",
    "descheduled", "missing", "blocked", "undone",  "rollback", "saving",
};

const char *const phase_names[PHASE_COUNT] = {"work",  "mail",    "barrier",
                                              "spawn", "tracing", "other"};

const char *const spawn_kind_names[SPAWN_KIND_COUNT] = {"thread", "task", "steal", "switch"};

typedef struct ledgers {
    ledger *runs;
    size_t count;
    size_t capacity;
    uint64_t orphans;
} ledgers;

static status take_event(void *subject, const trace_event *event, failure *failure)
{
    ledgers *ledgers = subject;
    for (size_t i = ledgers->count; i-- > 0;) {
        if (ledgers->runs[i].result.run == event->run)
            return ledger_add(&ledgers->runs[i], event, failure);
    }
    if (event->kind != TRACE_RUN_CONFIG) {
        ledgers->orphans++;
        return STATUS_OK;
    }
    if (!ARRAY_RESERVE(ledgers->runs, ledgers->capacity, ledgers->count + 1))
        return out_of_memory(failure);
    return ledger_open(&ledgers->runs[ledgers->count++], event, failure);
}

static status close_ledgers(ledgers *ledgers, trace_analysis *trace, failure *failure)
{
    if (ledgers->count == 0 && trace->notes.unreadable > 0)
        return reject(failure, "%s", trace->notes.first_flaw.message);
    if (ledgers->count == 0 && ledgers->orphans > 0)
        return reject(failure, "no run's configuration is in it; enable 'lockstep:*', and start "
                               "recording before the run");
    if (ledgers->count == 0)
        return reject(failure, "it holds no Lockstep events; perhaps it is another program's");
    trace->runs = calloc(ledgers->count, sizeof *trace->runs);
    if (trace->runs == NULL)
        return out_of_memory(failure);
    trace->orphans = ledgers->orphans;
    for (size_t i = 0; i < ledgers->count; i++) {
        trace->run_count++;
        TRY(ledger_close(&ledgers->runs[i], &trace->notes, &trace->runs[i], failure));
    }
    return STATUS_OK;
}

status analyse_trace(const char *path, trace_analysis *trace, failure *failure)
{
    *trace = (trace_analysis){0};
    ledgers ledgers = {0};
    status status = trace_read(path, take_event, &ledgers, &trace->notes, failure);
    if (status == STATUS_OK)
        status = close_ledgers(&ledgers, trace, failure);
    for (size_t i = 0; i < ledgers.count; i++)
        ledger_free(&ledgers.runs[i]);
    free(ledgers.runs);
    if (status != STATUS_OK)
        failure_prefix(failure, "trace '%s'", path);
    return status;
}

void trace_analysis_free(trace_analysis *trace)
{
    for (size_t i = 0; i < trace->run_count; i++)
        arena_free(&trace->runs[i].memory);
    free(trace->runs);
}

lp_label analysis_lp_name(const analysis *analysis, uint32_t lp)
{
    const lp_load *load = &analysis->lps[lp];
    lp_label label;
    if (load->name == NULL)
        snprintf(label.text, sizeof label.text, "(LP %u)", lp);
    else if (load->number != UINT32_MAX)
        snprintf(label.text, sizeof label.text, "%s%u", load->name, load->number);
    else
        snprintf(label.text, sizeof label.text, "%s", load->name);
    return label;
}

link_label analysis_link_name(const analysis *analysis, uint32_t from, uint32_t to)
{
    link_label label;
    snprintf(label.text, sizeof label.text, "%s -> %s",
             from != ANY_LP ? analysis_lp_name(analysis, from).text : "any LP",
             to != ANY_LP ? analysis_lp_name(analysis, to).text : "any LP");
    return label;
}

double analysis_crowding(const analysis *analysis)
{
    if (analysis->config.processor_time || !analysis->has_usage)
        return 0;
    return (double)analysis->usage.queued_ns * 1e-9 / analysis->config.workers;
}

status analysis_require(const analysis *analysis, trace_level level, const char *purpose,
                        failure *failure)
{
    if (analysis->detail.level < level)
        return reject(
            failure,
            "%s needs a trace at level %s, and this one is at level %s; record it with --level %s",
            purpose, level_name(level), level_name(analysis->detail.level), level_name(level));
    if (!analysis->complete)
        return reject(failure,
                      "%s needs a complete trace, and `lockstep analyze` says what this one lacks",
                      purpose);
    return STATUS_OK;
}

status analysis_find_lp(const analysis *analysis, const char *name, uint32_t *lp, failure *failure)
{
    for (*lp = 0; *lp < analysis->config.lps; ++*lp) {
        if (strcmp(analysis_lp_name(analysis, *lp).text, name) == 0)
            return STATUS_OK;
    }
    lp_label nearest = {""};
    size_t least = SIZE_MAX;
    for (uint32_t id = 0; id < analysis->config.lps && id < 100000; id++) {
        lp_label label = analysis_lp_name(analysis, id);
        size_t distance = edit_distance(name, label.text);
        nearest = distance < least ? label : nearest;
        least = distance < least ? distance : least;
    }
    return reject(failure, "the run has no LP '%.240s'; the nearest is '%s'", name, nearest.text);
}

size_t analysis_busiest_lps(const analysis *analysis, uint32_t *ids, size_t most)
{
    size_t count = 0;
    for (uint32_t lp = 0; lp < analysis->config.lps; lp++) {
        if (analysis->lps[lp].events == 0)
            continue;
        size_t at = count;
        for (; at > 0 && analysis->lps[lp].busy > analysis->lps[ids[at - 1]].busy; at--) {
            if (at < most)
                ids[at] = ids[at - 1];
        }
        if (at < most)
            ids[at] = lp;
        count += count < most ? 1 : 0;
    }
    return count;
}
