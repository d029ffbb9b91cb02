#include "core/run/replications.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/base/system/machine_memory.h"
#include "core/base/text/number.h"
#include "core/engine/statistics/chosen.h"
#include "core/engine/statistics/confidence.h"

enum {
    /* Before precision is judged. A few runs may agree by chance, and their interval then lies. */
    FEWEST_RUNS = 10
};

typedef struct relay {
    const run *first;
    replication_plan plan;
    monitor *monitor;
    atomic_uint taken;
    atomic_bool stopped;

    pthread_mutex_t lock; /* guards the rest; no other is taken under it */
    pthread_cond_t turn;
    uint32_t merged; /* runs are merged in order, because sums of doubles depend on it */
    outcome whole;
    replications *result;
    failure failure;
} relay;

static void add_mean(statistic *means, const statistic *one)
{
    if (one->count > 0)
        statistic_add(means, one->mean, 1);
}

bool replications_are_precise(const statistic *values, replication_plan plan)
{
    return values->count >= (FEWEST_RUNS < plan.most ? FEWEST_RUNS : plan.most) &&
           values->mean != 0 &&
           confidence_half_width(values) <= plan.precision * fabs(values->mean);
}

/* Keeps those of the first run that has the worst kind. */
static void add_waiters(relay *relay, const waiters *waiters)
{
    const struct waiters *kept = &relay->whole.waiters;
    bool is_stuck = waiters->count > 0 && !waiters->first[0].is_idle;
    bool was_stuck = kept->count > 0 && !kept->first[0].is_idle;
    if (is_stuck ? was_stuck : kept->count + kept->unread > 0)
        return;
    relay->whole.waiters = *waiters;
    relay->result->waiters_seed = relay->first->settings.seed + relay->merged;
}

static bool is_cold(const relay *relay, const outcome *outcome)
{
    return !is_warm(outcome->time, relay->first->settings.warmup);
}

static void add_chosen(const relay *relay, const outcome *outcome, const group_total *groups)
{
    const network *network = &relay->first->network;
    relay->result->is_precise = relay->plan.precision > 0;
    for (size_t i = 0; i < network->chosen_count; i++) {
        double value = chosen_value(&network->chosen[i], outcome, groups);
        if (isfinite(value) && !is_cold(relay, outcome))
            statistic_add(&relay->result->chosen[i], value, 1);
        relay->result->is_precise &=
            replications_are_precise(&relay->result->chosen[i], relay->plan);
    }
}

static status merge(relay *relay, const outcome *outcome)
{
    const network *network = &relay->first->network;
    group_total *groups = groups_total(network, outcome->statistics);
    if (groups == NULL || !collector_merge(&relay->whole.collector, &outcome->collector)) {
        free(groups);
        return out_of_memory(&relay->failure);
    }
    replications *result = relay->result;
    result->soonest_end =
        result->count++ == 0 ? outcome->time : fmin(result->soonest_end, outcome->time);
    result->cold += is_cold(relay, outcome);
    add_waiters(relay, &outcome->waiters);
    relay->whole.events += outcome->events;
    relay->whole.time = fmax(relay->whole.time, outcome->time);
    relay->whole.last_event_time = fmax(relay->whole.last_event_time, outcome->last_event_time);
    relay->whole.digest = scramble(relay->whole.digest + outcome->digest);
    for (size_t i = 0; i < outcome->statistic_count; i++)
        add_mean(&relay->whole.statistics[i], &outcome->statistics[i]);
    for (size_t i = 0; i < network->merged_count && !is_cold(relay, outcome); i++) {
        group_total *all = &result->groups[i];
        add_mean(&all->merged, &groups[i].merged);
        all->sum += (groups[i].sum - all->sum) / (result->count - result->cold);
    }
    add_chosen(relay, outcome, groups);
    free(groups);
    return STATUS_OK;
}

/* Nothing is merged after a run that failed, was cut short, or reached the precision. */
static void hand_in(relay *relay, uint32_t index, const run *run, const failure *failure)
{
    pthread_mutex_lock(&relay->lock);
    while (relay->merged < index)
        pthread_cond_wait(&relay->turn, &relay->lock);
    if (!relay->stopped) {
        relay->failure = *failure;
        if (run->outcome.stop > relay->whole.stop)
            relay->whole.stop = run->outcome.stop;
        relay->stopped = failure->status != STATUS_OK || run->outcome.stop == STOP_INTERRUPTED ||
                         merge(relay, &run->outcome) != STATUS_OK || relay->result->is_precise;
    }
    relay->monitor->gst = ++relay->merged;
    pthread_cond_broadcast(&relay->turn);
    pthread_mutex_unlock(&relay->lock);
}

static void *take_runs(void *argument)
{
    relay *relay = argument;
    use_plain_numbers();
    for (uint32_t index; !relay->stopped && (index = relay->taken++) < relay->plan.most;) {
        run run = *relay->first; /* shares the network and the mapping, which are constant */
        failure failure = {STATUS_OK, ""};
        monitor own = {.parent = relay->monitor};
        run.settings.seed += index;
        run.settings.log_sink = NULL;
        run.layout.run_id += index;
        if (run_execute(&run, &own, &failure) != STATUS_OK)
            failure_prefix(&failure, "seed %" PRIu64, run.settings.seed);
        hand_in(relay, index, &run, &failure);
        outcome_free(&run.outcome);
    }
    return NULL;
}

/* Returns how many threads took part. */
static uint32_t take_runs_together(relay *relay)
{
    pthread_t threads[MOST_WORKERS];
    uint32_t started = 1;
    while (started < relay->plan.workers && started < relay->plan.most && started < MOST_WORKERS &&
           pthread_create(&threads[started], NULL, take_runs, relay) == 0)
        started++;
    take_runs(relay);
    for (uint32_t index = 1; index < started; index++)
        pthread_join(threads[index], NULL);
    return started;
}

status replicate(run *run, replication_plan plan, monitor *monitor, replications *result,
                 failure *failure)
{
    *result = (replications){0};
    if (run->settings.seed > (uint64_t)INT64_MAX - plan.most)
        return reject(failure, "--seed is too large for %u replications", plan.most);
    relay relay = {run,
                   plan,
                   monitor,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .turn = PTHREAD_COND_INITIALIZER,
                   .result = result};
    outcome *whole = &relay.whole;
    whole->statistic_count = run->network.statistic_count;
    whole->statistics = calloc(whole->statistic_count + 1, sizeof(statistic));
    result->groups = calloc((size_t)run->network.merged_count + 1, sizeof *result->groups);
    result->chosen = calloc(run->network.chosen_count + 1, sizeof *result->chosen);
    whole->collector.plan = run->network.collecting;
    if (whole->statistics == NULL || result->groups == NULL || result->chosen == NULL) {
        outcome_free(whole);
        return out_of_memory(failure);
    }
    uint64_t began = clock_wall();
    uint32_t workers = take_runs_together(&relay);
    whole->wall_ns = clock_wall() - began;
    whole->setup_ns = run->setup_ns;
    if (result->count == 0 && run->settings.end < END_AT_LAST)
        whole->time = run->settings.end;
    whole->peak_rss_bytes = machine_resident().peak;
    run->outcome = *whole;
    run->layout.workers = run->layout.threads = workers;
    if (relay.failure.status != STATUS_OK)
        *failure = relay.failure;
    else if (!collector_conclude(&run->outcome.collector, whole->time))
        return out_of_memory(failure);
    return relay.failure.status;
}

void replications_free(replications *replications)
{
    free(replications->groups);
    free(replications->chosen);
}
