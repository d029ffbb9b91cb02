/* Steinman's Breathing Time Buckets, and with a risk his Breathing Time Warp.
 *
 * A cluster withholds what it sends to other clusters, and runs up to its event horizon, which is
 * the earliest of that mail. It reports that horizon, so GST becomes the least of them all. Nothing
 * before GST can be undone, so the next step releases the mail that those events sent, and the step
 * after reads it. What that rolls back has sent nothing beyond its own cluster. */
#include <assert.h>
#include <stdlib.h>

#include "core/engine/event_loop.h"
#include "core/protocols/optimistic/warp.h"

typedef enum own_count {
    HORIZONS = FIRST_FREE_COUNT,
    HORIZON_STOPS,
    HELD_MAIL,
    WITHDRAWN_MAIL,
    RISKED_MAIL
} own_count;

typedef struct held_send {
    anti_message *send;
    event_body *body;
    uint64_t place; /* of its cause, among the cluster's events that stood then */
    uint32_t cluster;
    ls_lp_id sender;
} held_send;

typedef struct breath {
    warp warp;
    uint64_t risk;
    held_send *held; /* in the order of sending */
    size_t held_count;
    size_t held_capacity;
} breath;

static const option risk = {"--risk",
                            NULL,
                            "N",
                            "a cluster's first N events beyond GST send at once (default: 0)",
                            OPTION_COUNT,
                            .most = UINT32_MAX,
                            .starts_at_least = true};

static breath *breath_of(const cluster *cluster)
{
    return cluster->protocol_state;
}

static void count(cluster *cluster, own_count what, bool has_happened)
{
    probe_count(&cluster->worker->probe, (protocol_count)what, has_happened);
}

static moment due_of(const anti_message *send)
{
    return (moment){send->time, send->depth};
}

/* An event that was committed may have run after this one, so with no risk the count would not do.
 */
static bool may_risk(const breath *breath, uint64_t place)
{
    return breath->risk > 0 && place <= breath->warp.committed + breath->risk;
}

static NOINLINE void send_abroad(cluster *cluster, uint32_t to, uint32_t target, double time,
                                 uint32_t depth, uint32_t link, event_body *body)
{
    breath *breath = breath_of(cluster);
    warp *warp = &breath->warp;
    if (warp->running == NULL || may_risk(breath, warp->standing)) {
        count(cluster, RISKED_MAIL, warp->running != NULL);
        sends_deliver(cluster, to, target, time, depth, link, body);
        return;
    }
    if (!ARRAY_RESERVE(breath->held, breath->held_capacity, breath->held_count + 1)) {
        cluster_drop(cluster, body);
        return;
    }
    anti_message *send = sends_note(cluster, SEND_WITHHELD, target, time, depth, link, body);
    if (send == NULL)
        return;
    breath->held[breath->held_count++] = (held_send){send, body, warp->standing, to, send->sender};
    warp->horizon = moment_min(warp->horizon, due_of(send));
    count(cluster, HELD_MAIL, true);
}

static void deliver(cluster *cluster, uint32_t to, uint32_t target, double time, uint32_t depth,
                    uint32_t link, event_body *body)
{
    if (to == cluster->index)
        sends_deliver(cluster, to, target, time, depth, link, body);
    else
        send_abroad(cluster, to, target, time, depth, link, body);
}

static void discard(cluster *cluster, const held_send *held)
{
    pool_release(&cluster->worker->pool, held->sender, held->body, event_body_bytes(held->body));
}

static void release(cluster *cluster, const held_send *held)
{
    anti_message *send = held->send;
    send->cluster = held->cluster;
    cluster_mail_later(
        cluster, held->cluster,
        &(event){send->time, send->depth, send->sender, send->target, send->link, {held->body}},
        send->cause_time);
}

/* Only a fault of the engine's makes mail due no later than its cause. Its receiver reports that.
 */
static bool is_safe(const anti_message *send, moment gst)
{
    return moment_before(anti_message_cause(send), gst) || !moment_before(gst, due_of(send));
}

/* Returns the earliest due of what it releases. */
static moment release_safe_mail(cluster *cluster, moment gst)
{
    breath *breath = breath_of(cluster);
    moment released = MOMENT_NEVER;
    size_t kept = 0;
    for (size_t i = 0; i < breath->held_count; i++) {
        const held_send *held = &breath->held[i];
        if (held->send->cluster == SEND_WITHDRAWN) {
            count(cluster, WITHDRAWN_MAIL, true);
            discard(cluster, held);
            anti_message_free(&breath->warp, held->send);
        } else if (is_safe(held->send, gst)) {
            released = moment_min(released, due_of(held->send));
            release(cluster, held);
        } else {
            breath->held[kept++] = *held;
        }
    }
    breath->held_count = kept;
    return released;
}

/* The events that have been committed have made room for others among the first N. */
static void release_risked_mail(cluster *cluster)
{
    breath *breath = breath_of(cluster);
    size_t kept = 0;
    for (size_t i = 0; i < breath->held_count; i++) {
        const held_send *held = &breath->held[i];
        bool goes = held->send->cluster == SEND_WITHHELD && may_risk(breath, held->place);
        count(cluster, RISKED_MAIL, goes);
        if (goes)
            release(cluster, held);
        else
            breath->held[kept++] = *held;
    }
    breath->held_count = kept;
}

static moment event_horizon(const breath *breath)
{
    moment horizon = MOMENT_NEVER;
    for (size_t i = 0; i < breath->held_count; i++) {
        if (breath->held[i].send->cluster == SEND_WITHHELD)
            horizon = moment_min(horizon, due_of(breath->held[i].send));
    }
    return horizon;
}

/* Mail that has just become safe still bounds this step. GST cannot pass it before it has been
 * read, and whatever ran meanwhile would only be exposed to the others' mail. */
static request run_step(cluster *cluster, const step *step)
{
    warp *warp = warp_of(cluster);
    count(cluster, HORIZONS, cluster->index == 0 && moment_before(warp->gst, step->gst));
    probe_phase(&cluster->worker->probe, PHASE_MAIL);
    moment released = release_safe_mail(cluster, step->gst);
    warp_begin_step(cluster, step);
    if (breath_of(cluster)->risk > 0)
        release_risked_mail(cluster);
    warp->horizon = moment_min(released, event_horizon(breath_of(cluster)));
    warp_take_turn(cluster);
    count(cluster, HORIZON_STOPS,
          warp->horizon.time < INFINITY && cluster->is_blocked &&
              !moment_before(event_loop_first_queued(cluster), warp->horizon));
    return warp_end_step(cluster);
}

static moment earliest(cluster *cluster)
{
    return moment_min(warp_earliest(cluster), event_horizon(breath_of(cluster)));
}

/* No mail will be read any more, and the last commits must find none withheld. */
static void settle(cluster *cluster, moment gst)
{
    const breath *breath = breath_of(cluster);
    for (size_t i = 0; i < breath->held_count; i++) {
        const held_send *held = &breath->held[i];
        if (held->send->cluster == SEND_WITHHELD)
            held->send->cluster = held->cluster;
    }
    warp_settle(cluster, gst);
}

static bool open_simulation(simulation *simulation)
{
    double given = protocol_option_get(&simulation->settings, &risk).number;
    if (!warp_open(simulation, sizeof(breath)))
        return false;
    for (uint32_t index = simulation->local.first; index < simulation->local.end; index++)
        breath_of(&simulation->clusters[index])->risk = (uint64_t)given;
    return true;
}

static void close_cluster(cluster *cluster)
{
    breath *breath = breath_of(cluster);
    for (size_t i = 0; i < breath->held_count; i++)
        discard(cluster, &breath->held[i]);
    free(breath->held);
    warp_close(cluster);
}

static void measure(const cluster *cluster, memory_use *use)
{
    warp_measure(cluster, use);
    use->bytes[MEMORY_HISTORY] += breath_of(cluster)->held_capacity * sizeof(held_send);
}

static const protocol_counter_record counters[] = {
    {HORIZONS, "horizons", "event horizons", "horizons"},
    {HELD_MAIL, "held_mail", "events held from the mail", "held mail"},
    {WITHDRAWN_MAIL, "withdrawn_mail", "  and then withdrawn", ""},
    {RISKED_MAIL, "risked_mail", "events mailed at a risk", ""},
    {HORIZON_STOPS, "horizon_stops", "turns ended by the horizon", ""},
    UNDOING_COUNTERS,
    SAVING_COUNTERS,
    {0},
};

const protocol breathing_protocol = {
    .choice = {"breathing", "optimistic in lock-steps: holds its mail until that is safe"},
    .title = "Breathing Time Buckets",
    .traits = {.is_optimistic = true, .prediction = PREDICTED_BY_PLAYBACK},
    .options =
        (const option *const[]){&risk, &optimism_option, &saving_option, &save_every_option, NULL},
    .counters = counters,
    .open = open_simulation,
    .deliver = deliver,
    .step = run_step,
    .earliest = earliest,
    .close = close_cluster,
    .check = warp_check,
    .settle = settle,
    .measure = measure,
};
