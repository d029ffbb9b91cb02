/* Jefferson's Time Warp. A cluster runs its earliest event without knowing it to be safe, and an LP
 * that gets an event in its past is rolled back. GST is the global virtual time: nothing before it
 * can be undone. */
#include <assert.h>
#include <stdlib.h>

#include "core/engine/event_loop.h"
#include "core/engine/model/equipment.h"
#include "core/protocols/time_warp/warp.h"

enum {
    /* What a worker's clusters may keep for events that are not committed, and what each always
     * may. */
    WORKER_HISTORY_BYTES = 1 << 20,
    LEAST_HISTORY_BYTES = 64 << 10,
    PREFETCH_DISTANCE = 6,
    CHASES_PER_PAUSE = 8
};

/* Rollback */

static void roll_back(cluster *cluster, record *oldest, ls_lp_id culprit)
{
    tuner *tuner = &warp_of(cluster)->tuner;
    probe *probe = &cluster->worker->probe;
    ls_lp_id victim = cluster->lps[oldest->event.target].id;
    uint64_t began = probe_chore_begin(probe);
    anti_message *sent = NULL;
    lp_past *past = &warp_of(cluster)->lps[oldest->event.target];
    undoing undone = history_undo(cluster, oldest, &sent);
    sends_take_back(cluster, past, sent);
    tuner->undone += undone.records;
    tuner->rollbacks++;
    probe_rollback(probe, culprit, victim, undone.events);
    probe_chore_end(probe, ROLLBACK_NS, began, 1);
}

static NOINLINE void handle_straggler(cluster *cluster, const event *straggler)
{
    const lp_past *past = &warp_of(cluster)->lps[straggler->target];
    if (UNLIKELY(moment_before(event_moment(straggler), warp_of(cluster)->gst))) {
        causality_error(cluster, straggler, warp_of(cluster)->gst);
        return;
    }
    record *oldest = NULL;
    record *earlier = past->newest;
    for (uint32_t left = past->count; left > 0 && event_before(straggler, &earlier->event);
         left--) {
        oldest = earlier;
        earlier = oldest->earlier;
    }
    if (oldest != NULL)
        roll_back(cluster, oldest, straggler->sender);
}

/* The event came before its anti-message, so it has either run or is queued. */
static void annihilate(cluster *cluster, const anti_message *anti)
{
    warp *warp = warp_of(cluster);
    const lp_past *past = &warp->lps[anti->target];
    record *ran = past->newest;
    for (uint32_t left = past->count; left > 0 && !IS_EARLIER(&ran->event, anti, false); left--) {
        if (ran->event.body->ticket == anti->ticket) {
            roll_back(cluster, ran, anti->sender);
            warp->was_caught_out |=
                mapping_place(&cluster->simulation->mapping, anti->sender).cluster !=
                cluster->index;
            break;
        }
        ran = ran->earlier;
    }
    if (!tombstones_add(&warp->tombstones, &warp->store, anti->ticket))
        cluster_out_of_memory(cluster);
}

static void annihilate_all(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    while (warp->first_anti != NULL) {
        anti_message *anti = warp->first_anti;
        warp->first_anti = anti->next;
        if (warp->first_anti == NULL)
            warp->last_anti = &warp->first_anti;
        annihilate(cluster, anti);
        anti_message_free(warp, anti);
    }
}

/* Calls `undo` for the oldest record of each LP that is after `last`. */
static void undo_all_after(cluster *cluster, moment last, void (*undo)(struct cluster *, record *))
{
    const warp *warp = warp_of(cluster);
    for (size_t i = 0; i < warp->stretch_count; i++) {
        for (record *ran = warp->stretches[i].first; ran != NULL; ran = ran->next) {
            if (!ran->is_undone && moment_before(last, event_moment(&ran->event)))
                undo(cluster, ran);
        }
    }
}

/* Turns */

/* The earliest event that stands, or one at infinity. Cancellations are settled on the way. */
static NOINLINE const event *find_next_slowly(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    for (;;) {
        annihilate_all(cluster);
        const event *first = event_queue_first(&warp->queue);
        if (moment_before(warp->held_until, event_moment(first)))
            sends_cancel_overdue(cluster, event_moment(first));
        else if (first->time < INFINITY && is_annihilated(warp, first))
            drop_if_annihilated(cluster, event_queue_pop(&warp->queue, MOMENT_NEVER));
        else
            return first;
    }
}

static inline const event *find_next(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    const event *next = warp->queue.next;
    if (UNLIKELY(warp->first_anti != NULL || warp->holder_count > 0 ||
                 !event_queue_next_may_go(&warp->queue, next, INFINITY) ||
                 is_annihilated(warp, next)))
        return find_next_slowly(cluster);
    if (warp->queue.sorted_end - next > PREFETCH_DISTANCE) {
        PREFETCH_TO_WRITE(next[PREFETCH_DISTANCE].body);
        PREFETCH_TO_WRITE(&cluster->lps[next[PREFETCH_DISTANCE].target]);
        PREFETCH_TO_WRITE(&warp->lps[next[PREFETCH_DISTANCE].target]);
    }
    return next;
}

/* An event at GST always may, so the run cannot get stuck. */
static bool may_run(const warp *warp, const event *next, double limit)
{
    return next->time <= limit && ((!history_is_full(warp) && !warp->is_paused) ||
                                   !moment_before(warp->gst, event_moment(next)));
}

/* The mail must have been read. */
static void take_turn(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    tuner *tuner = &warp->tuner;
    double end = simulation_reach(cluster->simulation, warp->gst.time);
    double limit = fmin(end, warp->gst.time + tuner->optimism);
    uint64_t budget = turn_begin(&warp->meter);
    uint64_t done = 0;
    const event *next = find_next(cluster);
    for (; done < budget && may_run(warp, next, limit) && !cluster->health.is_halted; done++) {
        event event = LIKELY(next == warp->queue.next)
                          ? *warp->queue.next++
                          : *event_queue_pop(&warp->queue, MOMENT_NEVER);
        if (UNLIKELY(event.time <= warp->lps[event.target].time))
            handle_straggler(cluster, &event);
        history_execute(cluster, &event);
        next = find_next(cluster);
    }
    turn_end(&warp->meter, done);
    tuner->executed += done;
    cluster->is_blocked = !may_run(warp, next, limit) || cluster->health.is_halted;
    if (next->time > limit && next->time <= end)
        tuner->least_wanted = fmin(tuner->least_wanted, next->time - warp->gst.time);
}

static void resume(cluster *cluster)
{
    event_loop_receive_mail(cluster, sends_take_anti_message);
    probe_phase(&cluster->worker->probe, PHASE_WORK);
    take_turn(cluster);
}

static void give_way(cluster *cluster, record *oldest)
{
    roll_back(cluster, oldest, cluster->lps[oldest->event.target].id);
}

/* Why the run makes progress. An event at GST is never undone, and always may run. So in each step
 * either such an event runs, or the earliest anti-message arrives; and that one ends there, unless
 * it catches its receiver out. After a bounded number of such steps all clusters pause. They then
 * make no new wrong event, so the anti-messages run out of history to undo. The pause lasts until
 * none is in the mail, however many hops that takes, and GST is then at an event that stands.
 *
 * `is_on` is what any cluster said of the last step, so all pause and go on together. */
static void follow_chase(warp *warp, bool is_on)
{
    warp->is_paused = is_on && (warp->is_paused || ++warp->chases % CHASES_PER_PAUSE == 0);
}

static bool report_chase(warp *warp)
{
    bool is_on = warp->is_paused ? warp->has_mailed_anti : warp->was_caught_out;
    warp->has_mailed_anti = warp->was_caught_out = false;
    return is_on;
}

static request run_step(cluster *cluster, const step *step)
{
    warp *warp = warp_of(cluster);
    probe *probe = &cluster->worker->probe;
    cluster->speculation.effects = &warp->effects;
    mailbox_rule_out(&cluster->mailbox, step->gst);
    event_loop_receive_mail(cluster, sends_take_anti_message);
    probe_phase(probe, PHASE_WORK);

    uint64_t began = probe_chore_begin(probe);
    double latest = history_collect_fossils(cluster, step->gst);
    probe_chore_end(probe, FOSSIL_NS, began, 1);
    probe_lag(probe, fmax(0, latest - step->gst.time), warp->tuner.optimism);
    warp->tuner.most_lag = fmax(warp->tuner.most_lag, latest - warp->gst.time);
    assert(!moment_before(step->gst, warp->gst));
    warp->gst = step->gst;

    /* A history that is full of what is far ahead must not hold up the events that GST waits for.
     */
    if (history_is_full(warp) && latest > step->gst.time &&
        !moment_before(step->gst, event_moment(find_next(cluster)))) {
        undo_all_after(cluster, through_time(step->gst.time), give_way);
        history_collect_fossils(cluster, step->gst);
    }
    annihilate_all(cluster);
    sweep_queue(cluster);
    tuner_review(&warp->tuner, step->gst.time);
    follow_chase(warp, step->is_chasing);
    take_turn(cluster);
    return (request){INFINITY, report_chase(warp)};
}

/* While there is history, GST stops at the last time that may have run, so that one more step
 * commits it. That is the end time, or the soonest stop that the history could hold. Once a stop is
 * known, GST stops there too, for the history of others. With no history, a timer that has been
 * cancelled stays so. */
static moment earliest(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    moment reach = through_time(simulation_reach(cluster->simulation, warp->gst.time));
    if (moment_before(warp->gst, reach) &&
        (warp->stretch_count > 0 || simulation_stop_time(cluster->simulation) < INFINITY))
        return moment_min(event_loop_first_queued(cluster), reach);
    if (warp->stretch_count > 0) /* all of which is after the stop */
        return event_loop_first_queued(cluster);
    while (timer_is_left_over(cluster, find_next(cluster)))
        timer_drop_early(cluster, event_queue_pop(&warp->queue, MOMENT_NEVER));
    return event_loop_first_queued(cluster);
}

/* What it sent will never run. */
static void undo_quietly(cluster *cluster, record *oldest)
{
    history_undo(cluster, oldest, &(anti_message *){NULL});
}

static void settle(cluster *cluster, moment gst)
{
    history_collect_fossils(cluster, gst);
    undo_all_after(cluster, (moment){-INFINITY, 0}, undo_quietly);
    cluster->speculation.effects = NULL;
}

/* Setting up */

static status check(const network *network, uint32_t clusters, failure *failure)
{
    (void)clusters;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        if (group->type->process != NULL)
            return reject(
                failure,
                "time-warp cannot roll back LP '%s', which is a process: its stack may hold "
                "pointers and objects that the engine cannot restore. Write type '%s' as "
                "an event handler, or use another protocol",
                network_lp_name(network, group->first).text, group->type->name);
        if (group->equipment != NULL)
            return reject(failure,
                          "time-warp cannot roll back LP '%s', which has processes, resources or "
                          "stores. Write type '%s' as an event handler, or use another protocol",
                          network_lp_name(network, group->first).text, group->type->name);
    }
    return STATUS_OK;
}

static bool open_cluster(cluster *cluster)
{
    const simulation *simulation = cluster->simulation;
    warp *warp = cluster->protocol_state = allocate_lines(1, sizeof *warp);
    if (warp == NULL)
        return false;
    event_loop_open(cluster, &warp->queue, 0);
    uint64_t share =
        (uint64_t)WORKER_HISTORY_BYTES * simulation->layout.workers / simulation->layout.clusters;
    warp->most_weight = (share > LEAST_HISTORY_BYTES ? share : LEAST_HISTORY_BYTES) / CACHE_LINE;
    warp->last_ticket =
        cluster->index; /* they rise by the number of clusters, so no two are equal */
    warp->last_anti = &warp->first_anti;
    warp->held_until = MOMENT_NEVER;
    warp->tuner = tuner_make(&simulation->settings);
    warp->meter = turn_meter_make(simulation);
    warp->lps = allocate_lines(cluster->lp_count, sizeof *warp->lps);
    warp->holders = calloc((size_t)cluster->lp_count + 1, sizeof *warp->holders);
    return warp->lps != NULL && warp->holders != NULL;
}

static bool open_simulation(simulation *simulation)
{
    bool ready = true;
    for (uint32_t index = simulation->local.first; ready && index < simulation->local.end; index++)
        ready = open_cluster(&simulation->clusters[index]);
    return ready;
}

static void close_cluster(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    history_free(cluster);
    event_loop_close(cluster);
    arena_free(&warp->store.memory);
    free(warp->tombstones.chains);
    free(warp->holders);
    free(warp->lps);
}

static void measure(const cluster *cluster, memory_use *use)
{
    const warp *warp = warp_of(cluster);
    use->bytes[MEMORY_HISTORY] += warp->store.memory.total + warp->store.large_bytes +
                                  warp->stretch_capacity * sizeof(stretch) +
                                  cluster->lp_count * sizeof(lp_past);
}

static const protocol_counter_record counters[] = {
    {ROLLBACKS, "rollbacks", "rollbacks", "rollbacks"},
    {UNDONE_EVENTS, "undone_events", "events undone", "events undone"},
    {COASTED_EVENTS, "coasted_events", "events coasted through", ""},
    {CANCELLED_EVENTS, "cancelled_events", "sends cancelled", ""},
    {ANTI_MESSAGES, "anti_messages", "  by anti-message", "anti-messages"},
    {LAZY_HITS, "lazy_hits", "sends spared by laziness", ""},
    {SAVED_STATES, "saved_states", "states saved", ""},
    {SAVED_BYTES, "saved_bytes", "  their size", ""},
    {0},
};

const protocol time_warp_protocol = {
    .choice = {"time-warp", "optimistic: runs ahead, and rolls back what came too soon"},
    .title = "Time Warp",
    .traits = {.can_be_asynchronous = true, .is_optimistic = true},
    .options = tuner_options,
    .counters = counters,
    .open = open_simulation,
    .deliver = sends_deliver,
    .step = run_step,
    .earliest = earliest,
    .close = close_cluster,
    .check = check,
    .resume = resume,
    .settle = settle,
    .measure = measure,
};
