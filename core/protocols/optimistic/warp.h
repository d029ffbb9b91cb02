/* What the optimistic protocols share: a cluster's history, rollback and turns. A protocol adds
 * when its mail goes out. */
#pragma once

#include "core/engine/queue/event_queue.h"
#include "core/protocols/optimistic/record.h"
#include "core/protocols/optimistic/saving/audit.h"
#include "core/protocols/optimistic/tombstones.h"
#include "core/protocols/optimistic/tuner.h"
#include "core/protocols/turn.h"

typedef struct warp {
    event_queue queue;
    lp_past *lps;
    record *running; /* NULL in an init */
    uint64_t last_ticket;
    uint64_t ticket_step; /* the number of clusters, so that no two tickets are equal */
    moment gst;
    moment horizon; /* only earlier events run; the protocol may lower it in the midst of a turn */
    tentative effects; /* of the running event */

    /* An anti-message is no quicker than the wrong event that it follows, and could chase its
     * descendants round a cycle for ever. So now and then all clusters pause; see follow_chase. */
    bool was_caught_out;  /* by one from another cluster, since the last report */
    bool has_mailed_anti; /* since the last report */
    uint32_t chases;      /* steps in which some cluster was caught out */
    bool is_paused;       /* only the events at GST run */

    stretch *stretches; /* in the order in which they began */
    size_t stretch_count;
    size_t stretch_capacity; /* at least 1 */
    record *last;            /* of the last stretch, whose own `last` lags behind; or NULL */
    uint64_t weight;         /* of the uncommitted records */
    uint64_t most_weight;
    uint64_t standing;    /* the records that have been made, less those that were undone */
    uint64_t committed;   /* of those */
    uint32_t until_timed; /* saves */
    size_t taped_bytes;   /* a smaller state is saved at every event, on the tape */
    tape tape;
    const reversal *reversal; /* the network's. With one, each record is an epoch. */
    bool is_audited;
    audit audit;

    anti_message *first_anti; /* sends to this cluster that are to be annihilated, in order */
    anti_message **last_anti;
    tombstones tombstones;
    uint32_t *holders; /* LPs that may have held sends */
    uint32_t holder_count;
    moment held_until; /* no held send's cause is before this */

    tuner tuner;
    turn_meter meter;
    store store;
} warp;

static inline warp *warp_of(const cluster *cluster)
{
    return cluster->protocol_state;
}

/* turns.c and set_up.c */

/* A step is these three in turn. A turn between steps needs only the mail read before it. */
void warp_begin_step(cluster *cluster, const step *step);
void warp_take_turn(cluster *cluster);
request warp_end_step(cluster *cluster);
void warp_read_mail(cluster *cluster);

/* For the members of `protocol`. A cluster's state begins with its warp, and the rest is zeroed. */
bool warp_open(simulation *simulation, size_t state_bytes);
moment warp_earliest(cluster *cluster);
void warp_close(cluster *cluster);
status warp_check(const protocol *protocol, const network *network, uint32_t clusters,
                  failure *failure);
void warp_settle(cluster *cluster, moment gst);
void warp_measure(const cluster *cluster, memory_use *use);

extern const option saving_option;

#define SAVED_CHANGES FIRST_OWN_COUNT
#define FIRST_FREE_COUNT (SAVED_CHANGES + 1) /* for the protocol's own */

/* clang-format off */
#define UNDOING_COUNTERS                                                \
    {ROLLBACKS, "rollbacks", "rollbacks", "rollbacks"},                 \
    {UNDONE_EVENTS, "undone_events", "events undone", "events undone"}, \
    {COASTED_EVENTS, "coasted_events", "events coasted through", ""},   \
    {CANCELLED_EVENTS, "cancelled_events", "sends cancelled", ""},      \
    {ANTI_MESSAGES, "anti_messages", "  by anti-message", "anti-messages"}
#define SAVING_COUNTERS                                 \
    {SAVED_STATES, "saved_states", "states saved", ""}, \
    {SAVED_BYTES, "saved_bytes", "  their size", ""},   \
    {SAVED_CHANGES, "saved_changes", "changes announced", ""}
/* clang-format on */

/* rollback.c */

/* Rolls the event's LP back, if it has had a later one. */
void handle_straggler(cluster *cluster, const event *straggler);

/* Deals with the anti-messages that wait. */
void annihilate_all(cluster *cluster);

void roll_back_all_after(cluster *cluster, moment last);

/* Undoes all that is not committed, once the run is over. Nothing is cancelled or counted. */
void roll_back_for_good(cluster *cluster);

/* history.c */

static inline bool history_is_full(const warp *warp)
{
    return warp->weight >= warp->most_weight;
}

/* Closes the LP's open epoch after its newest record. */
void history_end_epoch(cluster *cluster, lp_past *past);

typedef struct undoing {
    uint64_t records; /* all of which were wasted work, */
    uint64_t events;  /* though cancelled timers and what followed a failure are no events */
} undoing;

/* Undoes the LP's records from `oldest` on: their events go back to the queue. Returns how many
 * those were, and in `*sent` what they sent, the oldest first. */
undoing history_undo(cluster *cluster, record *oldest, anti_message **sent);

/* Commits the records before `gst`, and collects the fossils. Returns the latest time that is left,
 * or minus infinity. */
double history_collect_fossils(cluster *cluster, moment gst);

/* For each LP, a checkpoint from before all that can still be undone, or NULL if there is no such
 * event. The caller frees the array, which is NULL if out of memory. */
const checkpoint **history_oldest_checkpoints(const cluster *cluster);

void history_free(cluster *cluster);

/* sweep.c */

static inline bool is_annihilated(const warp *warp, const event *queued)
{
    return UNLIKELY(warp->lps[queued->target].tombstones > 0) &&
           tombstones_has(&warp->tombstones, queued->body->ticket);
}

/* Frees an event that has been taken from the queue, if it has a tombstone. */
bool drop_if_annihilated(cluster *cluster, const event *taken);

/* Annihilated events and cancelled timers would pile up in the far future. This clears them out if
 * there are many. No anti-message may be waiting. */
void sweep_queue(cluster *cluster);

/* sends.c */

deliverer sends_deliver;

/* Gives the body its ticket, and the running event an anti-message for it. Without memory for that,
 * it drops the event and returns NULL. */
anti_message *sends_note(cluster *cluster, uint32_t to, uint32_t target, double time,
                         uint32_t depth, uint32_t link, event_body *body);

/* `undone` are an LP's latest sends, the oldest first. Each is cancelled, or held if it is lazy. */
void sends_take_back(cluster *cluster, lp_past *past, anti_message *undone);

/* Cancels the held sends whose cause was before `next`, since the cluster has passed it by. */
void sends_cancel_overdue(cluster *cluster, moment next);

/* Adds an anti-message from the mail to those that are to be annihilated. */
void sends_take_anti_message(cluster *cluster, const event *note);

static inline void anti_message_free(warp *warp, anti_message *anti)
{
    if (UNLIKELY(anti->copy != NULL))
        store_give(&warp->store, anti->copy, event_body_bytes(anti->copy));
    store_give(&warp->store, anti, sizeof *anti);
}
