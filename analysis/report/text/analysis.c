#include <inttypes.h>
#include <math.h>

#include "analysis/report/text/table.h"
#include "analysis/report/text/text.h"
#include "core/base/text/words.h"

#define NOTABLE_WORK_CHANGE 0.1

enum {
    SHOWN_LPS = 10,
    SHOWN_WORKERS = 64
};

void text_run_heading(const run_config_record *config, const run_end_record *end, bool closed,
                      FILE *out)
{
    char line[1024];
    snprintf(line, sizeof line,
             "%s on %s: protocol %s, %u worker%s, pool %s, grain %s, seed %" PRIu64, config->model,
             config->backend, config->protocol, config->workers, plural(config->workers),
             config->pool, words_seconds((double)config->grain_ns * 1e-9).text, config->seed);
    print_plain(line, out);
    double wall = (double)end->wall_ns * 1e-9;
    fprintf(out, "\n%s LP%s, %s event%s", words_count(config->lps).text, plural(config->lps),
            words_count(end->events).text, plural(end->events));
    if (end->steps > 0)
        fprintf(out, ", %s step%s", words_count(end->steps).text, plural(end->steps));
    fprintf(out, " in %s (%s events/s)\n", words_seconds(wall).text,
            words_number(wall > 0 ? (double)end->events / wall : NAN).text);
    if (!closed)
        return;
    fputs("stopped: ", out);
    print_plain(end->stop_reason, out);
    fprintf(out, "; digest %016" PRIx64 "; set-up %s; peak memory %s\n", end->digest,
            words_seconds((double)end->setup_ns * 1e-9).text,
            words_bytes(end->peak_rss_bytes).text);
}

static void print_caveats(const analysis *analysis, const comparison *against, FILE *out)
{
    if (!analysis->closed)
        fputs(
            "\nINCOMPLETE: the run's closing totals are missing. It was killed, or the recording\n"
            "ended first. The figures cover only what is in the trace.\n",
            out);
    else if (!analysis->complete)
        fputs("\nINCOMPLETE: the trace does not match the run's closing totals. The figures cover\n"
              "only what is in the trace; the rest of the time is shown as missing.\n",
              out);
    if (analysis->lost_events > 0)
        fprintf(out, "Trace events lost: %s.\n", words_count(analysis->lost_events).text);
    if (analysis->stalls > 0)
        fprintf(out, "\nThe tracer blocked a thread %s time%s, which slowed the run down.\n",
                words_count(analysis->stalls).text, plural(analysis->stalls));
    if (analysis->hosts > 1)
        fprintf(out,
                "\nRecorded on %u hosts. Their clocks differed by up to %s, which has been "
                "corrected.\n",
                analysis->hosts, words_seconds(analysis->clock_offset).text);
    if (analysis->config.processor_time)
        fprintf(out, "\n%u threads shared %u CPU%s, so times are processor time.\n",
                analysis->config.threads, analysis->config.cpus, plural(analysis->config.cpus));
    if (against == NULL)
        return;
    fprintf(out, "\nSpeedup over the baseline: %s\n", words_speedup(against->speedup).text);
    if (same_simulation(against) && fabs(against->work_ratio - 1) >= NOTABLE_WORK_CHANGE)
        fprintf(out,
                "The same events take %s times as long as there, which the efficiency leaves out. "
                "The cause\nis the caches, other processes, or the machine's changing speed.\n",
                words_speedup(against->work_ratio).text);
    if (!same_simulation(against)) {
        fputs("The baseline did not simulate the same thing: ", out);
        print_plain(against->differences, out);
        fputc('\n', out);
    }
}

static void print_breakdown(const analysis *analysis, FILE *out)
{
    double whole = analysis->config.workers * analysis->wall;
    table table = table_start("lrrl");
    for (cost cost = 0; cost < COST_COUNT; cost++) {
        double time = analysis->costs[cost];
        if (time > 0 || (cost <= COST_OTHER && !(cost == COST_BARRIER &&
                                                 analysis->protocol.declared.traits.asynchronous)))
            TABLE_ROW(&table, cost_names[cost], words_seconds(time).text,
                      words_percent(time / whole).text, words_bar(time / whole).text);
    }
    char title[192];
    snprintf(title, sizeof title, "Where the time went (%u x %s)", analysis->config.workers,
             words_seconds(analysis->wall).text);
    table_finish(&table, title, out);
}

static void add_factor(table *table, const char *name, double factor, const char *meaning)
{
    TABLE_ROW(table, name, words_percent(factor).text, words_bar(factor).text, meaning);
}

static void print_efficiency(const efficiency *factors, FILE *out)
{
    table table = table_start("lrl");
    add_factor(&table, "load balance", factors->load_balance, "work is even over the run");
    add_factor(&table, "serialization", factors->serialization, "and from moment to moment");
    add_factor(&table, "transfer", factors->transfer, "little goes to mail and waits");
    add_factor(&table, "parallel", factors->parallel, "their product");
    table_finish(&table, "Efficiency", out);
}

static void print_migrations(const analysis *analysis, FILE *out)
{
    const adaptation_figures *figures = &analysis->adaptation;
    if (!figures->is_adaptive)
        return;
    fputs("\nMigrations\n", out);
    char line[512];
    snprintf(
        line, sizeof line,
        "The adaptive mapping %s. It made %s migration%s, which moved %s LP%s to another worker.",
        adaptation_tell(figures->mean_workers, analysis->config.workers, figures->obstacle).text,
        words_count(figures->migrations).text, plural(figures->migrations),
        words_count(figures->moved_lps).text, plural(figures->moved_lps));
    print_wrapped(line, 2, out);
}

static void print_workers(const analysis *analysis, FILE *out)
{
    table table = table_start("rrrrrrl");
    TABLE_ROW(&table, "worker", "events", "working", "mail", cost_names[waiting_cost(analysis)],
              "spawn");
    for (uint32_t index = 0; index < analysis->config.workers && index < SHOWN_WORKERS; index++) {
        const worker_load *worker = &analysis->workers[index];
        double working = work_in(worker->costs);
        TABLE_ROW(&table, words_count(index).text, words_count(worker->events).text,
                  words_seconds(working).text, words_seconds(worker->costs[COST_MAIL]).text,
                  words_seconds(waiting_in(worker->costs)).text,
                  words_seconds(worker->costs[COST_SPAWN]).text,
                  words_bar(working / analysis->wall).text);
    }
    bool all = analysis->config.workers <= SHOWN_WORKERS;
    table_finish(&table, all ? "Workers" : "The first workers (--csv workers lists all)", out);
}

static void print_busiest_lps(const analysis *analysis, FILE *out)
{
    uint32_t ids[SHOWN_LPS];
    size_t count = analysis_busiest_lps(analysis, ids, SHOWN_LPS);
    if (count == 0 && analysis->handler_count > 0)
        fputs("\nBusiest LPs: none can be told from the usual LP (--csv lps lists all).\n", out);
    if (count == 0)
        return;
    bool has_intervals = !isnan(analysis->usual_busy);
    bool undoes = analysis->protocol.declared.traits.optimistic;
    table table = table_start(undoes ? "lrrrrrrrl" : "lrrrrrl");
    table_cell(&table, "LP");
    table_cell(&table, "cluster");
    if (undoes) {
        table_cell(&table, "undone");
        table_cell(&table, "wasted");
    }
    TABLE_ROW(&table, "events", "busy", "95 % interval", "of all");
    for (size_t i = 0; i < count; i++) {
        const lp_load *lp = &analysis->lps[ids[i]];
        table_cell(&table, analysis_lp_name(analysis, ids[i]).text);
        table_cell(&table, words_count(lp->cluster).text);
        if (undoes) {
            table_cell(&table, words_count(lp->undone_events).text);
            table_cell(&table, words_seconds(lp->undone_busy).text);
        }
        TABLE_ROW(&table, words_count(lp->events).text, words_seconds(lp->busy).text,
                  has_intervals ? words_interval(lp->busy_low, lp->busy_high).text : "unknown",
                  words_percent(lp->busy / analysis->all_busy).text,
                  words_bar(lp->busy / analysis->lps[ids[0]].busy).text);
    }
    table_finish(&table, "Busiest LPs (--csv lps lists all)", out);
    if (has_intervals && count < SHOWN_LPS && analysis->config.lps > FEW_LPS)
        fputs("  No other can be told from the usual LP.\n", out);
}

static void add_distribution(table *table, const char *name, const histogram_summary *summary,
                             words (*say)(double))
{
    if (summary->count > 0)
        TABLE_ROW(table, name, words_count(summary->count).text, say(summary->mean).text,
                  say(summary->median).text, say(summary->p99).text, say(summary->max).text);
}

static void print_distributions(const analysis *analysis, FILE *out)
{
    static const char *const spawn_labels[SPAWN_KIND_COUNT] = {"thread creation", "task spawn",
                                                               "steal", "switch"};
    if (analysis->events_per_step.count == 0)
        return;
    table table = table_start("lr");
    TABLE_ROW(&table, "", "count", "mean", "median", "99th", "max");
    add_distribution(&table, "events per step", &analysis->events_per_step, words_number);
    add_distribution(&table,
                     analysis->protocol.declared.traits.asynchronous ? "blocked in a step"
                                                                     : "barrier wait",
                     &analysis->barrier_waits, words_seconds);
    add_distribution(&table, "rollback length", &analysis->protocol.rollback_lengths, words_number);
    for (spawn_kind kind = 0; kind < SPAWN_KIND_COUNT; kind++)
        add_distribution(&table, spawn_labels[kind], &analysis->spawns[kind], words_seconds);
    table_finish(&table, "Steps, waits and spawns", out);
}

void text_analysis(const analysis *analysis, const comparison *against, FILE *out)
{
    text_run_heading(&analysis->config, &analysis->end, analysis->closed, out);
    print_caveats(analysis, against, out);
    text_findings(analysis, out);
    print_breakdown(analysis, out);
    text_handlers(analysis, out);
    text_profile(analysis, out);
    print_efficiency(&analysis->efficiency, out);
    print_workers(analysis, out);
    print_migrations(analysis, out);
    print_busiest_lps(analysis, out);
    text_blame(analysis, out);
    text_lookahead(analysis, out);
    text_protocol(analysis, out);
    text_critical_path(analysis, out);
    print_distributions(analysis, out);
    text_memory(analysis, out);
    text_counters(analysis, out);
}
