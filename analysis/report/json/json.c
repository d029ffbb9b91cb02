#include "analysis/report/json/json.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

#include "analysis/report/json/json_memory.h"
#include "analysis/report/json/json_model.h"
#include "analysis/report/json/json_protocol.h"

json_t *json_run(const run_config_record *config, const run_end_record *end, bool closed)
{
    double wall = (double)end->wall_ns / 1e9;
    json_member members[] = {
        {"model", json_text(config->model)},
        {"parameters", json_text(config->parameters)},
        {"backend", json_text(config->backend)},
        {"protocol", json_text(config->protocol)},
        {"workers", json_count(config->workers)},
        {"threads", json_count(config->threads)},
        {"clusters", json_count(config->clusters)},
        {"threshold", json_count_if(config->threshold > 0, config->threshold)},
        {"mapping", json_text(config->mapping)},
        {"wait", json_text(config->wait)},
        {"pool", json_text(config->pool)},
        {"cpus", json_count(config->cpus)},
        {"cpu_set", json_text(config->cpu_set)},
        {"grain_seconds", json_figure((double)config->grain_ns / 1e9)},
        {"calibration", json_count_if(config->calibration > 0, config->calibration)},
        {"seed", json_count(config->seed)},
        {"end", json_figure(config->end < DBL_MAX ? config->end : NAN)},
        {"warmup", json_figure(config->warmup)},
        {"lps", json_count(config->lps)},
        {"events", json_count(end->events)},
        {"steps", json_count(end->steps)},
        {"digest", closed ? json_sprintf("%016" PRIx64, end->digest) : json_null()},
        {"stop_reason", closed ? json_text(end->stop_reason) : json_null()},
        {"wall_seconds", json_figure(wall)},
        {"setup_seconds", json_figure(closed ? (double)end->setup_ns / 1e9 : NAN)},
        {"events_per_second", json_figure(wall > 0 ? (double)end->events / wall : NAN)},
        {"peak_rss_bytes", json_count_if(closed, end->peak_rss_bytes)},
        {"version", json_text(config->version)},
    };
    return json_object_of(members, COUNT_OF(members));
}

json_t *json_adaptation(uint64_t migrations, double mean_workers, uint32_t workers, obstacle latest)
{
    obstacle obstacle = adaptation_obstacle(mean_workers, workers, latest);
    return JSON_OBJECT(
        {"migrations", json_count(migrations)}, {"mean_active_workers", json_figure(mean_workers)},
        {"obstacle",
         json_text_or_null(obstacle != OBSTACLE_NONE ? obstacle_names[obstacle] : NULL)});
}

static json_t *run_object(const analysis *analysis)
{
    const adaptation_figures *figures = &analysis->adaptation;
    json_t *run = json_run(&analysis->config, &analysis->end, analysis->closed);
    if (json_object_update_new(run, json_adaptation(figures->migrations, figures->mean_workers,
                                                    analysis->config.workers, figures->obstacle)) ==
        0)
        return run;
    json_decref(run);
    return NULL;
}

static json_t *costs_object(const double *costs)
{
    json_member members[COST_COUNT];
    for (cost cost = 0; cost < COST_COUNT; cost++)
        members[cost] = (json_member){cost_names[cost], json_figure(costs[cost])};
    return json_object_of(members, COST_COUNT);
}

static json_t *spawns_object(const analysis *analysis)
{
    json_member members[SPAWN_KIND_COUNT];
    for (spawn_kind kind = 0; kind < SPAWN_KIND_COUNT; kind++)
        members[kind] =
            (json_member){spawn_kind_names[kind], json_histogram(&analysis->spawns[kind])};
    return json_object_of(members, SPAWN_KIND_COUNT);
}

static json_t *efficiency_object(const efficiency *factors)
{
    return JSON_OBJECT({"load_balance", json_figure(factors->load_balance)},
                       {"serialization", json_figure(factors->serialization)},
                       {"transfer", json_figure(factors->transfer)},
                       {"parallel", json_figure(factors->parallel)});
}

static json_t *kernel_object(const analysis *analysis)
{
    const thread_usage_record *usage = &analysis->usage;
    if (!analysis->has_usage)
        return json_null();
    return JSON_OBJECT({"minor_faults", json_count(usage->minor_faults)},
                       {"major_faults", json_count(usage->major_faults)},
                       {"voluntary_switches", json_count(usage->voluntary_switches)},
                       {"involuntary_switches", json_count(usage->involuntary_switches)});
}

static void put_moves(json_stream *stream, const analysis *analysis)
{
    const adaptation_figures *figures = &analysis->adaptation;
    json_stream_open(stream, "moves", '[');
    for (size_t i = 0; i < figures->listed_count; i++) {
        const migration_record *move = &figures->listed[i].record;
        json_stream_put(
            stream, NULL,
            JSON_OBJECT(
                {"at_seconds", json_figure(figures->listed[i].at)}, {"gst", json_figure(move->gst)},
                {"reason", json_string(move_reason_names[move->reason])},
                {"workers", json_count(move->workers)}, {"clusters", json_count(move->clusters)},
                {"lps", json_count(move->lps)}, {"events", json_count(move->events)},
                {"seconds", json_figure((double)move->cost_ns * 1e-9)}));
    }
    json_stream_close(stream, ']');
}

static void put_counters(json_stream *stream, const analysis *analysis)
{
    json_stream_open(stream, "counters", '{');
    for (size_t index = 0; index < analysis->counter_count; index++) {
        const counter_totals *counter = &analysis->counters[index];
        json_member phases[PHASE_COUNT];
        for (phase phase = 0; phase < PHASE_COUNT; phase++)
            phases[phase] = (json_member){phase_names[phase], json_count(counter->by_phase[phase])};
        json_stream_open(stream, counter->name, '{');
        json_stream_merge(
            stream, JSON_OBJECT({"total", json_count(counter->total)},
                                {"per_event", json_figure(counter_per_event(analysis, counter))},
                                {"phases", json_object_of(phases, PHASE_COUNT)}));
        json_stream_open(stream, "workers", '[');
        for (size_t worker = 0; worker < analysis->config.workers; worker++)
            json_stream_put(stream, NULL,
                            json_count(analysis->worker_counters[worker * MOST_COUNTERS + index]));
        json_stream_close(stream, ']');
        json_stream_close(stream, '}');
    }
    json_stream_close(stream, '}');
    const char *problems = analysis->detail.counter_problems;
    json_stream_put(stream, "counters_unavailable",
                    problems[0] != '\0' ? json_text(problems) : json_null());
}

static void put_critical_path(json_stream *stream, const analysis *analysis)
{
    const critical_path *path = &analysis->critical_path;
    if (!path->is_known) {
        json_stream_put(stream, "critical_path", json_null());
        return;
    }
    json_stream_open(stream, "critical_path", '{');
    json_stream_merge(stream, JSON_OBJECT({"work_seconds", json_figure(path->work)},
                                          {"span_seconds", json_figure(path->span)},
                                          {"parallelism", json_figure(path->work / path->span)},
                                          {"events", json_count(path->events)},
                                          {"path_events", json_count(path->path_events)}));
    json_stream_open(stream, "lps", '[');
    for (const path_share *lp = path->lps; lp < END_OF(path->lps, path->lp_count); lp++)
        json_stream_put(stream, NULL,
                        JSON_OBJECT({"id", json_count(lp->lp)},
                                    {"name", json_text(analysis_lp_name(analysis, lp->lp).text)},
                                    {"share", json_figure(lp->share)}));
    json_stream_close(stream, ']');
    json_stream_close(stream, '}');
}

json_t *json_lp(const analysis *analysis, uint32_t id)
{
    const lp_load *lp = &analysis->lps[id];
    bool known = lp->cluster != CLUSTER_UNKNOWN;
    return JSON_OBJECT(
        {"id", json_count(id)}, {"name", json_text(analysis_lp_name(analysis, id).text)},
        {"type", json_text_or_null(analysis_lp_type(analysis, lp->type))},
        {"cluster", json_count_if(known, lp->cluster)},
        {"events", json_count_if(known, lp->events)},
        {"busy_seconds", json_figure(known ? lp->busy : NAN)},
        {"busy_low_seconds", json_figure(known ? lp->busy_low : NAN)},
        {"busy_high_seconds", json_figure(known ? lp->busy_high : NAN)},
        {"stands_out",
         isnan(lp->busy_low) ? json_null() : json_boolean(lp_stands_out(analysis, lp))},
        {"undone_events", json_count(lp->undone_events)},
        {"undone_seconds", json_figure(known ? lp->undone_busy : NAN)});
}

void json_summary(json_stream *stream, const analysis *analysis, const comparison *against)
{
    json_stream_put(stream, "run", run_object(analysis));
    json_stream_put(stream, "level", json_string(level_name(analysis->detail.level)));
    json_stream_put(
        stream, "time_range",
        analysis_is_ranged(analysis)
            ? JSON_OBJECT({"from", json_figure(analysis->detail.from)},
                          {"to", json_figure(fmin(analysis->detail.to, analysis->config.end))})
            : json_null());
    json_stream_put(stream, "complete", json_boolean(analysis->complete));
    json_stream_put(stream, "lost_events", json_count(analysis->lost_events));
    json_stream_put(stream, "tracer_stalls", json_count(analysis->stalls));
    json_stream_put(stream, "hosts", json_count(analysis->hosts));
    json_stream_put(stream, "clock_offset_seconds", json_figure(analysis->clock_offset));
    json_stream_put(stream, "clock",
                    json_string(analysis->config.processor_time ? "processor" : "wall"));
    if (against != NULL) {
        json_stream_put(stream, "speedup", json_figure(against->speedup));
        json_stream_put(stream, "work_ratio", json_figure(against->work_ratio));
        json_stream_put(stream, "same_simulation", json_boolean(same_simulation(against)));
        json_stream_put(stream, "differences", json_text(against->differences));
        json_changes(stream, against);
    }
    json_stream_put(stream, "breakdown_seconds", costs_object(analysis->costs));
    json_stream_put(stream, "efficiency", efficiency_object(&analysis->efficiency));
    json_stream_put(stream, "events_per_step", json_histogram(&analysis->events_per_step));
    json_stream_put(stream, "barrier_wait_seconds", json_histogram(&analysis->barrier_waits));
    json_stream_put(stream, "spawn_seconds", spawns_object(analysis));
    json_memory(stream, analysis);
    json_stream_put(stream, "mailed_events", json_count(analysis->mail));
    json_stream_put(stream, "kernel", kernel_object(analysis));
    put_moves(stream, analysis);
    put_counters(stream, analysis);
    put_critical_path(stream, analysis);
    json_protocol(stream, analysis);
    json_model(stream, analysis);
    json_findings(stream, analysis);
}

void json_analysis(json_stream *stream, const analysis *analysis, const comparison *against)
{
    json_summary(stream, analysis, against);
    json_stream_open(stream, "workers", '[');
    for (uint32_t id = 0; id < analysis->config.workers; id++) {
        const worker_load *worker = &analysis->workers[id];
        json_stream_put(stream, NULL,
                        JSON_OBJECT({"id", json_count(id)}, {"events", json_count(worker->events)},
                                    {"breakdown_seconds", costs_object(worker->costs)}));
    }
    json_stream_close(stream, ']');
    json_stream_open(stream, "lps", '[');
    for (uint32_t id = 0; id < analysis->config.lps; id++)
        json_stream_put(stream, NULL, json_lp(analysis, id));
    json_stream_close(stream, ']');
}

void json_comparison(json_stream *stream, const compared_run *runs, size_t run_count)
{
    bool same = true;
    json_stream_open(stream, "runs", '[');
    for (const compared_run *run = runs; run < runs + run_count; run++) {
        json_stream_open(stream, NULL, '{');
        json_stream_put(stream, "trace", json_text(run->trace));
        json_stream_put(stream, "run_number", json_count(run->number > 0 ? run->number : 1));
        json_summary(stream, run->analysis, &run->comparison);
        json_stream_close(stream, '}');
        same &= same_simulation(&run->comparison);
    }
    json_stream_close(stream, ']');
    json_stream_put(stream, "same_simulation", json_boolean(same));
}
