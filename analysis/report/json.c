#include "analysis/report/json.h"

#include <inttypes.h>
#include <math.h>

static json_t *count_if(bool known, uint64_t count)
{
    return known ? json_integer((json_int_t)count) : json_null();
}

static json_t *count(uint64_t count)
{
    return count_if(true, count);
}

typedef struct member {
    const char *key;
    json_t *value;
} member;

/* Takes the values over. NULL if any is, or the object cannot be made. */
static json_t *object_of(const member *members, size_t member_count)
{
    json_t *object = json_object();
    bool whole = true;
    for (size_t i = 0; i < member_count; i++)
        whole &= json_object_set_new(object, members[i].key, members[i].value) == 0;
    if (whole)
        return object;
    json_decref(object);
    return NULL;
}

#define OBJECT(...)                                                                                \
    object_of((member[]){__VA_ARGS__}, sizeof((member[]){__VA_ARGS__}) / sizeof(member))

json_t *json_run(const run_config_record *config, const run_end_record *end, bool closed)
{
    double wall = (double)end->wall_ns / 1e9;
    member members[] = {
        {"model", json_text(config->model)},
        {"parameters", json_text(config->parameters)},
        {"backend", json_text(config->backend)},
        {"protocol", json_text(config->protocol)},
        {"workers", count(config->workers)},
        {"threads", count(config->threads)},
        {"clusters", count(config->clusters)},
        {"threshold", count_if(config->threshold > 0, config->threshold)},
        {"mapping", json_text(config->mapping)},
        {"wait", json_text(config->wait)},
        {"pool", json_text(config->pool)},
        {"cpus", count(config->cpus)},
        {"cpu_set", json_text(config->cpu_set)},
        {"grain_seconds", json_figure((double)config->grain_ns / 1e9)},
        {"calibration", count_if(config->calibration > 0, config->calibration)},
        {"seed", count(config->seed)},
        {"end", json_figure(config->end)},
        {"warmup", json_figure(config->warmup)},
        {"lps", count(config->lps)},
        {"events", count(end->events)},
        {"steps", count(end->steps)},
        {"digest", closed ? json_sprintf("%016" PRIx64, end->digest) : json_null()},
        {"stop_reason", closed ? json_text(end->stop_reason) : json_null()},
        {"wall_seconds", json_figure(wall)},
        {"setup_seconds", json_figure(closed ? (double)end->setup_ns / 1e9 : NAN)},
        {"events_per_second", json_figure(wall > 0 ? (double)end->events / wall : NAN)},
        {"peak_rss_bytes", count_if(closed, end->peak_rss_bytes)},
        {"version", json_text(config->version)},
    };
    return object_of(members, COUNT_OF(members));
}

static json_t *costs_object(const double *costs)
{
    member members[COST_COUNT];
    for (cost cost = 0; cost < COST_COUNT; cost++)
        members[cost] = (member){cost_names[cost], json_figure(costs[cost])};
    return object_of(members, COST_COUNT);
}

static json_t *distribution_object(const distribution *distribution)
{
    return OBJECT(
        {"count", count(distribution->count)}, {"total", json_figure(distribution->total)},
        {"mean", json_figure(distribution->mean)}, {"median", json_figure(distribution->median)},
        {"p99", json_figure(distribution->p99)}, {"max", json_figure(distribution->max)});
}

static json_t *spawns_object(const analysis *analysis)
{
    member members[SPAWN_KIND_COUNT];
    for (spawn_kind kind = 0; kind < SPAWN_KIND_COUNT; kind++)
        members[kind] =
            (member){spawn_kind_names[kind], distribution_object(&analysis->spawns[kind])};
    return object_of(members, SPAWN_KIND_COUNT);
}

static json_t *pool_object(const analysis *analysis)
{
    const pool_behaviour *pool = &analysis->pool;
    bool seen = !analysis->config.pool_opaque;
    return OBJECT({"allocations", count(pool->allocations)},
                  {"hits", count_if(seen, pool->allocations - pool->misses)},
                  {"misses", count_if(seen, pool->misses)},
                  {"hit_rate", json_figure(pool->hit_rate)},
                  {"peak_bytes", count(pool->peak_bytes)});
}

static json_t *efficiency_object(const efficiency *factors)
{
    return OBJECT({"load_balance", json_figure(factors->load_balance)},
                  {"serialization", json_figure(factors->serialization)},
                  {"transfer", json_figure(factors->transfer)},
                  {"parallel", json_figure(factors->parallel)});
}

static void put_summary(json_stream *stream, const analysis *analysis, const comparison *against)
{
    json_stream_put(stream, "run", json_run(&analysis->config, &analysis->end, analysis->closed));
    json_stream_put(stream, "level", json_string("step"));
    json_stream_put(stream, "complete", json_boolean(analysis->complete));
    json_stream_put(stream, "lost_events", count(analysis->lost_events));
    json_stream_put(stream, "tracer_stalls", count(analysis->stalls));
    json_stream_put(stream, "clock",
                    json_string(analysis->config.processor_time ? "processor" : "wall"));
    if (against != NULL) {
        json_stream_put(stream, "speedup", json_figure(against->speedup));
        json_stream_put(stream, "same_simulation", json_boolean(same_simulation(against)));
        json_stream_put(stream, "differences", json_text(against->differences));
    }
    json_stream_put(stream, "breakdown_seconds", costs_object(analysis->costs));
    json_stream_put(stream, "efficiency", efficiency_object(&analysis->efficiency));
    json_stream_put(stream, "events_per_step", distribution_object(&analysis->events_per_step));
    json_stream_put(stream, "barrier_wait_seconds", distribution_object(&analysis->barrier_waits));
    json_stream_put(stream, "spawn_seconds", spawns_object(analysis));
    json_stream_put(stream, "pool", pool_object(analysis));
    json_stream_put(stream, "mailed_events", count(analysis->mail));
}

void json_analysis(json_stream *stream, const analysis *analysis, const comparison *against)
{
    put_summary(stream, analysis, against);
    json_stream_open(stream, "workers", '[');
    for (uint32_t id = 0; id < analysis->config.workers; id++) {
        const worker_load *worker = &analysis->workers[id];
        json_stream_put(stream, NULL,
                        OBJECT({"id", count(id)}, {"events", count(worker->events)},
                               {"breakdown_seconds", costs_object(worker->costs)}));
    }
    json_stream_close(stream, ']');
    json_stream_open(stream, "lps", '[');
    for (uint32_t id = 0; id < analysis->config.lps; id++) {
        const lp_load *lp = &analysis->lps[id];
        bool known = lp->cluster != CLUSTER_UNKNOWN;
        json_stream_put(stream, NULL,
                        OBJECT({"id", count(id)},
                               {"name", json_text(analysis_lp_name(analysis, id).text)},
                               {"cluster", count_if(known, lp->cluster)},
                               {"events", count_if(known, lp->events)},
                               {"busy_seconds", json_figure(known ? lp->busy : NAN)}));
    }
    json_stream_close(stream, ']');
}

void json_comparison(json_stream *stream, const compared_run *runs, size_t run_count)
{
    bool same = true;
    json_stream_open(stream, "runs", '[');
    for (const compared_run *run = runs; run < runs + run_count; run++) {
        json_stream_open(stream, NULL, '{');
        json_stream_put(stream, "trace", json_text(run->trace));
        json_stream_put(stream, "run_number", count(run->number > 0 ? run->number : 1));
        put_summary(stream, run->analysis, &run->comparison);
        json_stream_close(stream, '}');
        same &= same_simulation(&run->comparison);
    }
    json_stream_close(stream, ']');
    json_stream_put(stream, "same_simulation", json_boolean(same));
}
