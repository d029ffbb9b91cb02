#include "core/engine/trace/event_tracer.h"

#include "core/engine/lp/tentative.h"
#include "core/engine/simulation.h"

enum {
    COSTLY_STINT_NS = 20000,
    FEWEST_PAIR_SLOTS = 64,
    MOST_PAIR_SLOTS = 1 << 15
};

typedef struct open_stint {
    double first;
    double last;
    uint64_t cost_ns;
    uint32_t events; /* 0 if none is open */
} open_stint;

typedef struct pair_count {
    uint64_t pair; /* sender and receiver, which differ; 0 for an empty slot */
    uint64_t events;
} pair_count;

typedef struct event_tracer {
    double from;
    double to;
    bool has_skipped; /* an event, since the stopwatch's last lap */

    bool has_depths;    /* since events are traced out of order, and the reader must sort them */
    bool *has_appeared; /* per LP, at level event; the rest is for level lp */

    double longest_stint;
    open_stint *stints; /* per LP */
    uint32_t *active;   /* the LPs with an open one */
    uint32_t active_count;
    pair_count *pairs; /* a hash table that is emitted and emptied when half full */
    size_t pair_slots;
    size_t pair_count;
} event_tracer;

/* Half the shortest step that any mapping could give, unless that is 0. So a reader can tell
 * which events would share a step on other workers. */
static double longest_stint(const network *network)
{
    double least = network->any_lookahead > 0 ? network->any_lookahead : INFINITY;
    for (uint32_t link = 0; link < network->link_count; link++) {
        if (network->links[link].lookahead > 0)
            least = fmin(least, network->links[link].lookahead);
    }
    return least / 2;
}

bool event_tracer_init(cluster *cluster)
{
    const simulation *simulation = cluster->simulation;
    if (simulation->probes.level == LEVEL_STEP)
        return true;
    event_tracer *tracer = cluster->tracer = allocate_lines(1, sizeof *tracer);
    if (tracer == NULL)
        return false;
    tracer->from = simulation->probes.from;
    tracer->to = simulation->probes.to;
    tracer->has_depths = settings_protocol(&simulation->settings)->traits.is_optimistic;
    if (simulation->probes.level == LEVEL_EVENT) {
        tracer->has_appeared = allocate_lines(cluster->lp_count, sizeof(bool));
        return tracer->has_appeared != NULL;
    }
    tracer->longest_stint =
        cluster->index == simulation->local.first
            ? longest_stint(simulation->network)
            : simulation->clusters[simulation->local.first].tracer->longest_stint;
    tracer->pair_slots = FEWEST_PAIR_SLOTS;
    while (tracer->pair_slots < MOST_PAIR_SLOTS &&
           tracer->pair_slots < 8 * (size_t)cluster->lp_count)
        tracer->pair_slots *= 2;
    tracer->stints = allocate_lines(cluster->lp_count, sizeof(open_stint));
    tracer->active = allocate_lines(cluster->lp_count, sizeof(uint32_t));
    tracer->pairs = allocate_lines(tracer->pair_slots, sizeof(pair_count));
    return tracer->stints != NULL && tracer->active != NULL && tracer->pairs != NULL;
}

void event_tracer_free(cluster *cluster)
{
    event_tracer *tracer = cluster->tracer;
    if (tracer == NULL)
        return;
    free(tracer->has_appeared);
    free(tracer->stints);
    free(tracer->active);
    free(tracer->pairs);
    free(tracer);
}

/* Level lp */

void event_tracer_emit_traffic(cluster *cluster)
{
    event_tracer *tracer = cluster->tracer;
    uint64_t from[PROBE_BATCH];
    uint64_t to[PROBE_BATCH];
    uint64_t events[PROBE_BATCH];
    pairs_record batch = {0, from, to, events};
    for (pair_count *slot = tracer->pairs; tracer->pair_count > 0; slot++) {
        if (slot->pair == 0)
            continue;
        from[batch.count] = slot->pair >> 32;
        to[batch.count] = (uint32_t)slot->pair;
        events[batch.count++] = slot->events;
        *slot = (pair_count){0, 0};
        if (--tracer->pair_count == 0 || batch.count == PROBE_BATCH) {
            emit_traffic(&cluster->worker->probe.emitter, &batch);
            batch.count = 0;
        }
    }
}

static void count_pair(cluster *cluster, ls_lp_id from, ls_lp_id to)
{
    event_tracer *tracer = cluster->tracer;
    uint64_t pair = (uint64_t)from << 32 | to;
    size_t slot = (pair * 0x9e3779b97f4a7c15U) >> 40;
    while (tracer->pairs[slot &= tracer->pair_slots - 1].pair != pair &&
           tracer->pairs[slot].pair != 0)
        slot++;
    tracer->pairs[slot].pair = pair;
    if (tracer->pairs[slot].events++ > 0 || ++tracer->pair_count < tracer->pair_slots / 2)
        return;
    probe_phase(&cluster->worker->probe, PHASE_TRACING);
    event_tracer_emit_traffic(cluster);
    probe_phase(&cluster->worker->probe, PHASE_WORK);
}

static void close_stint(cluster *cluster, uint32_t index)
{
    open_stint *open = &cluster->tracer->stints[index];
    probe_stint(&cluster->worker->probe,
                (stint){open->first + (open->last - open->first) / 2, cluster->lps[index].id,
                        open->events, open->cost_ns, NULL});
    *open = (open_stint){0};
}

static NOINLINE void add_to_stint(cluster *cluster, const lp_record *lp, const event *event,
                                  uint64_t cost_ns)
{
    event_tracer *tracer = cluster->tracer;
    open_stint *open = &tracer->stints[event->target];
    if (open->events == 0)
        tracer->active[tracer->active_count++] = event->target;
    else if (open->events == MOST_STINT_EVENTS || open->cost_ns > COSTLY_STINT_NS ||
             event->time - open->first > tracer->longest_stint)
        close_stint(cluster, event->target);
    if (open->events++ == 0)
        open->first = event->time;
    open->last = event->time;
    open->cost_ns += cost_ns;
    if (event->sender != lp->id)
        count_pair(cluster, event->sender, lp->id);
}

void event_tracer_end_step(cluster *cluster)
{
    event_tracer *tracer = cluster->tracer;
    if (tracer->active_count == 0)
        return;
    probe_phase(&cluster->worker->probe, PHASE_TRACING);
    for (uint32_t i = 0; i < tracer->active_count; i++)
        close_stint(cluster, tracer->active[i]);
    tracer->active_count = 0;
    probe_phase(&cluster->worker->probe, PHASE_WORK);
}

/* Both levels */

static bool covers(const event_tracer *tracer, const event *event)
{
    return event->time >= tracer->from && event->time <= tracer->to;
}

/* The trace has 20 bits for it. Only a priority takes more, and is then rounded. */
static uint32_t traced_depth(uint32_t depth)
{
    return depth >> 20 == 0 ? depth : depth >> 20 << 8 | (uint8_t)depth;
}

static inline void note(cluster *cluster, const event *event, const measurement *measured)
{
    event_tracer *tracer = cluster->tracer;
    const lp_record *lp = &cluster->lps[event->target];
    if (tracer->has_appeared == NULL) {
        add_to_stint(cluster, lp, event, measured->cost_ns);
        return;
    }
    traced_event traced = {.time = event->time,
                           .lp = lp->id,
                           .sender = event->sender,
                           .serial = (uint32_t)event->body->serial,
                           .type = event->body->type,
                           .sends = measured->sends,
                           .pool_misses = measured->pool_misses,
                           .cost_ns = measured->cost_ns,
                           .first_send = measured->first_send,
                           .depth = tracer->has_depths ? traced_depth(event->depth) : 0,
                           .is_cancelled = measured->is_cancelled};
    traced.form = tracer->has_appeared[event->target] && traced.depth == 0 ? USUAL_FORM : LONG_FORM;
    tracer->has_appeared[event->target] = true;
    probe_event(&cluster->worker->probe, &traced, measured->ended);
}

void event_tracer_note(cluster *cluster, const event *event, const measurement *measured)
{
    note(cluster, event, measured);
}

static inline void note_or_hold_back(cluster *cluster, const event *event, measurement measured)
{
    tentative *effects = cluster->speculation.effects;
    if (LIKELY(effects == NULL)) {
        note(cluster, event, &measured);
        return;
    }
    effects->measured = measured;
    effects->is_measured = effects->is_used = true;
}

void event_tracer_simulate(cluster *cluster, lp_record *lp, const ls_event *view,
                           void (*handle)(struct cluster *cluster, lp_record *lp,
                                          const ls_event *view))
{
    event_tracer *tracer = cluster->tracer;
    worker *worker = cluster->worker;
    const event *event = cluster->running.event;
    bool is_covered = covers(tracer, event);
    if (UNLIKELY(is_covered && tracer->has_skipped))
        probe_skip_lap(&worker->probe);
    tracer->has_skipped = !is_covered;
    uint64_t sends = lp->sends;
    uint64_t misses = worker->pool.misses;
    if (handle != NULL)
        handle(cluster, lp, view);
    else
        lp->group->handler(lp_handle(cluster, lp), lp->state, view);
    if (!is_covered)
        return;
    uint64_t cost_ns = stopwatch_lap(&worker->probe.watch);
    note_or_hold_back(cluster, event,
                      (measurement){cost_ns, worker->probe.watch.lap_ended, (uint32_t)sends,
                                    (uint32_t)(lp->sends - sends),
                                    (uint32_t)(worker->pool.misses - misses), false});
}

void event_tracer_timer_cancelled(cluster *cluster, const event *timer)
{
    if (cluster->tracer->has_appeared != NULL && covers(cluster->tracer, timer))
        note_or_hold_back(cluster, timer,
                          (measurement){.first_send = (uint32_t)cluster->lps[timer->target].sends,
                                        .is_cancelled = true});
}

/* It is listed so that a reader can forget its send, which is not in the trace if no event is. It
 * is out of its LP's order, so the LP's next event must say again where its sends begin. */
void event_tracer_timer_dropped_early(cluster *cluster, const event *timer)
{
    event_tracer *tracer = cluster->tracer;
    bool has_run = cluster->events > 0 || cluster->simulation->opening_step > 0;
    if (tracer->has_appeared == NULL || !has_run || !covers(tracer, timer))
        return;
    note(cluster, timer, &(measurement){.is_cancelled = true});
    tracer->has_appeared[timer->target] = false;
}

void event_tracer_end_turn(cluster *cluster)
{
    probe *probe = &cluster->worker->probe;
    if (cluster->simulation->layout.is_asynchronous && probe->level == LEVEL_EVENT &&
        probe->word_count > 0)
        probe_flush_words(probe);
}
