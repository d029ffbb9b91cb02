/* The findings, the critical path and the counters, as text. */
#include <math.h>

#include "analysis/report/text/table.h"
#include "analysis/report/text/text.h"
#include "core/base/text/text.h"

enum {
    SHOWN_LPS = 10
};

/* Some findings name their options in their advice. */
static bool has_own_options(const analysis *analysis)
{
    bool has_any = false;
    for (size_t i = 0; i < analysis->finding_count; i++)
        has_any |= analysis->findings[i].remedy.options[0] != '\0';
    return has_any;
}

static void print_remedies(const analysis *analysis, FILE *out)
{
    if (analysis->remedy_count == 0) {
        if (analysis->shape.is_known && analysis->complete && !has_own_options(analysis))
            fputs("\nNone of the options that were weighed is predicted to gain much.\n", out);
        return;
    }
    table table = table_start("rl");
    for (const remedy *remedy = analysis->remedies;
         remedy < analysis->remedies + analysis->remedy_count; remedy++) {
        words gain = words_speedup(remedy->gain);
        APPEND_TEXT(gain.text, " times as fast with");
        TABLE_ROW(&table, gain.text, remedy->options);
    }
    table_finish(&table, "Options to add, the greatest predicted gain first", out);
}

void text_findings(const analysis *analysis, FILE *out)
{
    if (analysis->finding_count == 0) {
        fputs("\nFindings: none. No one cause costs much of the time.\n", out);
        return;
    }
    fputs("\nFindings, the costliest first\n", out);
    for (const finding *finding = analysis->findings;
         finding < analysis->findings + analysis->finding_count; finding++) {
        char advice[sizeof finding->advice + 8];
        snprintf(advice, sizeof advice, "Try: %s", finding->advice);
        fprintf(out, "  %s", finding->code);
        if (finding->cost > 0)
            fprintf(out, ": about %s, or %s of the time", words_seconds(finding->cost).text,
                    words_percent(finding->cost / whole_time(analysis)).text);
        fputc('\n', out);
        print_wrapped(finding->message, 4, out);
        print_wrapped(advice, 4, out);
    }
    print_remedies(analysis, out);
}

void text_critical_path(const analysis *analysis, FILE *out)
{
    const critical_path *path = &analysis->critical_path;
    if (!path->is_known)
        return;
    fputs("\nCritical path", out);
    if (analysis_is_ranged(analysis))
        fprintf(out, ", from time %g to %g", analysis->detail.from,
                fmin(analysis->detail.to, analysis->config.end));
    fprintf(out,
            "\n  work %s in %s events; span %s in %s events\n  No protocol or machine can give a "
            "speedup over %s.\n",
            words_seconds(path->work).text, words_count(path->events).text,
            words_seconds(path->span).text, words_count(path->path_events).text,
            words_number(path->work / path->span).text);
    table table = table_start("llrl");
    for (size_t i = 0; i < path->lp_count && i < SHOWN_LPS; i++)
        TABLE_ROW(&table, "", analysis_lp_name(analysis, path->lps[i].lp).text,
                  words_percent(path->lps[i].share).text, words_bar(path->lps[i].share).text);
    table_finish(&table, NULL, out);
}

static void print_counter_table(const analysis *analysis, FILE *out)
{
    table table = table_start("lr");
    table_cell(&table, "");
    for (phase phase = 0; phase < PHASE_COUNT; phase++)
        table_cell(&table, phase_names[phase]);
    TABLE_ROW(&table, "all", "per event");
    for (const counter_totals *counter = analysis->counters;
         counter < analysis->counters + analysis->counter_count; counter++) {
        table_cell(&table, counter->name);
        for (phase phase = 0; phase < PHASE_COUNT; phase++)
            table_cell(&table, words_count(counter->by_phase[phase]).text);
        TABLE_ROW(&table, words_count(counter->total).text,
                  words_number(counter_per_event(analysis, counter)).text);
    }
    table_finish(&table, "Counters, by phase", out);
}

void text_counters(const analysis *analysis, FILE *out)
{
    const thread_usage_record *usage = &analysis->usage;
    if (analysis->has_usage) {
        table table = table_start("lrl");
        TABLE_ROW(&table, "page faults", words_count(usage->minor_faults).text, "from memory");
        TABLE_ROW(&table, "", words_count(usage->major_faults).text, "from disk");
        TABLE_ROW(&table, "context switches", words_count(usage->voluntary_switches).text,
                  "to sleep");
        TABLE_ROW(&table, "", words_count(usage->involuntary_switches).text, "by preemption");
        table_finish(&table, "The kernel's counts", out);
    }
    if (analysis->counter_count > 0)
        print_counter_table(analysis, out);
    if (analysis->detail.counter_problems[0] != '\0') {
        fputs("\nCounters that were not available\n", out);
        print_wrapped(analysis->detail.counter_problems, 2, out);
    }
}
