#include "core/engine/event_loop.h"

#include "core/engine/simulation.h"

enum {
    BURST = 8,             /* events that are prefetched together, */
    DISTANCE = 16,         /* and how far ahead */
    SLICE = 512,           /* events between two looks for an interrupt, */
    SLICE_WITH_TIMERS = 32 /* and for cancelled timers */
};

NOINLINE void event_loop_queue_slowly(cluster *cluster, uint32_t to, uint32_t target, double time,
                                      uint32_t depth, uint32_t link, event_body *body)
{
    (void)to;
    event event = sent_event(cluster, target, time, depth, link, body);
    if (cluster->health.is_halted || !event_queue_push(cluster->queue, &event))
        cluster_drop(cluster, body);
}

NOINLINE void event_loop_queue_near(cluster *cluster, uint32_t to, uint32_t target, double time,
                                    uint32_t depth, uint32_t link, event_body *body)
{
    near_events *near = &cluster->queue->near;
    if (UNLIKELY(!near_has_room_in_list(near))) {
        event_loop_queue_slowly(cluster, to, target, time, depth, link, body);
        return;
    }
    event *place = near_make_place(near, time);
    *place = sent_event(cluster, target, time, depth, link, body);
    near_settle(near, place);
}

void event_loop_deliver(cluster *cluster, uint32_t to, uint32_t target, double time, uint32_t depth,
                        uint32_t link, event_body *body)
{
    event_loop_deliver_inline(cluster, to, target, time, depth, link, body);
}

void event_loop_receive_mail(cluster *cluster,
                             void (*take_note)(struct cluster *cluster, const event *note))
{
    for (const parcel *mail = cluster_collect_mail(cluster); mail != NULL; mail = mail->next) {
        for (const event *event = mail->events; event < mail->events + mail->count; event++) {
            PREFETCH((uintptr_t)event + DISTANCE * sizeof *event);
            if (take_note != NULL && event->link == NOTE_LINK) {
                probe_mail(&cluster->worker->probe, mail->worker, -1); /* it is no event */
                take_note(cluster, event);
                continue;
            }
            if (UNLIKELY(moment_before(event_moment(event), cluster->mailbox.floor)))
                causality_error(cluster, event, cluster->mailbox.floor);
            if (!event_queue_push(cluster->queue, event))
                cluster_drop(cluster, event->body);
        }
    }
}

static inline void prefetch_event(const cluster *cluster, const event *event)
{
    PREFETCH_TO_WRITE(&cluster->lps[event->target]);
    PREFETCH_TO_WRITE(event->body);
}

/* An LP's handle and state are found through its record, so they come later. */
static inline void prefetch_state(const cluster *cluster, const event *event)
{
    if (cluster->has_state)
        PREFETCH_TO_WRITE((uintptr_t)cluster->lps[event->target].state - sizeof(ls_lp));
}

/* A large queue prefetches only in bursts, because a prefetch that misses the TLB holds up the
 * instructions behind it, and a whole event's worth of those would keep the next one from
 * overlapping. Any other does so only at the start of a bucket, since a burst's end is
 * mispredicted. */
static void prefetch_burst(const cluster *cluster, event_queue *queue)
{
    size_t left = (size_t)(queue->sorted_end - queue->next);
    size_t reach = queue->is_large ? BURST + DISTANCE : DISTANCE;
    const event *end = queue->next + (left < reach ? left : reach);
    for (const event *event = queue->previewed; event < end; event++)
        prefetch_event(cluster, event);
    queue->previewed = queue->is_large ? end : queue->sorted_end;
    for (size_t i = BURST; cluster->has_state && queue->is_large && i < DISTANCE && i < left; i++)
        prefetch_state(cluster, &queue->next[i]);
}

/* At most `most` of the open bucket's events, until the queue has to be asked. Returns how many. */
static inline __attribute__((always_inline)) uint64_t
simulate_burst(cluster *cluster, event_queue *queue, double limit, uint64_t most, bool is_counted)
{
    const event *next = queue->next;
    if (queue->previewed - next <= DISTANCE && queue->previewed < queue->sorted_end)
        prefetch_burst(cluster, queue);
    const event *last_to_prefetch = queue->is_large || queue->sorted_end - next < DISTANCE
                                        ? next
                                        : queue->sorted_end - DISTANCE;
    uint64_t left = most;
    for (; left > 0; left--) {
        event near;
        const event *event = &near;
        if (LIKELY(event_queue_next_may_go(queue, next, limit))) {
            if (next < last_to_prefetch) {
                prefetch_event(cluster, next + DISTANCE);
                prefetch_state(cluster, next + BURST);
            }
            event = next++;
        } else if (!event_queue_pop_near(queue, next, limit, &near)) {
            break;
        }
        cluster_simulate(cluster, event, is_counted);
    }
    queue->next = next;
    return most - left;
}

/* While the queue is only a short list, there is nothing to prefetch or to merge. */
static inline __attribute__((always_inline)) uint64_t simulate_listed(cluster *cluster,
                                                                      event_queue *queue,
                                                                      double limit, uint64_t budget,
                                                                      bool is_counted)
{
    near_events *near = &queue->near;
    uint64_t left = budget;
    for (; left > 0 && near->all.count > 0 && !near->is_heap && near_first(near)->time < limit;
         left--) {
        event event = near_pop(near);
        queue->taken += is_later_than_cause(event.depth);
        cluster_simulate(cluster, &event, is_counted);
    }
    queue->until_review -= (int64_t)(budget - left);
    return budget - left;
}

static inline __attribute__((always_inline)) uint64_t
simulate_bursts(cluster *cluster, moment limit, uint64_t budget, bool is_counted)
{
    event_queue *queue = cluster->queue;
    uint64_t done = event_queue_is_one_list(queue)
                        ? simulate_listed(cluster, queue, limit.time, budget, is_counted)
                        : 0;
    for (;;) {
        uint64_t most = queue->is_large && budget - done > BURST ? BURST : budget - done;
        uint64_t burst = simulate_burst(cluster, queue, limit.time, most, is_counted);
        done += burst;
        if (burst == most && done < budget)
            continue;
        const event *event = done < budget ? event_queue_pop(queue, limit) : NULL;
        if (event == NULL)
            break;
        if (UNLIKELY(queue->out_of_memory)) /* so an earlier event may be missing */
            cluster_out_of_memory(cluster);
        probe_skip_lap(&cluster->worker->probe); /* opening a bucket is no one event's cost */
        cluster_simulate(cluster, event, is_counted);
        done++;
    }
    return done;
}

/* The loop is compiled twice, so that neither a plain run nor a traced one pays for the other. */
NOINLINE static uint64_t simulate_slice(cluster *cluster, moment limit, uint64_t budget)
{
    return cluster->counted_types > 0 ? simulate_bursts(cluster, limit, budget, true)
                                      : simulate_bursts(cluster, limit, budget, false);
}

static void sweep_timers(cluster *cluster)
{
    event_queue *queue = cluster->queue;
    if (is_worth_sweeping(cluster->timers.cancelled, event_queue_count(queue), FEWEST_TO_SWEEP))
        event_queue_sweep(queue, timer_drop_if_cancelled, cluster);
}

/* A cluster that is alone has GST in its own queue, and needs no step to move on. */
static moment limit_by_notice(cluster *cluster, moment limit)
{
    double gst = event_loop_first_queued(cluster).time;
    return moment_min(limit, through_time(simulation_reach(cluster->simulation, gst)));
}

/* The budget takes events to be quick and small. But an interrupt must not wait for thousands of
 * slow ones, nor the timers that they cancel pile up. */
uint64_t event_loop_run(cluster *cluster, moment limit, uint64_t budget)
{
    uint64_t done = 0;
    uint64_t timed_slice =
        cluster->turn_ends_ns > 0 ? load_gauge_slice(&cluster->worker->gauge, SLICE) : SLICE;
    probe_phase(&cluster->worker->probe, PHASE_WORK);
    while (done < budget && !monitor_interrupted(cluster->simulation->monitor)) {
        uint64_t slice = cluster->timers.of_lp != NULL ? SLICE_WITH_TIMERS : SLICE;
        slice = timed_slice < slice ? timed_slice : slice;
        uint64_t ran = simulate_slice(
            cluster, UNLIKELY(cluster->heeds_notice) ? limit_by_notice(cluster, limit) : limit,
            budget - done < slice ? budget - done : slice);
        done += ran;
        cluster_count_events(cluster, ran);
        if (ran < (cluster->heeds_notice ? 1 : slice))
            break;
        if (cluster->timers.cancelled > FEWEST_TO_SWEEP)
            sweep_timers(cluster);
        if (cluster->turn_ends_ns > 0 && done % timed_slice == 0 &&
            clock_wall() > cluster->turn_ends_ns)
            break;
    }
    return done;
}

NOINLINE static void drop_cancelled_timers(cluster *cluster)
{
    event_queue *queue = cluster->queue;
    sweep_timers(cluster);
    while (timer_is_left_over(cluster, event_queue_first(queue)))
        timer_drop_early(cluster, event_queue_pop(queue, MOMENT_NEVER));
}

moment event_loop_earliest(cluster *cluster)
{
    if (UNLIKELY(cluster->timers.cancelled > 0))
        drop_cancelled_timers(cluster);
    return event_loop_first_queued(cluster);
}

moment event_loop_first_queued(cluster *cluster)
{
    moment earliest = event_queue_earliest(cluster->queue);
    if (UNLIKELY(cluster->queue->out_of_memory))
        cluster_out_of_memory(cluster);
    return earliest;
}

static void discard(void *cluster, const event *event)
{
    cluster_discard(cluster, event);
}

void event_loop_close(cluster *cluster)
{
    event_queue_free(cluster->queue, discard, cluster);
}
