/* The steps and turns of an optimistic protocol. A cluster runs its earliest event without knowing
 * it to be safe, and an LP that gets an event in its past is rolled back. GST is the global virtual
 * time: nothing before it can be undone. */
#include <assert.h>

#include "core/engine/event_loop.h"
#include "core/protocols/optimistic/execute.h"

enum {
    PREFETCH_DISTANCE = 12,
    SHORT_PREFETCH_DISTANCE = 2,
    CHASES_PER_PAUSE = 8
};

/* The earliest event that stands, or one at infinity. Cancellations are settled on the way. */
static NOINLINE const event *find_next(cluster *cluster)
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

/* An event at GST always may, unless the protocol holds it back, so the run cannot get stuck. */
static bool may_run(const warp *warp, const event *next, double limit)
{
    return next->time <= limit && moment_before(event_moment(next), warp->horizon) &&
           ((!history_is_full(warp) && !warp->is_paused) ||
            !moment_before(warp->gst, event_moment(next)));
}

static inline void prefetch_event(const cluster *cluster, const warp *warp, const event *event)
{
    PREFETCH_TO_WRITE(event->body);
    PREFETCH_TO_WRITE(&cluster->lps[event->target]);
    PREFETCH_TO_WRITE(&warp->lps[event->target]);
}

/* Runs at most `most` of the open bucket's events, for as long as nothing has to be looked into.
 * Returns how many. */
static NOINLINE uint64_t run_burst(cluster *cluster, double limit, uint64_t most)
{
    warp *warp = warp_of(cluster);
    event_queue *queue = &warp->queue;
    const event *next = queue->next;
    if (warp->first_anti != NULL || warp->holder_count > 0 || warp->is_paused)
        return 0;
    const event *last_to_prefetch =
        queue->sorted_end - next > PREFETCH_DISTANCE ? queue->sorted_end - PREFETCH_DISTANCE : next;
    for (; queue->previewed < queue->sorted_end && queue->previewed - next < PREFETCH_DISTANCE;
         queue->previewed++)
        prefetch_event(cluster, warp, queue->previewed);
    queue->previewed = queue->sorted_end;
    uint64_t left = most;
    for (; left > 0 && next->time < limit && next->time < warp->horizon.time; left--) {
        lp_past *past = &warp->lps[next->target];
        if (UNLIKELY(next->time <= past->time || past->tombstones > 0 || history_is_full(warp) ||
                     cluster->health.has_failed ||
                     (queue->near.all.count > 0 && near_first(&queue->near)->time <= next->time)))
            break;
        if (next < last_to_prefetch)
            prefetch_event(cluster, warp, next + PREFETCH_DISTANCE);
        queue->next = next + 1;
        execute(cluster, warp, past, next++);
    }
    return most - left;
}

static NOINLINE void run_first(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    event event = *event_queue_pop(&warp->queue, MOMENT_NEVER);
    if (warp->queue.sorted_end - warp->queue.next >
        SHORT_PREFETCH_DISTANCE) /* there may be no burst */
        prefetch_event(cluster, warp, warp->queue.next + SHORT_PREFETCH_DISTANCE);
    if (UNLIKELY(event.time <= warp->lps[event.target].time))
        handle_straggler(cluster, &event);
    if (history_is_full(warp) || cluster->health.has_failed)
        execute_any(cluster, &event);
    else
        execute(cluster, warp, &warp->lps[event.target], &event);
}

void warp_take_turn(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    tuner *tuner = &warp->tuner;
    double end = simulation_reach(cluster->simulation, warp->gst.time);
    double limit = fmin(end, warp->gst.time + tuner->optimism);
    uint64_t budget = turn_extend(&warp->meter, 0);
    uint64_t done = 0;
    const event *next = find_next(cluster);
    while (done < budget && may_run(warp, next, limit) && !cluster->health.is_halted) {
        run_first(cluster);
        done += 1 + run_burst(cluster, limit, budget - done - 1);
        next = find_next(cluster);
        if (done == budget)
            budget = turn_extend(&warp->meter, done);
    }
    turn_end(&warp->meter, done);
    tuner->executed += done;
    cluster->is_blocked = !may_run(warp, next, limit) || cluster->health.is_halted;
    if (next->time > limit && next->time <= end && moment_before(event_moment(next), warp->horizon))
        tuner->least_wanted = fmin(tuner->least_wanted, next->time - warp->gst.time);
}

void warp_read_mail(cluster *cluster)
{
    event_loop_receive_mail(cluster, sends_take_anti_message);
    probe_phase(&cluster->worker->probe, PHASE_WORK);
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

request warp_end_step(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    bool is_on = warp->is_paused ? warp->has_mailed_anti : warp->was_caught_out;
    warp->has_mailed_anti = warp->was_caught_out = false;
    return (request){INFINITY, is_on};
}

void warp_begin_step(cluster *cluster, const step *step)
{
    warp *warp = warp_of(cluster);
    probe *probe = &cluster->worker->probe;
    turn_begin(&warp->meter);
    cluster->speculation.effects = &warp->effects;
    mailbox_rule_out(&cluster->mailbox, step->gst);
    warp_read_mail(cluster);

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
        roll_back_all_after(cluster, through_time(step->gst.time));
        history_collect_fossils(cluster, step->gst);
    }
    annihilate_all(cluster);
    sweep_queue(cluster);
    tuner_review(&warp->tuner, step->gst.time);
    follow_chase(warp, step->is_chasing);
}

/* While there is history, GST stops at the last time that may have run, so that one more step
 * commits it. That is the end time, or the soonest stop that the history could hold. Once a stop is
 * known, GST stops there too, for the history of others. With no history, a timer that has been
 * cancelled stays so. */
moment warp_earliest(cluster *cluster)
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

void warp_settle(cluster *cluster, moment gst)
{
    history_collect_fossils(cluster, gst);
    roll_back_for_good(cluster);
    cluster->speculation.effects = NULL;
}
