/* The rarer paths of handling an event: grain, tracing, the journal and replay. */
#include "core/engine/lp/grain.h"
#include "core/engine/simulation.h"
#include "core/engine/trace/event_tracer.h"
#include "core/engine/trace/journal.h"

void handle_without_state(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    record_of(lp)->group->type->event(lp, NULL, event);
}

void cluster_drop(cluster *cluster, event_body *body)
{
    pool_release(&cluster->worker->pool, cluster->lps[0].id, body, event_body_bytes(body));
    cluster_out_of_memory(cluster);
}

void cluster_drop_timer(cluster *cluster, const event *timer)
{
    if (cluster->tracer != NULL)
        event_tracer_timer_cancelled(cluster, timer);
    timer_forget(cluster, timer);
    cluster_discard(cluster, timer);
    cluster->events--; /* the protocol counts it */
    cluster->worker->probe.span.events--;
}

static uint64_t rounds_of_grain(const cluster *cluster, const lp_record *lp)
{
    const settings *settings = &cluster->simulation->settings;
    uint64_t own_ns = lp->group->grain_ns;
    return grain_rounds(own_ns == USUAL_GRAIN ? settings->grain_ns : own_ns, settings->calibration);
}

static void deliver_nowhere(cluster *cluster, uint32_t to, uint32_t target, double time,
                            uint32_t depth, uint32_t link, event_body *body)
{
    (void)to, (void)target, (void)time, (void)depth, (void)link;
    pool_release(&cluster->worker->pool, cluster->running.handle.record->id, body,
                 event_body_bytes(body));
}

void cluster_replay(cluster *cluster, const event *event)
{
    if (!cluster_admits(cluster, event))
        return;
    deliverer *usual = cluster->deliver;
    ls_event view = event_view(event);
    lp_record *lp = cluster_enter(cluster, event);
    cluster->deliver = deliver_nowhere;
    cluster->speculation.is_replaying = true;
    grain_work(rounds_of_grain(cluster, lp));
    lp->group->handler(lp_handle(cluster, lp), lp->state, &view);
    cluster->speculation.is_replaying = false;
    cluster->deliver = usual;
}

/* As little as can be stands between the clock's two readings, since this path is seldom taken, and
 * so its branches are mispredicted. */
static void time_handler(cluster *cluster, lp_record *lp, const ls_event *event, handler_slot *slot,
                         uint64_t rounds)
{
    probe *probe = &cluster->worker->probe;
    handler_sample sample = {lp->id, event->sender, .event_type = event->type};
    void (*handler)(ls_lp *, void *, const ls_event *) = lp->group->handler;
    uint64_t began = probe_handler_begin(probe, slot);
    if (UNLIKELY(rounds > 0))
        grain_work(rounds);
    handler(lp_handle(cluster, lp), lp->state, event);
    probe_handler_end(probe, slot, began, stopwatch_ticks(&probe->watch), &sample);
    if (cluster->worker->gauge.is_on)
        load_gauge_add(&cluster->worker->gauge, lp->id, sample.weight, sample.cost_ns,
                       cluster->turn_ends_ns - cluster->simulation->longest_turn_ns);
    lp_samples *samples = &cluster->sampler.of_lp[cluster_lp_index(cluster, lp)];
    samples->count++;
    samples->total_ns += sample.cost_ns;
    if (sample.cost_ns > samples->longest_ns)
        samples->longest_ns = sample.cost_ns;
    samples->lp_events = lp_event_count(lp, samples->lp_events);
    if (UNLIKELY(probe->run->watches_pool))
        memory_watch_now_and_then(cluster); /* a step may be long */
}

/* For a run that is not traced. Two readings in a row tell what the clock itself takes. */
static void gauge_handler(cluster *cluster, lp_record *lp, const ls_event *event, uint64_t rounds)
{
    load_gauge *gauge = &cluster->worker->gauge;
    uint64_t before = clock_wall();
    uint64_t began = clock_wall();
    if (rounds > 0)
        grain_work(rounds);
    lp->group->handler(lp_handle(cluster, lp), lp->state, event);
    uint64_t ended = clock_wall();
    uint64_t start = 2 * began - before;
    load_gauge_add(gauge, lp->id, cluster->gap.length + 1, ended > start ? ended - start : 0,
                   ended);
    cluster->gap = load_gauge_draw_gap(gauge);
}

static bool is_time_to_gauge(cluster *cluster)
{
    return cluster->worker->gauge.is_on && !probe_on(&cluster->worker->probe) &&
           cluster->gap.left-- == 0;
}

static void handle_with_extras(cluster *cluster, lp_record *lp, const ls_event *event)
{
    const settings *settings = &cluster->simulation->settings;
    uint64_t rounds = cluster->has_extras ? rounds_of_grain(cluster, lp) : 0;
    if (settings->log_events)
        journal_before(cluster);
    if (cluster->sampler.due != NULL) {
        time_handler(cluster, lp, event, cluster->sampler.due, rounds);
    } else if (is_time_to_gauge(cluster)) {
        gauge_handler(cluster, lp, event, rounds);
    } else {
        if (rounds > 0)
            grain_work(rounds);
        lp->group->handler(lp_handle(cluster, lp), lp->state, event);
    }
    if (settings->log_events)
        journal_after(cluster);
}

void cluster_count_undone(cluster *cluster, const event *event)
{
    cluster_handler_slot(cluster, &cluster->lps[event->target], event->body->type)->totals.undone++;
}

NOINLINE void cluster_simulate_timed(cluster *cluster, lp_record *lp, const ls_event *event)
{
    time_handler(cluster, lp, event, cluster_handler_slot(cluster, lp, event->type), 0);
}

static NOINLINE void simulate_with_care(cluster *cluster, lp_record *lp, const ls_event *event)
{
    bool is_traced = probe_on(&cluster->worker->probe);
    if (cluster->health.has_failed &&
        health_forbids(&cluster->health, cluster_running_key(cluster)))
        return;
    handler_slot *slot = is_traced ? cluster_handler_slot(cluster, lp, event->type) : NULL;
    cluster->sampler.due =
        slot != NULL && handler_meter_count(&cluster->worker->probe.handlers, slot) ? slot : NULL;
    if (cluster->tracer != NULL) {
        event_tracer_simulate(
            cluster, lp, event,
            cluster->has_extras || cluster->sampler.due != NULL ? handle_with_extras : NULL);
        return;
    }
    handle_with_extras(cluster, lp, event);
    if (cluster->health.has_failed || cluster->has_extras || is_traced)
        return;
    cluster->countdown = cluster->worker->gauge.is_on ? cluster->gap.left + 1 : UINT32_MAX;
    cluster->gap.left = 0;
}

/* Grain, tracing, the gauge, the journal and failure all hide behind the one countdown, so that a
 * plain event pays for a single branch. */
NOINLINE void cluster_simulate_slowly(cluster *cluster, lp_record *lp, const ls_event *event)
{
    cluster->countdown = 1;
    if (!cluster_count_and_handle(cluster, lp, event))
        simulate_with_care(cluster, lp, event);
}
