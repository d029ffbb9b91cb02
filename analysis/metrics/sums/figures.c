#include "analysis/metrics/sums/figures.h"

#include <math.h>
#include <string.h>

#include "analysis/metrics/findings/findings.h"

#define NANOSECOND 1e-9

static double seconds(uint64_t nanoseconds)
{
    return (double)nanoseconds * NANOSECOND;
}

/* Without closing totals, the run is taken to end with the last thing seen. */
static void stand_in_for_totals(const run_sums *sums, analysis *result)
{
    result->end = (run_end_record){
        .stop_reason = "unknown", .steps = sums->step.number, .wall_ns = sums->longest_ns};
    for (uint32_t worker = 0; worker < result->config.workers; worker++)
        result->end.events += sums->workers[worker].events;
}

/* CTF has no checksum, so damage within an event shows only in sums that do not add up. A run that
 * was stopped early settles some events after its last step. */
static bool adds_up(const run_sums *sums, const analysis *result)
{
    uint64_t by_step = 0;
    uint64_t by_lp = 0;
    bool fits = true;
    for (uint32_t worker = 0; worker < result->config.workers; worker++) {
        double time = 0;
        for (phase phase = 0; phase < PHASE_COUNT; phase++)
            time += seconds(sums->workers[worker].phase_ns[phase]);
        fits &= time <=
                (result->config.processor_time ? result->config.workers : 1) * 1.05 * result->wall +
                    0.001;
        by_step += sums->workers[worker].events;
    }
    for (uint32_t lp = 0; lp < result->config.lps; lp++)
        by_lp += result->lps[lp].events;
    const char *reason = result->end.stop_reason;
    if (strcmp(reason, "failed") == 0)
        return true; /* and its processes' totals are not combined */
    return fits && by_lp == result->end.events &&
           (by_step == by_lp || strcmp(reason, "interrupted") == 0);
}

/* The run's own totals are exact. The tracer's count covers the whole trace and misses a lost file,
 * so it serves only when they are missing. */
static void check_totals(const run_sums *sums, const trace_notes *notes, analysis *result)
{
    bool all_closed = sums->closed_processes == result->config.processes;
    result->complete = all_closed && sums->seen == sums->promised && adds_up(sums, result);
    result->lost_events = sums->promised > sums->seen ? sums->promised - sums->seen : 0;
    if (!all_closed && notes->lost_events + notes->lost_packets > result->lost_events)
        result->lost_events = notes->lost_events + notes->lost_packets;
}

static void book_worker(const worker_sums *sums, const analysis *result, worker_load *worker)
{
    double *costs = worker->costs;
    worker->events = sums->events;
    /* Handler time is estimated from samples, and so can overshoot the work that it is part of. */
    costs[COST_EVENTS] = fmin(seconds(sums->handler_ns), seconds(sums->phase_ns[PHASE_WORK]));
    costs[COST_ENGINE] = seconds(sums->phase_ns[PHASE_WORK]) - costs[COST_EVENTS];
    costs[COST_MAIL] = seconds(sums->phase_ns[PHASE_MAIL]);
    costs[waiting_cost(result)] = seconds(sums->phase_ns[PHASE_BARRIER]);
    costs[COST_SPAWN] = seconds(sums->phase_ns[PHASE_SPAWN]);
    costs[COST_TRACING] = seconds(sums->phase_ns[PHASE_TRACING]);
    /* A pause is told before the record that it is a part of, which may be missing. */
    double other = seconds(sums->phase_ns[PHASE_OTHER]);
    costs[COST_MIGRATION] = fmin(costs[COST_MIGRATION], other);
    costs[COST_PARKED] = fmin(costs[COST_PARKED], other - costs[COST_MIGRATION]);
    costs[COST_OTHER] = other - costs[COST_MIGRATION] - costs[COST_PARKED];
    if (!result->config.processor_time && sums->ended_ns > 0)
        costs[COST_OTHER] += fmax(0, result->wall - seconds(sums->ended_ns));
}

static void book_costs(const run_sums *sums, analysis *result)
{
    const run_config_record *config = &result->config;
    double *costs = result->costs;
    double unbooked = config->workers * result->wall;
    for (uint32_t worker = 0; worker < config->workers; worker++) {
        book_worker(&sums->workers[worker], result, &result->workers[worker]);
        for (cost cost = 0; cost < COST_COUNT; cost++) {
            costs[cost] += result->workers[worker].costs[cost];
            unbooked -= result->workers[worker].costs[cost];
        }
    }
    if (config->processor_time && config->workers > config->cpus) {
        costs[COST_DESCHEDULED] = (config->workers - config->cpus) * result->wall;
        unbooked -= costs[COST_DESCHEDULED];
    }
    if (config->processor_time && result->complete) {
        double idle =
            fmax(0, usable_workers(config) - result->adaptation.mean_workers) * result->wall;
        double parked = fmax(0, fmin(idle, unbooked));
        costs[COST_PARKED] += parked;
        unbooked -= parked;
    }
    /* In processor time a sleeping thread books nothing: the CPUs' idle time is the waiting. In
     * wall time a complete trace has nothing left over, and nothing is added to make it look so. */
    if (!result->complete)
        costs[COST_MISSING] = fmax(0, unbooked);
    else if (config->processor_time)
        costs[waiting_cost(result)] += fmax(0, unbooked);
}

/* For a trace that has only each LP's totals of its samples. The longest counts once and is not
 * extrapolated, since it may hold an interrupt. An LP with too few for that gets the mean of all.
 */
static void estimate_busy_time(const run_sums *sums, analysis *result)
{
    double events = (double)result->protocol.counts[UNDONE_EVENTS];
    for (uint32_t worker = 0; worker < result->config.workers; worker++)
        events += (double)result->workers[worker].events;
    double overall_mean = events > 0 ? result->costs[COST_EVENTS] / events : 0;
    for (uint32_t id = 0; id < result->config.lps; id++) {
        const lp_sums *sampled = &sums->lps[id];
        lp_load *lp = &result->lps[id];
        double mean = overall_mean;
        if (sampled->samples > 1)
            mean =
                seconds(sampled->sampled_ns - sampled->longest_ns) / (double)(sampled->samples - 1);
        double executed = (double)(lp->events + lp->undone_events);
        lp->busy =
            seconds(sampled->sampled_ns) + mean * fmax(0, executed - (double)sampled->samples);
        lp->undone_busy = lp->busy * (double)lp->undone_events / fmax(1, executed);
        lp->busy -= lp->undone_busy;
        result->all_busy += lp->busy;
    }
}

/* The wall time if mail, scheduling and barriers were free. With no steps to compare the workers
 * in, all blocked time is put down to their dependence on one another. */
static double ideal_time(const run_sums *sums, const analysis *result)
{
    double longest = 0;
    for (uint32_t worker = 0; worker < result->config.workers; worker++)
        longest = fmax(longest, seconds(sums->workers[worker].phase_ns[PHASE_WORK]) +
                                    result->workers[worker].costs[COST_BLOCKED]);
    return result->protocol.declared.traits.asynchronous ? longest : seconds(sums->ideal_ns);
}

static efficiency rate_efficiency(const run_sums *sums, const analysis *result)
{
    double total = 0;
    double most = 0;
    for (uint32_t worker = 0; worker < result->config.workers; worker++) {
        total += work_in(result->workers[worker].costs);
        most = fmax(most, work_in(result->workers[worker].costs));
    }
    if (most == 0 || result->wall == 0 || !result->complete)
        return (efficiency){NAN, NAN, NAN, NAN};
    double ideal = ideal_time(sums, result);
    efficiency factors = {.load_balance = total / result->config.workers / most,
                          .serialization = fmin(1, most / ideal),
                          .transfer = fmin(1, ideal / result->wall)};
    factors.parallel = factors.load_balance * factors.serialization * factors.transfer;
    return factors;
}

static void summarise(const histograms *histograms, analysis *result)
{
    /* A run with no protocol is traced in slices, which are not steps. */
    bool has_steps = result->end.steps > 0;
    result->events_per_step =
        histogram_summarise(has_steps ? &histograms->events_per_step : &(histogram){0}, 1);
    result->barrier_waits = histogram_summarise(&histograms->barrier_waits, NANOSECOND);
    for (spawn_kind kind = 0; kind < SPAWN_KIND_COUNT; kind++)
        result->spawns[kind] = histogram_summarise(&histograms->spawns[kind], NANOSECOND);

    pool_behaviour *pool = &result->pool;
    /* A plugin that gets its memory by itself tells no more than an outside allocator. */
    if (result->complete && pool->allocations > 0 && pool->peak_bytes == 0 && pool->misses == 0)
        result->config.pool_opaque = 1;
    pool->hit_rate = NAN;
    if (!result->config.pool_opaque && pool->allocations > 0)
        pool->hit_rate = 1 - (double)pool->misses / (double)pool->allocations;
}

/* A total that lacks a thread would pass for the whole. */
static void check_counters(const run_sums *sums, analysis *result)
{
    int counted = 0;
    for (uint32_t word = 0; word <= result->config.threads / 64; word++)
        counted += __builtin_popcountll(sums->counted_threads[word]);
    if (result->counter_count > 0 && (uint32_t)counted < result->config.threads) {
        result->counter_count = 0;
        result->detail.counter_problems =
            "all counters: on some thread they did not run, or could not be read";
    }
}

status figures_from_sums(run_sums *sums, const trace_notes *notes, analysis *analysis,
                         failure *failure)
{
    *analysis = sums->result;
    sums->result.memory = (arena){0};
    if (!analysis->closed)
        stand_in_for_totals(sums, analysis);
    if (!run_sums_end_step(sums))
        return out_of_memory(failure);
    analysis->wall = seconds(analysis->end.wall_ns);
    analysis->has_usage = sums->usage_count == analysis->config.threads;
    analysis->hosts = notes->hosts;
    analysis->clock_offset = (double)notes->clock_offset_ns * NANOSECOND;
    check_totals(sums, notes, analysis);
    adaptation_conclude(&sums->adaptation, analysis);
    book_costs(sums, analysis);
    if (sums->samples == NULL)
        estimate_busy_time(sums, analysis);
    else if (!sample_sums_estimate(sums->samples, analysis))
        return out_of_memory(failure);
    protocol_sums_close(&sums->protocol, analysis);
    if ((sums->samples != NULL && !sample_sums_conclude(sums->samples, analysis)) ||
        !model_sums_conclude(&sums->model, analysis) ||
        !profile_sums_conclude(sums->profile, analysis))
        return out_of_memory(failure);
    analysis->efficiency = rate_efficiency(sums, analysis);
    summarise(sums->histograms, analysis);
    check_counters(sums, analysis);
    if (!memory_sums_conclude(&sums->memory, analysis))
        return out_of_memory(failure);
    TRY(run_sums_add_events(sums, NULL, failure));
    if (sums->paths != NULL && analysis->complete)
        TRY(path_feeder_conclude(sums->paths, &analysis->critical_path, failure));
    find_causes(analysis);
    return STATUS_OK;
}
