#include "analysis/metrics/ledger.h"
#include "core/base/share.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* A writer that LTTng blocks sleeps 100 ms at a time; emitting never takes that long. */
    STALL_NS = 95000000,
    MOST_THREADS = 65536
};

/* Replaces a string that is about to go by a lasting copy. */
static bool keep(ledger *ledger, const char **text)
{
    const char *copy = arena_copy_text(&ledger->result.memory, *text);
    *text = copy != NULL ? copy : "";
    return copy != NULL;
}

static bool keep_config(ledger *ledger)
{
    run_config_record *config = &ledger->result.config;
    const char **texts[] = {&config->version, &config->model,    &config->parameters,
                            &config->backend, &config->protocol, &config->pool,
                            &config->mapping, &config->wait,     &config->cpu_set};
    bool kept = true;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        kept &= keep(ledger, texts[i]);
    return kept;
}

#define MAKE_ARRAY(arena, pointer, count)                                                          \
    (((pointer) = arena_allocate(arena, (count) * sizeof *(pointer), 8)) != NULL)

status ledger_open(ledger *ledger, const trace_event *event, failure *failure)
{
    const run_config_record *config = &event->config;
    *ledger = (struct ledger){.result = {.run = event->run, .config = *config},
                              .sorter = {.lp_count = config->lps},
                              .seen = 1};
    ledger->result.detail =
        (run_detail_record){.to = INFINITY, .counters = "", .counter_problems = ""};
    if (config->schema > TRACE_SCHEMA)
        return reject(failure, "Lockstep %s wrote it with schema %u, and this one reads up to %d",
                      config->version, config->schema, TRACE_SCHEMA);
    if (config->processes == 0 || config->processes > config->workers || config->cpus == 0 ||
        config->workers > config->threads || config->threads > MOST_THREADS)
        return damaged(failure, "the number of workers");

    analysis *result = &ledger->result;
    if (!keep_config(ledger) || !MAKE_ARRAY(&result->memory, result->workers, config->workers) ||
        !MAKE_ARRAY(&result->memory, result->lps, config->lps) ||
        !MAKE_ARRAY(&ledger->scratch, ledger->workers, config->workers) ||
        !MAKE_ARRAY(&ledger->scratch, ledger->lps, config->lps) ||
        !MAKE_ARRAY(&ledger->scratch, ledger->began_ns, config->processes) ||
        !MAKE_ARRAY(&ledger->scratch, ledger->counted_threads, config->threads / 64 + 1) ||
        !MAKE_ARRAY(&ledger->scratch, ledger->histograms, 1))
        return out_of_memory(failure);
    for (uint32_t lp = 0; lp < config->lps; lp++)
        result->lps[lp].cluster = CLUSTER_UNKNOWN;
    return STATUS_OK;
}

void ledger_free(ledger *ledger)
{
    path_feeder_destroy(ledger->paths);
    batch_sorter_free(&ledger->sorter);
    free(ledger->culprits.pairs);
    free(ledger->channels.pairs);
    arena_free(&ledger->scratch);
    arena_free(&ledger->result.memory);
}

static status add_names(ledger *ledger, lp_names_record names, failure *failure)
{
    if ((uint64_t)names.first + names.count > ledger->result.config.lps)
        return damaged(failure, "an LP's id");
    if (!keep(ledger, &names.name))
        return out_of_memory(failure);
    for (uint32_t i = 0; i < names.count; i++) {
        ledger->result.lps[names.first + i].name = names.name;
        ledger->result.lps[names.first + i].number = names.numbered ? i : UINT32_MAX;
    }
    return STATUS_OK;
}

void ledger_end_step(ledger *ledger)
{
    if (ledger->step.number > 0)
        histogram_add(&ledger->histograms->events_per_step, ledger->step.events);
    ledger->ideal_ns += ledger->step.longest_work_ns;
    ledger->step = (step_sums){0};
}

/* A worker may have several records in one step, and all of a step's come before the next one's. */
static void add_to_step(ledger *ledger, worker_sums *worker, const step_record *span)
{
    if (span->step > ledger->step.number) {
        ledger_end_step(ledger);
        ledger->step.number = span->step;
    }
    if (worker->step != span->step)
        worker->step_work_ns = 0;
    worker->step = span->step;
    worker->step_work_ns += span->phase_ns[PHASE_WORK];
    if (worker->step_work_ns > ledger->step.longest_work_ns)
        ledger->step.longest_work_ns = worker->step_work_ns;
    ledger->step.events += span->events;
}

static void add_to_pool(ledger *ledger, const step_record *span)
{
    pool_behaviour *pool = &ledger->result.pool;
    pool->allocations += span->pool_allocations;
    pool->misses += span->pool_misses;
    ledger->pool_bytes = (int64_t)((uint64_t)ledger->pool_bytes + (uint64_t)span->pool_bytes);
    if (ledger->pool_bytes > (int64_t)pool->peak_bytes)
        pool->peak_bytes = (uint64_t)ledger->pool_bytes;
}

static status add_span(ledger *ledger, const trace_event *event, failure *failure)
{
    const step_record *span = &event->step;
    const run_config_record *config = &ledger->result.config;
    if (span->worker >= config->workers || span->thread >= config->threads)
        return damaged(failure, "a worker's number");
    worker_sums *worker = &ledger->workers[span->worker];
    for (phase phase = 0; phase < PHASE_COUNT; phase++)
        worker->phase_ns[phase] += span->phase_ns[phase];
    worker->handler_ns += span->handler_ns;
    worker->events += span->events;
    ledger->result.mail += span->mail;
    ledger->result.stalls += span->phase_ns[PHASE_TRACING] >= STALL_NS;
    if (span->phase_ns[PHASE_BARRIER] > 0)
        histogram_add(&ledger->histograms->barrier_waits, span->phase_ns[PHASE_BARRIER]);
    add_to_pool(ledger, span);

    int64_t began_ns =
        ledger->began_ns[share_holding(config->threads, config->processes, span->thread)];
    int64_t now_ns = event->timestamp_ns - event->correction_ns;
    uint64_t elapsed_ns = began_ns != 0 && now_ns > began_ns ? (uint64_t)(now_ns - began_ns) : 0;
    if (event->kind == TRACE_STEP)
        add_to_step(ledger, worker, span);
    else
        worker->ended_ns = elapsed_ns;
    if (elapsed_ns > ledger->longest_ns)
        ledger->longest_ns = elapsed_ns;
    return STATUS_OK;
}

static status add_spawns(ledger *ledger, const spawn_costs_record *spawns, failure *failure)
{
    if (spawns->kind >= SPAWN_KIND_COUNT)
        return damaged(failure, "a kind of spawn");
    for (uint32_t i = 0; i < spawns->count; i++)
        histogram_add(&ledger->histograms->spawns[spawns->kind], spawns->cost_ns[i]);
    return STATUS_OK;
}

/* The totals are running ones, so the latest replace what came before. */
static status add_load(ledger *ledger, const lp_load_record *load, failure *failure)
{
    for (uint32_t i = 0; i < load->count; i++) {
        uint64_t lp = load->lp[i];
        if (lp >= ledger->result.config.lps)
            return damaged(failure, "an LP's id");
        ledger->result.lps[lp].cluster = load->cluster;
        ledger->result.lps[lp].events = load->events[i];
        ledger->lps[lp] = (lp_sums){load->samples[i], load->sampled_ns[i], load->longest_ns[i]};
    }
    return STATUS_OK;
}

static status add_end(ledger *ledger, const run_end_record *end, failure *failure)
{
    ledger->promised += end->trace_events;
    ledger->closed_processes++;
    ledger->result.closed = true;
    ledger->result.end = *end;
    return keep(ledger, &ledger->result.end.stop_reason) ? STATUS_OK : out_of_memory(failure);
}

/* Every process says the same. */
static status add_detail(ledger *ledger, const run_detail_record *detail, failure *failure)
{
    analysis *result = &ledger->result;
    if (result->worker_counters != NULL)
        return STATUS_OK;
    if (detail->level >= LEVEL_COUNT)
        return damaged(failure, "the level");
    result->detail = *detail;
    char *names = arena_copy_text(&result->memory, detail->counters);
    if (names == NULL || !keep(ledger, &result->detail.counters) ||
        !keep(ledger, &result->detail.counter_problems) ||
        !MAKE_ARRAY(&result->memory, result->worker_counters,
                    (size_t)result->config.workers * MOST_COUNTERS))
        return out_of_memory(failure);
    while (names != NULL && *names != '\0' && result->counter_count < MOST_COUNTERS)
        result->counters[result->counter_count++].name = strsep(&names, ",");
    if (detail->level == LEVEL_EVENT &&
        (ledger->paths = path_feeder_create(result->config.lps)) == NULL)
        return out_of_memory(failure);
    return STATUS_OK;
}

static void add_usage(ledger *ledger, const thread_usage_record *usage)
{
    thread_usage_record *sum = &ledger->result.usage;
    sum->minor_faults += usage->minor_faults;
    sum->major_faults += usage->major_faults;
    sum->voluntary_switches += usage->voluntary_switches;
    sum->involuntary_switches += usage->involuntary_switches;
    sum->queued_ns += usage->queued_ns;
    sum->pool_miss_ns += usage->pool_miss_ns;
    ledger->usage_count++;
}

static void add_watch(ledger *ledger, const pool_watch_record *watch)
{
    pool_watch_record *sum = &ledger->watch;
    sum->timed_hits += watch->timed_hits;
    sum->hits_ns += watch->hits_ns;
    sum->timed_misses += watch->timed_misses;
    sum->misses_ns += watch->misses_ns;
    sum->timed_frees += watch->timed_frees;
    sum->frees_ns += watch->frees_ns;
    sum->frees += watch->frees;
    sum->remote_frees += watch->remote_frees;
    sum->lock_waits += watch->lock_waits;
    sum->lock_wait_ns += watch->lock_wait_ns;
    sum->peak_in_use += watch->peak_in_use;
    ledger->watch_count++;
}

static status add_counters(ledger *ledger, const words_record *rises, failure *failure)
{
    analysis *result = &ledger->result;
    if (result->worker_counters == NULL)
        return STATUS_OK; /* their names were lost */
    if ((rises->count > 0 && rises->count != PHASE_COUNT * result->counter_count) ||
        rises->thread >= result->config.threads)
        return damaged(failure, "a reading of the counters");
    uint64_t *counted = &ledger->counted_threads[rises->thread / 64];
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

status ledger_add_events(ledger *ledger, const words_record *batch, failure *failure)
{
    words_record sorted;
    if (ledger->paths != NULL && ledger->result.protocol.config.optimistic) {
        TRY(batch_sorter_add(&ledger->sorter, batch, &sorted, failure));
        batch = &sorted;
    }
    return ledger->paths != NULL && batch != NULL ? path_feeder_add(ledger->paths, batch, failure)
                                                  : STATUS_OK;
}

status ledger_add(ledger *ledger, const trace_event *event, failure *failure)
{
    ledger->seen++;
    switch (event->kind) {
    case TRACE_LP_NAMES:
        return add_names(ledger, event->names, failure);
    case TRACE_RUN_BEGIN:
        if (event->process >= ledger->result.config.processes)
            return damaged(failure, "a process's number");
        ledger->began_ns[event->process] = event->timestamp_ns - event->correction_ns;
        if (ledger->result.began_ns == 0)
            ledger->result.began_ns = event->timestamp_ns;
        return STATUS_OK;
    case TRACE_RUN_DETAIL:
        return add_detail(ledger, &event->detail, failure);
    case TRACE_CPU_QUOTA:
        if (!(event->cpu_quota > 0 && event->cpu_quota < UINT32_MAX))
            return damaged(failure, "the CPU quota");
        ledger->result.cpu_quota = event->cpu_quota;
        return STATUS_OK;
    case TRACE_THREAD_USAGE:
        add_usage(ledger, &event->usage);
        return STATUS_OK;
    case TRACE_POOL_WATCH:
        add_watch(ledger, &event->watch);
        return STATUS_OK;
    case TRACE_COUNTERS:
        return add_counters(ledger, &event->words, failure);
    case TRACE_EVENT_BATCH:
        return ledger_add_events(ledger, &event->words, failure);
    case TRACE_PROTOCOL_CONFIG:
    case TRACE_PROTOCOL_SPAN:
    case TRACE_CHANNELS:
    case TRACE_ROLLBACKS:
        return ledger_add_protocol(ledger, event, failure);
    case TRACE_STEP:
    case TRACE_THREAD_END:
        return add_span(ledger, event, failure);
    case TRACE_SPAWN_COSTS:
        return add_spawns(ledger, &event->spawns, failure);
    case TRACE_LP_LOAD:
        return add_load(ledger, &event->load, failure);
    case TRACE_RUN_END:
        return add_end(ledger, &event->end, failure);
    default:
        return STATUS_OK;
    }
}
