/* Chandy, Misra and Bryant's protocol, between clusters. An event is safe if it is before the clock
 * of every channel into its cluster.
 *
 * Events may be delayed, so they do not travel a channel in order, and their times promise nothing.
 * The promise is a note of its own. It rides along with any events, and goes alone, as a null
 * message, when the cluster would block. */
#include <assert.h>
#include <stdlib.h>

#include "core/engine/event_loop.h"
#include "core/protocols/null_message/channels.h"
#include "core/protocols/pacer.h"
#include "core/protocols/turn.h"

enum {
    /* Turns in one step that send null messages though no event has run. More would be a crawl
     * round a cycle, which recovery gets through at once. */
    MOST_IDLE_PROMISES = 4,
    FEWEST_DAMPED_EVENTS = 4, /* in a turn; with fewer, a promise costs more than it frees */
    MOST_FULLY_LINKED = 1024, /* clusters; each pair has two channels */
    IS_NULL_MESSAGE = 1       /* a promise's note, if it goes alone */
};

typedef struct chandy_misra {
    event_queue queue;
    channels inputs;
    channels outputs;
    pacer pacer;
    double furthest; /* that the cluster has been allowed to run to */
    turn_meter meter;
    step step;
    uint32_t idle_promises;
    double promised;        /* it had run everything before this when its last turn ended, */
    uint64_t latest_events; /* and so many events in the last turn that ran any */
    channel *blocker;       /* that ended the last turn, or NULL */
    uint64_t blocked_since;
} chandy_misra;

static void advance_clock(channel *channel, moment clock)
{
    if (moment_before(channel->clock, clock))
        channel->clock = clock;
}

static void take_promise(cluster *cluster, const event *note)
{
    chandy_misra *state = cluster->protocol_state;
    channel *input = channels_find(&state->inputs, note->sender);
    assert(input != NULL);
    advance_clock(input, event_moment(note));
    input->null_messages += note->note == IS_NULL_MESSAGE;
}

static moment safe_limit(const channel *laggard)
{
    return laggard != NULL ? laggard->clock : MOMENT_NEVER;
}

/* Nothing before `next` will run here. */
static void make_promises(cluster *cluster, moment next, bool sends_nulls)
{
    const channels *outputs = &((chandy_misra *)cluster->protocol_state)->outputs;
    for (channel *output = outputs->ends; output < outputs->ends + outputs->count; output++) {
        moment promise = moment_after(&next, output->lookahead);
        const parcel *parcel = cluster->worker->open_parcels[output->peer];
        bool is_null = parcel == NULL;
        assert(is_null || !moment_before(parcel->earliest, output->clock));
        if ((is_null && !sends_nulls) || !moment_before(output->clock, promise) ||
            output->clock.time > cluster->simulation->settings.end)
            continue;
        output->clock = promise;
        event note = {promise.time,   promise.depth,
                      cluster->index, 0,
                      NOTE_LINK,      {.note = is_null ? IS_NULL_MESSAGE : 0}};
        cluster_mail_note(cluster, output->peer, &note, MOMENT_NEVER);
        probe_count(&cluster->worker->probe, NULL_MESSAGES, is_null);
    }
}

/* Two clusters on a cycle could see-saw for ever: one runs for both lookaheads while the other
 * waits for its promise. So a busy one that has that much room stops half-way, and promises there.
 */
static moment half_way(const chandy_misra *state, const channel *laggard)
{
    if (laggard == NULL || !laggard->is_on_cycle || state->latest_events < FEWEST_DAMPED_EVENTS ||
        !(laggard->lookahead > 0 &&
          laggard->clock.time - state->promised > 1.5 * laggard->lookahead))
        return MOMENT_NEVER;
    return through_time(state->promised + (laggard->clock.time - state->promised) / 2);
}

/* The mail must have been read. Returns the pace that the cluster asks for. */
static double take_turn(cluster *cluster, bool is_awaited)
{
    const simulation *simulation = cluster->simulation;
    chandy_misra *state = cluster->protocol_state;
    channel *laggard = channels_laggard(&state->inputs);
    moment paced =
        through_time(fmin(cluster_reach(cluster, state->step.gst.time),
                          pacer_limit(&state->pacer, &state->step, simulation->layout.clusters)));
    moment limit = moment_min(safe_limit(laggard), paced);
    mailbox_rule_out(&cluster->mailbox, safe_limit(laggard));

    bool is_asynchronous = simulation->layout.is_asynchronous;
    uint64_t budget = is_asynchronous ? turn_begin(&state->meter) : pacer_budget(&state->pacer);
    moment pause = is_asynchronous ? half_way(state, laggard) : MOMENT_NEVER;
    uint64_t events = event_loop_run(cluster, moment_min(limit, pause), budget);
    state->latest_events = events > 0 || pause.time < INFINITY ? events : state->latest_events;
    if (is_asynchronous)
        turn_end(&state->meter, events);

    moment next = event_loop_earliest(cluster);
    cluster->is_blocked = !moment_before(next, limit);
    bool would_wait = cluster->is_blocked || !is_asynchronous; /* a superstep ends in a wait */
    make_promises(
        cluster,
        moment_min(moment_min(next, safe_limit(laggard)), health_standstill(&cluster->health)),
        (would_wait || is_awaited || !moment_before(next, pause)) &&
            (events > 0 || state->idle_promises++ < MOST_IDLE_PROMISES));
    state->blocker = cluster->is_blocked && moment_before(limit, paced) ? laggard : NULL;
    if (probe_on(&cluster->worker->probe) && state->blocker != NULL)
        state->blocked_since = clock_wall();
    double reached = moment_min(next, limit).time;
    state->promised = reached;
    state->furthest = fmax(state->furthest, reached);
    double pace = pacer_advance(&state->pacer, reached, events);
    state->step.pace = fmin(state->step.pace, pace); /* the next step may be long in coming */
    return pace;
}

static void read_mail(cluster *cluster)
{
    chandy_misra *state = cluster->protocol_state;
    if (probe_on(&cluster->worker->probe) && state->blocker != NULL)
        state->blocker->blocked_ns += clock_wall() - state->blocked_since;
    event_loop_receive_mail(cluster, take_promise);
}

/* No event is before GST, so the clocks on cycles may leap to GST and their lookahead. The cluster
 * that has the event at GST counts the recovery. */
static void recover(cluster *cluster, moment gst)
{
    const chandy_misra *state = cluster->protocol_state;
    const channels *inputs = &state->inputs;
    for (channel *input = inputs->ends; input < inputs->ends + inputs->count; input++) {
        if (input->is_on_cycle)
            advance_clock(input, moment_after(&gst, input->lookahead));
    }
    if (state->blocker != NULL && state->blocker->is_on_cycle &&
        !moment_before(gst, event_loop_earliest(cluster)))
        probe_count(&cluster->worker->probe, RECOVERIES, 1);
}

/* If GST has stood still for a whole step, the earliest event of all is blocked. A cycle is
 * deadlocked or crawling, and must be recovered; or a busy cluster owes it a null message. */
static request run_step(cluster *cluster, const step *step)
{
    chandy_misra *state = cluster->protocol_state;
    bool stands_still = step->number > 1 && !moment_before(state->step.gst, step->gst);
    if (stands_still)
        recover(cluster, step->gst);
    read_mail(cluster);
    state->step = *step;
    state->idle_promises = 0;
    double pace = take_turn(cluster, stands_still);
    if (state->blocker != NULL &&
        event_loop_earliest(cluster).time <= cluster->simulation->settings.end)
        cluster_held_back(cluster, state->blocker->link);
    return (request){.pace = pace};
}

static void resume(cluster *cluster)
{
    read_mail(cluster);
    take_turn(cluster, false);
}

static void describe(cluster *cluster)
{
    channels_describe(&((chandy_misra *)cluster->protocol_state)->inputs, cluster);
}

static status check(const protocol *protocol, const network *network, uint32_t clusters,
                    failure *failure)
{
    if (isinf(network->any_lookahead) || clusters <= MOST_FULLY_LINKED)
        return STATUS_OK;
    return reject(failure,
                  "any LP may send to any other, so %s needs a channel between every two "
                  "clusters. It allows %d, and there are %u; raise --threshold",
                  protocol->choice.name, MOST_FULLY_LINKED, clusters);
}

static double reached(const cluster *cluster)
{
    return ((const chandy_misra *)cluster->protocol_state)->furthest;
}

static bool open_cluster(cluster *cluster, const graph *inputs, const graph *outputs,
                         const uint32_t *component_of)
{
    const simulation *simulation = cluster->simulation;
    chandy_misra *state = cluster->protocol_state = allocate_lines(1, sizeof *state);
    if (state == NULL)
        return false;
    event_loop_open(cluster, &state->queue, simulation->network->least_lookahead);
    state->pacer = pacer_make(simulation->mean_grain_ns, 0);
    state->meter = turn_meter_make(simulation);
    return channels_init(&state->inputs, cluster, inputs, component_of) &&
           channels_init(&state->outputs, cluster, outputs, component_of);
}

static bool open_simulation(simulation *simulation)
{
    graph inputs;
    graph outputs = {0};
    uint32_t *component_of = calloc(simulation->layout.clusters, sizeof *component_of);
    bool ready = mapping_cluster_graph(&simulation->mapping, simulation->network, DIRECTION_REVERSE,
                                       &inputs) &&
                 mapping_cluster_graph(&simulation->mapping, simulation->network, DIRECTION_FORWARD,
                                       &outputs) &&
                 component_of != NULL &&
                 graph_order_components(&inputs, INFINITY, component_of) > 0;
    for (uint32_t index = simulation->local.first; ready && index < simulation->local.end; index++)
        ready = open_cluster(&simulation->clusters[index], &inputs, &outputs, component_of);
    free(component_of);
    graph_free(&inputs);
    graph_free(&outputs);
    return ready;
}

static void close_cluster(cluster *cluster)
{
    chandy_misra *state = cluster->protocol_state;
    event_loop_close(cluster);
    free(state->inputs.ends);
    free(state->outputs.ends);
}

static const protocol_counter_record counters[] = {
    {NULL_MESSAGES, "null_messages", "null messages", "null messages"},
    {RECOVERIES, "recoveries", "deadlock recoveries", "deadlock recoveries"},
    {0},
};

const protocol null_message_protocol = {
    .choice = {"null-message", "Chandy-Misra-Bryant: channel clocks, null messages and recovery"},
    .title = "Null messages",
    .traits = {.can_be_asynchronous = true,
               .has_channels = true,
               .prediction = PREDICTED_BY_PLAYBACK},
    .counters = counters,
    .open = open_simulation,
    .deliver = event_loop_deliver,
    .step = run_step,
    .earliest = event_loop_earliest,
    .close = close_cluster,
    .reached = reached,
    .check = check,
    .resume = resume,
    .describe = describe,
};
