/* The lock-step protocol of Lim et al. The numbers in brackets are those of their Figure 1.
 *
 * The rest of the figure is elsewhere: (1) in simulation_create, (2) in cluster_start, (4) in the
 * parity of the mail, and (3) and (9) in each backend. */
#include <stdlib.h>

#include "core/engine/queue/event_heap.h"
#include "core/engine/simulation.h"
#include "core/protocols/safe_time/agenda.h"
#include "core/protocols/safe_time/link_clocks.h"

enum {
    /* The events that an LP may simulate beyond GST before it waits for GST to catch up. Without a
     * bound, an LP with no inputs would run to the end in one step and flood memory. */
    RUN_AHEAD = 64,
    FEWEST_TIMERS_TO_SWEEP = 4 /* cancelled ones of one LP */
};

typedef struct lp_state {
    event_heap queue;
    event_key clock; /* at the last event simulated */
    uint32_t ahead;  /* events simulated beyond GST */
    bool woken;
} lp_state;

typedef struct cluster_state {
    lp_state *lps;
    agenda agenda;
    uint32_t *woken; /* the LPs whose InClock may have moved */
    uint32_t woken_count;
} cluster_state;

NOINLINE static void drop_cancelled_timers(cluster *cluster, event_heap *queue, size_t cancelled)
{
    if (is_worth_sweeping(cancelled, queue->count, FEWEST_TIMERS_TO_SWEEP))
        event_heap_sweep(queue, timer_drop_if_cancelled, cluster);
    while (queue->count > 0 && timer_is_left_over(cluster, queue->events)) {
        event timer = event_heap_pop(queue);
        timer_drop_early(cluster, &timer);
    }
}

static moment first_moment(cluster *cluster, uint32_t index)
{
    event_heap *queue = &((cluster_state *)cluster->protocol_state)->lps[index].queue;
    if (UNLIKELY(cluster->timers.of_lp != NULL) && cluster->timers.of_lp[index].cancelled > 0)
        drop_cancelled_timers(cluster, queue, cluster->timers.of_lp[index].cancelled);
    const event *first = event_heap_first(queue);
    return first != NULL ? event_moment(first) : MOMENT_NEVER;
}

static void enqueue(cluster *cluster, const event *event)
{
    cluster_state *state = cluster->protocol_state;
    if (!event_heap_push(&state->lps[event->target].queue, event))
        cluster_drop(cluster, event->body);
}

static void wake(cluster_state *state, uint32_t index)
{
    if (!state->lps[index].woken)
        state->woken[state->woken_count++] = index;
    state->lps[index].woken = true;
}

/* (5), first half: merge the old buffers into the event queues, and advance the link clocks. */
static void receive_mail(cluster *cluster)
{
    cluster_state *state = cluster->protocol_state;
    link_clocks *links = cluster->simulation->protocol_state;
    for (const parcel *mail = cluster_collect_mail(cluster); mail != NULL; mail = mail->next) {
        for (const event *event = mail->events; event < mail->events + mail->count; event++) {
            lp_state *lp = &state->lps[event->target];
            if (UNLIKELY(key_before(event_key_of(event), lp->clock)))
                causality_error(cluster, event, key_moment(lp->clock));
            link_clocks_advance(links, event);
            wake(state, event->target);
            enqueue(cluster, event);
        }
    }
}

/* (7), inner loops: internal events go to the LP's queue, external ones to the new buffers. They do
 * so even within a cluster, which makes the steps the same under every mapping. */
static void deliver(cluster *cluster, uint32_t to, uint32_t target, double time, uint32_t depth,
                    uint32_t link, event_body *body)
{
    event event = sent_event(cluster, target, time, depth, link, body);
    if (to == cluster->index && target == cluster->running.index)
        enqueue(cluster, &event);
    else
        cluster_mail(cluster, to, target, time, depth, link, body);
}

/* (6): SafeTime = max(InClock, GST). What a failed event sent moves clocks too, but must never run.
 * So once there is a failure, only GST counts. */
static bool is_safe(lp_state *lp, const event *event, event_key in_clock, const step *step)
{
    if (!moment_before(step->gst, event_moment(event)))
        return true;
    if (lp->ahead == RUN_AHEAD || step->has_failure || !key_before(event_key_of(event), in_clock))
        return false;
    lp->ahead++;
    return true;
}

/* A step can hold many events of every LP, and then ends with those that have run. */
static bool is_interrupted(const cluster *cluster)
{
    return monitor_interrupted(cluster->simulation->monitor);
}

static void run_lp(cluster *cluster, uint32_t index, const step *step)
{
    cluster_state *state = cluster->protocol_state;
    lp_state *lp = &state->lps[index];
    double end = simulation_reach(cluster->simulation, step->gst.time);
    bool may_run = !is_interrupted(cluster);
    lp->woken = false;
    if (!moment_before(step->gst, key_moment(lp->clock)))
        lp->ahead = 0;

    /* (5), second half: calculate InClock. */
    event_key in_clock =
        link_clocks_least(cluster->simulation->protocol_state, cluster->lps[index].id);

    /* (7): simulate all safe events. */
    const event *first = NULL;
    while ((first = event_heap_first(&lp->queue)) != NULL && may_run && first->time <= end &&
           is_safe(lp, first, in_clock, step)) {
        event event = event_heap_pop(&lp->queue);
        lp->clock = event_key_of(&event);
        cluster_simulate(cluster, &event, false);
        cluster_count_events(cluster, 1);
    }

    /* (8): the smallest timestamp in this LP. The mail keeps track of its own. */
    agenda_set(&state->agenda, index, first_moment(cluster, index));
}

/* The figure visits every LP. Only those with mail or with an event at GST can do anything. */
static request run_step(cluster *cluster, const step *step)
{
    moment gst = step->gst;
    cluster_state *state = cluster->protocol_state;
    receive_mail(cluster);
    if (state->woken_count == 0 && moment_before(gst, agenda_earliest(&state->agenda)))
        return NO_REQUEST;
    probe_phase(&cluster->worker->probe, PHASE_WORK);
    for (uint32_t i = 0; i < state->woken_count; i++)
        run_lp(cluster, state->woken[i], step);
    state->woken_count = 0;
    while (!moment_before(gst, agenda_earliest(&state->agenda)) && !is_interrupted(cluster))
        run_lp(cluster, agenda_first_lp(&state->agenda), step);
    return NO_REQUEST;
}

static moment earliest(cluster *cluster)
{
    cluster_state *state = cluster->protocol_state;
    moment earliest = agenda_earliest(&state->agenda);
    for (uint32_t i = 0; i < state->woken_count; i++) /* before the first step only */
        earliest = moment_min(earliest, first_moment(cluster, state->woken[i]));
    return earliest;
}

static bool open_cluster(cluster *cluster)
{
    cluster_state *state = cluster->protocol_state = allocate_lines(1, sizeof *state);
    if (state == NULL)
        return false;
    state->lps = allocate_lines(cluster->lp_count, sizeof *state->lps);
    state->woken = allocate_lines(cluster->lp_count, sizeof *state->woken);
    if (!agenda_init(&state->agenda, cluster->lp_count) || state->lps == NULL ||
        state->woken == NULL)
        return false;
    for (uint32_t index = 0; index < cluster->lp_count; index++)
        wake(state, index);
    return true;
}

static void close_cluster(cluster *cluster)
{
    cluster_state *state = cluster->protocol_state;
    for (uint32_t index = 0; state->lps != NULL && index < cluster->lp_count; index++) {
        event_heap *queue = &state->lps[index].queue;
        for (size_t i = 0; i < queue->count; i++)
            cluster_discard(cluster, &queue->events[i]);
        free(queue->events);
    }
    agenda_free(&state->agenda);
    free(state->woken);
    free(state->lps);
}

static bool open_simulation(simulation *simulation)
{
    link_clocks *links = simulation->protocol_state = allocate_lines(1, sizeof *links);
    bool ready = links != NULL && link_clocks_init(links, simulation->network);
    for (uint32_t index = simulation->local.first; ready && index < simulation->local.end; index++)
        ready = open_cluster(&simulation->clusters[index]);
    return ready;
}

static void close_links(simulation *simulation)
{
    link_clocks_free(simulation->protocol_state);
}

static void measure(const cluster *cluster, memory_use *use)
{
    const cluster_state *state = cluster->protocol_state;
    const simulation *simulation = cluster->simulation;
    use->bytes[MEMORY_QUEUES] +=
        cluster->lp_count * (sizeof *state->lps + sizeof *state->woken +
                             sizeof *state->agenda.heap + sizeof *state->agenda.position);
    for (uint32_t index = 0; index < cluster->lp_count; index++)
        use->bytes[MEMORY_QUEUES] += event_heap_bytes(&state->lps[index].queue);
    if (cluster->index == simulation->local.first)
        use->bytes[MEMORY_LINKS] += link_clocks_bytes(simulation->protocol_state);
}

const protocol safe_time_protocol = {
    .choice = {"safe-time", "the lock-step protocol of Lim et al.: link clocks and GST"},
    .title = "Safe time",
    .traits = {.mails_within_clusters = true, .prediction = PREDICTED_FROM_STEPS},
    .open = open_simulation,
    .deliver = deliver,
    .step = run_step,
    .earliest = earliest,
    .close = close_cluster,
    .close_shared = close_links,
    .measure = measure,
};
