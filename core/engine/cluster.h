/* The LPs that are scheduled together. One worker at a time runs a cluster, so nothing in it is
 * locked. This is what protocols build on. */
#pragma once

#include <assert.h>
#include <lockstep/model.h>

#include "core/engine/failure/causality.h"
#include "core/engine/failure/health.h"
#include "core/engine/failure/memory_blame.h"
#include "core/engine/lp/lp_memory.h"
#include "core/engine/lp/random.h"
#include "core/engine/lp/timers.h"
#include "core/engine/mail/mailbox.h"
#include "core/engine/model/network.h"
#include "core/engine/protocol.h"
#include "core/engine/statistics/statistic.h"
#include "core/engine/trace/load_sampler.h"
#include "core/engine/trace/memory_watch.h"
#include "core/engine/worker.h"
#include "core/mapping/mapping.h"

/* The engine's side of one LP: one cache line. */
typedef struct lp_record {
    _Alignas(CACHE_LINE) random_stream random;
    uint64_t sends;
    double time; /* of its latest event */
    uint64_t digest;
    char *state; /* followed by the statistics */
    const lp_group *group;
    ls_lp_id id;
    uint32_t events; /* the low bits of their count; see lp_event_count */
} lp_record;

_Static_assert(sizeof(lp_record) == CACHE_LINE, "an event touches one line of its LP's record");

/* The whole count, given one that is within 2^31 of it. */
static inline uint64_t lp_event_count(const lp_record *lp, uint64_t recent)
{
    return recent + (uint64_t)(int32_t)(lp->events - (uint32_t)recent);
}

/* What callbacks get. A process holds it on its stack, and a handler may keep it in its state, so
 * it must outlast a move to another cluster. So an LP with memory has its own, just before that. */
struct ls_lp {
    _Alignas(max_align_t) struct cluster *cluster;
    lp_record *record;
};

typedef struct callback {
    ls_lp handle; /* which an LP with no memory gets */
    moment now;
    const event *event; /* NULL in an init or a finish */
    uint32_t index;     /* of the record, within the cluster */
} callback;

/* Under an optimistic protocol. */
typedef struct speculation {
    struct tentative *effects;   /* of the running event; set while events may be undone */
    const change_keeper *keeper; /* set while the running LP is saved incrementally */
    bool is_replaying;           /* see cluster_replay */
    double committed_until;      /* the time of the latest event that is final */
} speculation;

typedef struct cluster {
    _Alignas(CACHE_LINE) callback running;
    lp_record *lps;
    worker *worker; /* the one that runs it now, or ran it last */
    deliverer *deliver;
    struct event_queue *queue; /* if the protocol uses event_loop.h */
    uint32_t countdown; /* events until one that needs more than its handler; see simulate_slowly */
    uint32_t index;
    uint32_t lp_count;
    uint32_t counted_types; /* events of a lower type need nothing but counting for the trace */
    bool has_state;         /* any of its LPs */
    bool has_extras;        /* grain or a journal */
    bool is_blocked;   /* in an asynchronous run: it can do nothing until mail or a step comes */
    bool is_finishing; /* the run is over */
    bool heeds_notice; /* the model may stop, and this has all its LPs; see cluster_reach */
    struct simulation *simulation;
    const uint32_t *first_link;           /* the network's */
    struct link_watch *watch_between_all; /* its own */
    double warmup;                        /* the run's */
    void *protocol_state;
    uint64_t events;             /* that are final */
    struct coroutine *coroutine; /* that is running; NULL while a guard or a condition is asked */

    health health;
    speculation speculation;
    mailbox mailbox;
    load_sampler sampler;
    sample_gap gap;
    uint64_t turn_ends_ns;       /* it yields at about this time on the wall clock; 0 for never */
    struct event_tracer *tracer; /* at the deeper trace levels */

    /* What it holds for its LPs. */
    timer_lists timers;
    lp_block **blocks;    /* a list for each, once one has called ls_resize */
    event_key *last_keys; /* if ASSERTS_ORDER */

    cluster_memory memory;
} cluster;

static inline cluster *cluster_of(const ls_lp *lp)
{
    return lp->cluster;
}

static inline callback *callback_of(const ls_lp *lp)
{
    return &lp->cluster->running;
}

static inline lp_record *record_of(const ls_lp *lp)
{
    return lp->record;
}

static inline ls_lp *lp_handle(cluster *cluster, const lp_record *lp)
{
    return AS_BRANCH(lp->state != NULL) ? (ls_lp *)lp->state - 1 : &cluster->running.handle;
}

static inline uint32_t cluster_lp_index(const cluster *cluster, const lp_record *lp)
{
    return (uint32_t)(lp - cluster->lps);
}

/* What callbacks get. With no state it is NULL, so that a forgotten state_size shows at once. */
static inline void *lp_own_state(const lp_record *lp)
{
    return lp->group->type->state_size > 0 ? lp->state : NULL;
}

/* The handler of a type that has statistics, but no state. */
void handle_without_state(ls_lp *lp, void *state, const ls_event *event);

static inline statistic *lp_statistics(const lp_record *lp)
{
    return (statistic *)(lp->state + lp->group->statistics_offset);
}

/* The first makes room for its LPs, and the second makes them. False if out of memory; the cluster
 * must be freed all the same. */
bool cluster_init(cluster *cluster, struct simulation *simulation, uint32_t index);
bool cluster_make_lps(cluster *cluster);
void cluster_free(cluster *cluster);

/* Step 0: runs every LP's init. */
report cluster_start(cluster *cluster, worker *worker);

/* What a cluster that has been made after step `number` would have reported of it. */
report cluster_take_over(cluster *cluster, worker *worker, uint64_t number);

/* Runs one lock-step. Backends call this, once per cluster and step. */
report cluster_step(cluster *cluster, worker *worker, const step *step);

/* In an asynchronous run, backends call this between steps, whenever the cluster can go on. */
void cluster_resume(cluster *cluster, worker *worker);

/* Runs every LP's finish and closes its statistics: at `end`, or for an LP that an interrupt found
 * ahead of that, at its own time. */
void cluster_finish(cluster *cluster, double end, bool is_interrupted);

static inline event_key cluster_running_key(const cluster *cluster)
{
    if (cluster->running.event != NULL)
        return event_key_of(cluster->running.event);
    return (event_key){.time = cluster->is_finishing ? INFINITY : -INFINITY,
                       .sender = cluster->running.handle.record->id};
}

/* The mail that was sent to the cluster in the previous step, or in an asynchronous run since its
 * previous turn. Call it once a turn. */
const parcel *cluster_collect_mail(cluster *cluster);

/* Notes that in this step, the lookahead of `link` kept an event of the cluster from running. */
void cluster_held_back(const cluster *cluster, uint32_t link);

/* Frees the body of an event for one of the cluster's LPs. */
static inline void cluster_discard(cluster *cluster, const event *event)
{
    if (UNLIKELY(cluster->health.blame != NULL))
        memory_blame_add(cluster->health.blame, event);
    pool_release(&cluster->worker->pool, cluster->lps[event->target].id, event->body,
                 event_body_bytes(event->body));
}

/* For an event that there was no memory to queue or mail. */
void cluster_drop(cluster *cluster, event_body *body);

/* Puts a deliverer's arguments together. */
static inline event sent_event(const cluster *cluster, uint32_t target, double time, uint32_t depth,
                               uint32_t link, event_body *body)
{
    return (event){time, depth, cluster->running.handle.record->id, target, link, {body}};
}

/* A deliverer that sends the event through the mail. */
deliverer cluster_mail;

/* The same for an event whose handler has returned. */
void cluster_mail_later(cluster *cluster, uint32_t to, const event *event, double sent_at);

/* Mails a protocol's own message, which holds GST at `due` until it has been read. */
void cluster_mail_note(cluster *cluster, uint32_t to, const event *note, moment due);

/* Takes an event that has run off the counts of its handler. */
void cluster_count_undone(cluster *cluster, const event *event);

void cluster_drop_timer(cluster *cluster, const event *timer);
void cluster_simulate_slowly(cluster *cluster, lp_record *lp, const ls_event *event);
void cluster_simulate_timed(cluster *cluster, lp_record *lp, const ls_event *event);

/* Only in a traced run. */
static inline handler_slot *cluster_handler_slot(const cluster *cluster, const lp_record *lp,
                                                 uint32_t event_type)
{
    return handler_meter_find(&cluster->worker->probe.handlers, lp->group->type_index, event_type);
}

/* Does nothing and returns false, unless the event is of the counted types. */
static inline bool cluster_count_and_handle(cluster *cluster, lp_record *lp, const ls_event *event)
{
    if (UNLIKELY(event->type >= cluster->counted_types))
        return false;
    handler_meter *meter = &cluster->worker->probe.handlers;
    if (UNLIKELY(
            handler_meter_count(meter, &meter->rows[lp->group->type_index].small[event->type])))
        cluster_simulate_timed(cluster, lp, event);
    else
        lp->group->handler(lp_handle(cluster, lp), lp->state, event);
    return true;
}

/* Each multiplication is a bijection, so a change to one field of one event changes the result. */
static inline uint64_t digest_add(uint64_t digest, const event *event)
{
    uint64_t origin = (uint64_t)event->sender << 32 | event->body->type;
    digest = (rotate_left(digest, 29) ^ bits_of_real(event->time)) * 0x9e3779b97f4a7c15U;
    digest = (rotate_left(digest, 29) ^ origin) * 0x9e3779b97f4a7c15U;
    return (rotate_left(digest, 29) ^ event->body->serial) * 0x9e3779b97f4a7c15U;
}

/* Makes the event the running one, and counts it. */
static inline lp_record *cluster_enter(cluster *cluster, const event *event)
{
    assert(event->target < cluster->lp_count && event->link != NOTE_LINK);
    lp_record *lp = &cluster->lps[event->target];
    cluster->running.handle.record = lp;
    cluster->running.now = event_moment(event);
    cluster->running.event = event;
    cluster->running.index = event->target;
    if (UNLIKELY(bits_of_real(event->time) < bits_of_real(lp->time))) /* they sort as times do */
        causality_error(cluster, event, (moment){lp->time, 0});
    lp->time = event->time;
    lp->digest = digest_add(lp->digest, event);
    lp->events++;
    return lp;
}

static inline ls_event event_view(const event *event)
{
    return (ls_event){event->sender, event->body->type, event->body + 1, event->body->size};
}

/* False for a timer that was cancelled, which is no event. Ask once each time that it comes up. */
static inline bool cluster_admits(cluster *cluster, const event *event)
{
    return LIKELY(event->link != TIMER_LINK) || timer_goes_off(cluster, event);
}

/* Has the target handle an admitted event. `likely_counted` is a constant that chooses the quicker
 * way for a traced run or for a plain one; either way is right for both. */
static inline lp_record *cluster_handle(cluster *cluster, const event *event, bool likely_counted)
{
    ls_event view = event_view(event);
    lp_record *lp = cluster_enter(cluster, event);
    if (likely_counted && cluster_count_and_handle(cluster, lp, &view))
        return lp;
    if (!likely_counted && LIKELY(--cluster->countdown > 0))
        lp->group->handler(lp_handle(cluster, lp), lp->state, &view);
    else
        cluster_simulate_slowly(cluster, lp, &view);
    return lp;
}

/* Has the target handle the event, and frees its body. */
static inline void cluster_simulate(cluster *cluster, const event *event, bool likely_counted)
{
    if (!cluster_admits(cluster, event)) {
        cluster_drop_timer(cluster, event);
        return;
    }
    event_body *body = event->body;
    const lp_record *lp = cluster_handle(cluster, event, likely_counted);
    if (ASSERTS_ORDER)
        causality_assert_order(cluster, event);
    pool_release(&cluster->worker->pool, lp->id, body, event_body_bytes(body));
}

/* Handles an event once more, only to rebuild its LP's state: nothing is sent, logged or traced.
 * It must not have failed. */
void cluster_replay(cluster *cluster, const event *event);

/* Gives an event that has run to one of the functions of the network's reversal. */
static inline void cluster_revisit(cluster *cluster, const event *event,
                                   void (*visit)(ls_lp *lp, void *payload))
{
    lp_record *lp = &cluster->lps[event->target];
    cluster->running = (callback){{cluster, lp}, event_moment(event), event, event->target};
    visit(lp_handle(cluster, lp), event->body + 1);
}

/* Protocols count their events in a local variable, and report them once a step. */
static inline void cluster_count_events(cluster *cluster, uint64_t events)
{
    cluster->events += events;
    cluster->worker->probe.span.events += events;
}
