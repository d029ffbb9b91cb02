/* What the optimistic protocols share: a cluster's history, rollback and turns. A protocol adds
 * when its mail goes out. */
#pragma once

#include "core/engine/lp/tentative.h"
#include "core/engine/queue/event_queue.h"
#include "core/protocols/optimistic/checkpoint.h"
#include "core/protocols/optimistic/tombstones.h"
#include "core/protocols/optimistic/tuner.h"
#include "core/protocols/turn.h"

/* What it takes to cancel one send. The sender keeps it until the event that sent is committed or
 * undone. Its ticket tells it from a later send that looks the same. */
typedef struct anti_message {
    struct anti_message *next;
    uint64_t ticket;
    double time;
    uint32_t depth;
    uint32_t sender;
    uint32_t cluster;
    uint32_t target;
    event_body *copy; /* to compare with what is sent instead, if cancellation is lazy; or NULL */
    double cause_time;
    uint32_t cause_depth;
    uint32_t link;
} anti_message;

static inline moment anti_message_cause(const anti_message *anti)
{
    return (moment){anti->cause_time, anti->cause_depth};
}

/* In place of its `cluster`, while the protocol withholds the event and owns both. Undoing the send
 * only turns the first into the second. The protocol must mail the event, and put the cluster back,
 * before the cause is committed. */
#define SEND_WITHHELD UINT32_MAX
#define SEND_WITHDRAWN (UINT32_MAX - 1)

/* An event that has run. An LP's records form epochs, and the first of each is followed by a
 * checkpoint from just before it. An epoch is freed once all of it is committed. */
typedef struct record {
    event event;
    struct record *earlier; /* of the same LP; it may have been freed, see lp_past.count */
    struct record *next;    /* in its stretch */
    anti_message *sent;     /* the newest first */
    tentative *effects;     /* usually NULL */
    size_t size;            /* with the checkpoint */
    uint32_t weight;        /* in cache lines: roughly all the memory that it keeps in use */
    bool ends_epoch : 1;
    bool is_event : 1;   /* not a cancelled timer */
    bool is_skipped : 1; /* it came after its LP had failed */
    bool is_committed : 1;
    bool is_undone : 1; /* then only its time, `next` and sizes are valid */
} record;

static inline bool record_has_checkpoint(const record *record)
{
    return record->size > sizeof *record;
}

static inline checkpoint *record_checkpoint(record *record)
{
    return (checkpoint *)(record + 1);
}

typedef struct lp_past {
    double time;         /* of its latest event */
    record *newest;      /* valid if `count` is not 0 */
    anti_message *held;  /* undone sends that await lazy cancellation, the oldest first */
    uint32_t count;      /* of its records */
    uint16_t until_save; /* events left in the open epoch */
    bool has_failed : 1;
    /* The open epoch takes all its events at this time. They run though the history is full, and
     * none can be committed before the last has, so a checkpoint for each would know no bound. */
    bool is_crowded : 1;
    bool is_holding : 1; /* it is among the cluster's `holders` */
} lp_past;

/* Uncommitted records that ran one after another with no step back in time. */
typedef struct stretch {
    record *first;
    record *last;
} stretch;

typedef struct warp {
    event_queue queue;
    lp_past *lps;
    record *running; /* NULL in an init */
    uint64_t last_ticket;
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
    size_t stretch_capacity;
    uint64_t weight; /* of the uncommitted records */
    uint64_t most_weight;
    uint64_t standing;  /* the records that have been made, less those that were undone */
    uint64_t committed; /* of those */
    uint32_t saves;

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

/* warp.c */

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

/* clang-format off */
#define UNDOING_COUNTERS                                                \
    {ROLLBACKS, "rollbacks", "rollbacks", "rollbacks"},                 \
    {UNDONE_EVENTS, "undone_events", "events undone", "events undone"}, \
    {COASTED_EVENTS, "coasted_events", "events coasted through", ""},   \
    {CANCELLED_EVENTS, "cancelled_events", "sends cancelled", ""},      \
    {ANTI_MESSAGES, "anti_messages", "  by anti-message", "anti-messages"}
#define SAVING_COUNTERS                                 \
    {SAVED_STATES, "saved_states", "states saved", ""}, \
    {SAVED_BYTES, "saved_bytes", "  their size", ""}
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

/* Runs the event, which is its LP's next as far as is known, and keeps a record of it. */
void history_execute(cluster *cluster, const event *event);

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
    return warp->tombstones.count > 0 && tombstones_has(&warp->tombstones, queued->body->ticket);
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
