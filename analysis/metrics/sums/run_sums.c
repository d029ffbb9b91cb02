#include "analysis/metrics/sums/run_sums.h"

#include <string.h>

#include "core/base/share.h"
#include "probes/schema/released_protocols.h"

enum {
    /* A writer that LTTng blocks sleeps 100 ms at a time; emitting never takes that long. */
    STALL_NS = 95000000,
    MOST_THREADS = 65536
};

static bool keep_config(run_sums *sums)
{
    run_config_record *config = &sums->result.config;
    const char **texts[] = {&config->version, &config->model,    &config->parameters,
                            &config->backend, &config->protocol, &config->pool,
                            &config->mapping, &config->wait,     &config->cpu_set};
    bool kept = true;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        kept &= arena_keep_text(&sums->result.memory, texts[i]);
    return kept;
}

status run_sums_open(run_sums *sums, const trace_event *event, failure *failure)
{
    const run_config_record *config = &event->run_config;
    *sums = (run_sums){.result = {.run = event->run, .config = *config},
                       .sorter = {.lp_count = config->lps},
                       .seen = 1};
    sums->result.detail =
        (run_detail_record){.to = INFINITY, .counters = "", .counter_problems = ""};
    sums->result.usual_busy = NAN;
    sums->result.lookahead.shortest.lookahead = INFINITY;
    sums->result.protocol.declared = released_description_of(config->protocol, NULL);
    if (config->schema > TRACE_SCHEMA)
        return reject(failure, "Lockstep %s wrote it with schema %u, and this one reads up to %d",
                      config->version, config->schema, TRACE_SCHEMA);
    if (config->processes == 0 || config->processes > config->workers || config->cpus == 0 ||
        config->workers > config->threads || config->threads > MOST_THREADS)
        return damaged(failure, "the number of workers");

    analysis *result = &sums->result;
    if (!keep_config(sums) || !ARENA_ARRAY(&result->memory, result->workers, config->workers) ||
        !ARENA_ARRAY(&result->memory, result->lps, config->lps) ||
        !ARENA_ARRAY(&sums->scratch, sums->workers, config->workers) ||
        !ARENA_ARRAY(&sums->scratch, sums->protocol.counts, config->workers) ||
        !ARENA_ARRAY(&sums->scratch, sums->lps, config->lps) ||
        !ARENA_ARRAY(&sums->scratch, sums->began_ns, config->processes) ||
        !ARENA_ARRAY(&sums->scratch, sums->counted_threads, config->threads / 64 + 1) ||
        !ARENA_ARRAY(&sums->scratch, sums->histograms, 1))
        return out_of_memory(failure);
    for (uint32_t lp = 0; lp < config->lps; lp++)
        result->lps[lp] = (lp_load){.cluster = CLUSTER_UNKNOWN, .busy_low = NAN, .busy_high = NAN};
    return STATUS_OK;
}

void run_sums_free(run_sums *sums)
{
    path_feeder_destroy(sums->paths);
    batch_sorter_free(&sums->sorter);
    protocol_sums_free(&sums->protocol);
    model_sums_free(&sums->model);
    memory_sums_free(&sums->memory);
    sample_sums_destroy(sums->samples);
    profile_sums_destroy(sums->profile);
    arena_free(&sums->scratch);
    arena_free(&sums->result.memory);
}

static status add_names(run_sums *sums, lp_names_record names, failure *failure)
{
    if ((uint64_t)names.first + names.count > sums->result.config.lps)
        return damaged(failure, "an LP's id");
    if (names.lp_type >= MOST_LP_TYPES)
        return damaged(failure, "an LP's type");
    if (!arena_keep_text(&sums->result.memory, &names.name))
        return out_of_memory(failure);
    for (uint32_t i = 0; i < names.count; i++) {
        sums->result.lps[names.first + i].name = names.name;
        sums->result.lps[names.first + i].type = names.lp_type;
        sums->result.lps[names.first + i].number =
            names.numbered ? names.first_number + i : UINT32_MAX;
    }
    return STATUS_OK;
}

/* Only a trace that tells of LP types has samples to go with them. */
static status open_samples(run_sums *sums, failure *failure)
{
    analysis *result = &sums->result;
    if (sums->samples != NULL)
        return STATUS_OK;
    uint32_t rows =
        result->config.workers < MOST_TRAFFIC_ROWS ? result->config.workers : MOST_TRAFFIC_ROWS;
    result->traffic_rows = rows;
    sums->samples = sample_sums_create(&result->config);
    return sums->samples != NULL &&
                   ARENA_ARRAY(&result->memory, result->traffic, (size_t)rows * rows)
               ? STATUS_OK
               : out_of_memory(failure);
}

bool run_sums_end_step(run_sums *sums)
{
    step_sums step = sums->step;
    if (step.number > 0)
        histogram_add(&sums->histograms->events_per_step, step.events);
    sums->ideal_ns += step.longest_work_ns;
    sums->step = (step_sums){0};
    double waits = (double)step.longest_work_ns * step.workers - (double)step.work_ns;
    return sums->samples == NULL ||
           sample_sums_end_step(sums->samples, step.slowest, fmax(0, waits) * 1e-9,
                                (double)sums->longest_ns * 1e-9);
}

/* A worker may have several records in one step, and all of a step's come before the next one's. */
static bool add_to_step(run_sums *sums, worker_sums *worker, const step_record *span)
{
    if (span->step > sums->step.number) {
        if (!run_sums_end_step(sums))
            return false;
        sums->step.number = span->step;
        sums->step.workers = adaptation_workers(&sums->adaptation, &sums->result);
    }
    if (worker->step != span->step)
        worker->step_work_ns = 0;
    worker->step = span->step;
    worker->step_work_ns += span->phase_ns[PHASE_WORK];
    if (worker->step_work_ns > sums->step.longest_work_ns) {
        sums->step.longest_work_ns = worker->step_work_ns;
        sums->step.slowest = span->worker;
    }
    sums->step.work_ns += span->phase_ns[PHASE_WORK];
    sums->step.events += span->events;
    return true;
}

static void add_to_pool(run_sums *sums, const step_record *span)
{
    pool_behaviour *pool = &sums->result.pool;
    pool->allocations += span->pool_allocations;
    pool->misses += span->pool_misses;
    sums->pool_bytes = (int64_t)((uint64_t)sums->pool_bytes + (uint64_t)span->pool_bytes);
    if (sums->pool_bytes > (int64_t)pool->peak_bytes)
        pool->peak_bytes = (uint64_t)sums->pool_bytes;
}

static status add_span(run_sums *sums, const trace_event *event, failure *failure)
{
    const step_record *span = &event->step;
    const run_config_record *config = &sums->result.config;
    if (span->worker >= config->workers || span->thread >= config->threads)
        return damaged(failure, "a worker's number");
    worker_sums *worker = &sums->workers[span->worker];
    for (phase phase = 0; phase < PHASE_COUNT; phase++)
        worker->phase_ns[phase] += span->phase_ns[phase];
    worker->handler_ns += span->handler_ns;
    worker->events += span->events;
    sums->result.mail += span->mail;
    sums->result.last_gst = fmax(sums->result.last_gst, span->gst);
    sums->result.stalls += span->phase_ns[PHASE_TRACING] >= STALL_NS;
    if (span->phase_ns[PHASE_BARRIER] > 0)
        histogram_add(&sums->histograms->barrier_waits, span->phase_ns[PHASE_BARRIER]);
    add_to_pool(sums, span);

    int64_t began_ns =
        sums->began_ns[share_holding(config->threads, config->processes, span->thread)];
    int64_t now_ns = event->timestamp_ns - event->correction_ns;
    uint64_t elapsed_ns = began_ns != 0 && now_ns > began_ns ? (uint64_t)(now_ns - began_ns) : 0;
    if (event->kind == TRACE_THREAD_END)
        worker->ended_ns = elapsed_ns;
    else if (!add_to_step(sums, worker, span))
        return out_of_memory(failure);
    if (elapsed_ns > sums->longest_ns)
        sums->longest_ns = elapsed_ns;
    return sums->samples != NULL
               ? sample_sums_add_span(sums->samples, span,
                                      adaptation_workers(&sums->adaptation, &sums->result),
                                      &sums->result, failure)
               : STATUS_OK;
}

static status add_spawns(run_sums *sums, const spawn_costs_record *spawns, failure *failure)
{
    if (spawns->kind >= SPAWN_KIND_COUNT)
        return damaged(failure, "a kind of spawn");
    for (uint32_t i = 0; i < spawns->count; i++)
        histogram_add(&sums->histograms->spawns[spawns->kind], spawns->cost_ns[i]);
    return STATUS_OK;
}

/* The totals are running ones, so the latest replace what came before. */
static status add_load(run_sums *sums, const lp_load_record *load, failure *failure)
{
    for (uint32_t i = 0; i < load->count; i++) {
        uint64_t lp = load->lp[i];
        if (lp >= sums->result.config.lps)
            return damaged(failure, "an LP's id");
        sums->result.lps[lp].cluster = load->cluster;
        sums->result.lps[lp].events = load->events[i];
        sums->lps[lp] = (lp_sums){load->samples[i], load->sampled_ns[i], load->longest_ns[i]};
    }
    return STATUS_OK;
}

static status add_beginning(run_sums *sums, const trace_event *event, failure *failure)
{
    if (event->run_begin.process >= sums->result.config.processes)
        return damaged(failure, "a process's number");
    sums->began_ns[event->run_begin.process] = event->timestamp_ns - event->correction_ns;
    if (sums->result.began_ns == 0)
        sums->result.began_ns = event->timestamp_ns;
    return STATUS_OK;
}

static status add_end(run_sums *sums, const run_end_record *end, failure *failure)
{
    sums->promised += end->trace_events;
    sums->closed_processes++;
    sums->result.closed = true;
    sums->result.end = *end;
    return arena_keep_text(&sums->result.memory, &sums->result.end.stop_reason)
               ? STATUS_OK
               : out_of_memory(failure);
}

/* Every process records these settings, so only the first record is read. */
static status add_detail(run_sums *sums, const run_detail_record *detail, failure *failure)
{
    analysis *result = &sums->result;
    if (result->worker_counters != NULL)
        return STATUS_OK;
    if (detail->level >= LEVEL_COUNT)
        return damaged(failure, "the level");
    result->detail = *detail;
    char *names = arena_copy_text(&result->memory, detail->counters);
    if (names == NULL || !arena_keep_text(&sums->result.memory, &result->detail.counters) ||
        !arena_keep_text(&sums->result.memory, &result->detail.counter_problems) ||
        !ARENA_ARRAY(&result->memory, result->worker_counters,
                     (size_t)result->config.workers * MOST_COUNTERS))
        return out_of_memory(failure);
    while (names != NULL && *names != '\0' && result->counter_count < MOST_COUNTERS)
        result->counters[result->counter_count++].name = strsep(&names, ",");
    if (detail->level == LEVEL_EVENT &&
        (sums->paths = path_feeder_create(result->config.lps)) == NULL)
        return out_of_memory(failure);
    return STATUS_OK;
}

static void add_usage(run_sums *sums, const thread_usage_record *usage)
{
    thread_usage_record *sum = &sums->result.usage;
    sum->minor_faults += usage->minor_faults;
    sum->major_faults += usage->major_faults;
    sum->voluntary_switches += usage->voluntary_switches;
    sum->involuntary_switches += usage->involuntary_switches;
    sum->queued_ns += usage->queued_ns;
    sum->running_ns += usage->running_ns;
    sum->system_ns += usage->system_ns;
    sum->pool_miss_ns += usage->pool_miss_ns;
    sums->usage_count++;
}

static status add_counters(run_sums *sums, const words_record *rises, failure *failure)
{
    analysis *result = &sums->result;
    if (result->worker_counters == NULL)
        return STATUS_OK; /* their names were lost */
    if ((rises->count > 0 && rises->count != PHASE_COUNT * result->counter_count) ||
        rises->thread >= result->config.threads)
        return damaged(failure, "a reading of the counters");
    uint64_t *counted = &sums->counted_threads[rises->thread / 64];
    uint64_t bit = UINT64_C(1) << rises->thread % 64;
    *counted = rises->count > 0 ? *counted | bit : *counted & ~bit; /* none: a reading has failed */
    size_t worker = rises->thread % result->config.workers;
    for (size_t i = 0; i < rises->count; i++) {
        size_t counter = i % result->counter_count;
        result->counters[counter].by_phase[i / result->counter_count] += rises->words[i];
        result->counters[counter].total += rises->words[i];
        result->worker_counters[worker * MOST_COUNTERS + counter] += rises->words[i];
    }
    return STATUS_OK;
}

status run_sums_add_events(run_sums *sums, const words_record *batch, failure *failure)
{
    words_record sorted;
    if (sums->paths != NULL && sums->result.protocol.declared.traits.optimistic) {
        TRY(batch_sorter_add(&sums->sorter, batch, &sorted, failure));
        batch = &sorted;
    }
    return sums->paths != NULL && batch != NULL ? path_feeder_add(sums->paths, batch, failure)
                                                : STATUS_OK;
}

status run_sums_add(run_sums *sums, const trace_event *event, failure *failure)
{
    sums->seen++;
    switch (event->kind) {
    case TRACE_LP_NAMES:
        return add_names(sums, event->lp_names, failure);
    case TRACE_RUN_BEGIN:
        return add_beginning(sums, event, failure);
    case TRACE_RUN_DETAIL:
        return add_detail(sums, &event->run_detail, failure);
    case TRACE_CPU_QUOTA:
        if (!(event->cpu_quota.cpus > 0 && event->cpu_quota.cpus < UINT32_MAX))
            return damaged(failure, "the CPU quota");
        sums->result.cpu_quota = event->cpu_quota.cpus;
        return STATUS_OK;
    case TRACE_THREAD_USAGE:
        add_usage(sums, &event->thread_usage);
        return STATUS_OK;
    case TRACE_COUNTERS:
        return add_counters(sums, &event->words, failure);
    case TRACE_EVENT_BATCH:
        return run_sums_add_events(sums, &event->words, failure);
    case TRACE_STEP:
    case TRACE_THREAD_END:
        return add_span(sums, event, failure);
    case TRACE_SPAWN_COSTS:
        return add_spawns(sums, &event->spawn_costs, failure);
    case TRACE_LP_LOAD:
        return add_load(sums, &event->lp_load, failure);
    case TRACE_MIGRATION:
        return adaptation_add_migration(
            &sums->adaptation, &sums->result, &event->migration,
            ((double)event->timestamp_ns - (double)sums->result.began_ns) * 1e-9, failure);
    case TRACE_PAUSE:
        return adaptation_add_pause(&sums->result, &event->pause, failure);
    case TRACE_RUN_END:
        return add_end(sums, &event->run_end, failure);
    case TRACE_LP_TYPE:
        TRY(open_samples(sums, failure));
        return model_sums_add(&sums->model, &sums->result, event, failure);
    case TRACE_HANDLER_SAMPLES:
        return sums->samples != NULL ? sample_sums_add_early(sums->samples, &event->words, failure)
                                     : STATUS_OK;
    case TRACE_HANDLER_TOTALS:
        if (sums->samples != NULL)
            TRY(sample_sums_add_totals(sums->samples, &event->handler_totals, failure));
        return model_sums_add(&sums->model, &sums->result, event, failure);
    case TRACE_PROFILE_FRAME:
        return profile_sums_add(&sums->profile, &sums->result, &event->profile_frame, failure);
    default:
        TRY(memory_sums_add(&sums->memory, &sums->result, event, failure));
        TRY(model_sums_add(&sums->model, &sums->result, event, failure));
        return protocol_sums_add(&sums->protocol, &sums->result, event, failure);
    }
}
