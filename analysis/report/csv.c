#include "analysis/report/csv.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "core/base/text/text.h"

void csv_text(const char *text, FILE *out)
{
    bool formula = needs_formula_guard(text);
    bool is_bare =
        text[0] != '#' && text[0] != ' ' && (text[0] == '\0' || text[strlen(text) - 1] != ' ');
    if (!formula && is_bare && strpbrk(text, ",;\"\t\r\n") == NULL) {
        fputs(text, out);
        return;
    }
    fputs(formula ? "\"'" : "\"", out);
    for (; *text != '\0'; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputc('"', out);
}

void csv_end_row(const double *figures, size_t count, FILE *out)
{
    for (size_t i = 0; i < count; i++) {
        fputc(',', out);
        if (isfinite(figures[i]))
            fprintf(out, "%.15g", figures[i]);
    }
    fputc('\n', out);
}

#define END_ROW(out, ...)                                                                          \
    csv_end_row((double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double), out)

static void write_summary(const analysis *analysis, const comparison *against, FILE *out)
{
    const run_config_record *config = &analysis->config;
    const efficiency *factors = &analysis->efficiency;
    const char *texts[] = {config->model, config->backend, config->protocol, config->pool};
    fputs("model,backend,protocol,pool,complete,lost_events,workers,events,steps,wall_seconds,"
          "speedup,load_balance,serialization,transfer,parallel,pool_hit_rate,pool_peak_bytes\n",
          out);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        csv_text(texts[i], out);
        fputc(',', out);
    }
    fputs(analysis->complete ? "true" : "false", out);
    END_ROW(out, (double)analysis->lost_events, config->workers, (double)analysis->end.events,
            (double)analysis->end.steps, analysis->wall, against != NULL ? against->speedup : NAN,
            factors->load_balance, factors->serialization, factors->transfer, factors->parallel,
            analysis->pool.hit_rate, (double)analysis->pool.peak_bytes);
}

static void write_breakdown(const analysis *analysis, const comparison *against, FILE *out)
{
    (void)against;
    fputs("category,seconds,share\n", out);
    for (cost cost = 0; cost < COST_COUNT; cost++) {
        fputs(cost_names[cost], out);
        END_ROW(out, analysis->costs[cost],
                analysis->costs[cost] / (analysis->config.workers * analysis->wall));
    }
}

static void write_workers(const analysis *analysis, const comparison *against, FILE *out)
{
    static const cost own_costs[] = {COST_EVENTS, COST_ENGINE,   COST_MAIL,   COST_BARRIER,
                                     COST_SPAWN,  COST_TRACING,  COST_OTHER,  COST_BLOCKED,
                                     COST_UNDONE, COST_ROLLBACK, COST_SAVING, COST_MIGRATION,
                                     COST_PARKED};
    (void)against;
    fputs("id,events", out);
    for (size_t i = 0; i < COUNT_OF(own_costs); i++)
        fprintf(out, ",%s_seconds", cost_names[own_costs[i]]);
    fputc('\n', out);
    for (uint32_t id = 0; id < analysis->config.workers; id++) {
        fprintf(out, "%u,%" PRIu64, id, analysis->workers[id].events);
        double figures[COUNT_OF(own_costs)];
        for (size_t i = 0; i < COUNT_OF(own_costs); i++)
            figures[i] = analysis->workers[id].costs[own_costs[i]];
        csv_end_row(figures, COUNT_OF(figures), out);
    }
}

static void write_lps(const analysis *analysis, const comparison *against, FILE *out)
{
    (void)against;
    fputs("id,name,cluster,events,busy_seconds,undone_events,undone_seconds,busy_low_seconds,busy_"
          "high_seconds\n",
          out);
    for (uint32_t id = 0; id < analysis->config.lps; id++) {
        const lp_load *lp = &analysis->lps[id];
        fprintf(out, "%u,", id);
        csv_text(analysis_lp_name(analysis, id).text, out);
        if (lp->cluster == CLUSTER_UNKNOWN)
            END_ROW(out, NAN, NAN, NAN, NAN, NAN, NAN, NAN);
        else
            END_ROW(out, lp->cluster, (double)lp->events, lp->busy, (double)lp->undone_events,
                    lp->undone_busy, lp->busy_low, lp->busy_high);
    }
}

static void write_handlers(const analysis *analysis, const comparison *against, FILE *out)
{
    (void)against;
    fputs("lp_type,event_name,event_type,events,seconds,seconds_low,seconds_high,growth,wait_"
          "seconds\n",
          out);
    for (size_t i = 0; i < analysis->handler_count; i++) {
        const handler_cost *handler = &analysis->handlers[i];
        const char *type = analysis_lp_type(analysis, handler->id.lp_type);
        const char *name = analysis_event_name(analysis, handler->id);
        csv_text(type != NULL ? type : "", out);
        fputc(',', out);
        csv_text(name != NULL ? name : "", out);
        END_ROW(out, handler->id.is_lump ? NAN : (double)handler->id.event_type,
                (double)handler->events, handler->seconds, handler->low, handler->high,
                handler->growth, handler->wait);
    }
}

static void write_distribution(const char *name, const char *unit, const histogram_summary *values,
                               FILE *out)
{
    fprintf(out, "%s,%s", name, unit);
    END_ROW(out, (double)values->count, values->total, values->mean, values->median, values->p99,
            values->max);
}

static void write_distributions(const analysis *analysis, const comparison *against, FILE *out)
{
    (void)against;
    fputs("name,unit,count,total,mean,median,p99,max\n", out);
    write_distribution("events_per_step", "events", &analysis->events_per_step, out);
    write_distribution("barrier_wait", "seconds", &analysis->barrier_waits, out);
    for (spawn_kind kind = 0; kind < SPAWN_KIND_COUNT; kind++)
        write_distribution(spawn_kind_names[kind], "seconds", &analysis->spawns[kind], out);
    if (analysis->protocol.declared.traits.optimistic)
        write_distribution("rollback_length", "events", &analysis->protocol.rollback_lengths, out);
}

static const csv_table summary = {{"summary", "the run in one row"}, write_summary};
static const csv_table breakdown = {{"breakdown", "where the time went"}, write_breakdown};
static const csv_table workers = {{"workers", "each worker's events and time"}, write_workers};
static const csv_table lps = {{"lps", "each LP's events and busy time"}, write_lps};
static const csv_table handlers = {{"handlers", "each handler's events and time"}, write_handlers};
static const csv_table distributions = {
    {"distributions", "events per step, barrier waits and spawn costs"}, write_distributions};

const choice *const csv_tables[] = {
    &summary.choice,
    &breakdown.choice,
    &workers.choice,
    &lps.choice,
    &handlers.choice,
    &distributions.choice,
    NULL,
};
