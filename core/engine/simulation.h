/* One run, as far as this process holds it. This is what backends build on. */
#pragma once

#include <pthread.h>

#include "core/base/share.h"
#include "core/engine/cluster.h"
#include "core/engine/mail/local_minima.h"
#include "core/engine/migration/migrator.h"
#include "core/engine/outcome.h"
#include "core/engine/protocol.h"
#include "core/engine/settings.h"
#include "core/engine/trace/log.h"

/* Above `pool`, everything is constant while the backend runs steps. */
typedef struct simulation {
    const network *network;
    mapping mapping; /* a copy, for speed; it is not ours to free */
    settings settings;
    const protocol *protocol;
    void *protocol_state;
    uint64_t mean_grain_ns;
    monitor *monitor;
    range local;       /* the clusters of this process */
    cluster *clusters; /* indexed by cluster; only the local ones are in use */
    inboxes inboxes;
    local_minima minima;
    link_watch *link_watches; /* see link_watch_index */
    worker *workers;
    uint32_t worker_count;
    uint32_t active_workers;   /* the first so many run the steps, and the rest are parked */
    struct migrator *migrator; /* NULL unless the mapping adapts; */
    uint64_t longest_turn_ns;  /* and 0 */
    probe_run probes;
    uint64_t started_ns;
    layout layout;
    ziggurat ziggurat;
    report opening;        /* of the local clusters, */
    uint64_t opening_step; /* after this one: 0, or the last before a migration */
    arena states;          /* of the local LPs, which stay in place when an LP moves */

    pool pool;
    memory_watch memory;
    model_log log;
    pthread_mutex_t failure_lock; /* guards the next two; no other is taken under it */
    failure failure;
    event_key failed_at;
    atomic_bool is_out_of_memory;
    /* The earliest that an LP has asked for, or infinite. It only falls. Relaxed is enough: it need
     * only be seen once GST has passed the call, and reducing GST orders that. */
    _Atomic double stop_time;
    memory_blame blame; /* of the events that were left over */

    step last_step; /* the one that said stop; set by the backend */
    uint64_t wall_ns;
} simulation;

/* Sets the local LPs up and initialises them. `settings` has no defaults left. `*made` must be
 * destroyed even after a failure. */
status simulation_create(simulation **made, const network *network, const mapping *mapping,
                         const settings *settings, const layout *layout, monitor *monitor,
                         failure *failure);
void simulation_destroy(simulation *simulation);

/* The backend calls these two around its steps; wall time runs between them. */
void simulation_begin(simulation *simulation);
void simulation_end(simulation *simulation);

static inline double simulation_stop_time(const simulation *simulation)
{
    return atomic_load_explicit(&simulation->stop_time, memory_order_relaxed);
}

void simulation_stop_at(simulation *simulation, double time);

/* The last time that may run, while some event at `gst` has yet to. That event may stop the run. */
static inline double simulation_reach(const simulation *simulation, double gst)
{
    double end = simulation->settings.end;
    if (LIKELY(simulation->network->notice == INFINITY))
        return end;
    return fmin(fmin(end, simulation_stop_time(simulation)), gst + simulation->network->notice);
}

/* The same for a cluster that uses event_loop.h. If it is alone, that heeds the notice itself. */
static inline double cluster_reach(const cluster *cluster, double gst)
{
    return simulation_reach(cluster->simulation, cluster->heeds_notice ? INFINITY : gst);
}

/* The step after number `done`, given the reduced reports of all clusters. No step is run with GST
 * beyond a failure, since what the failed event would have sent is missing from then on. */
static inline step simulation_next_step(const simulation *simulation, uint64_t done, report report)
{
    step next = {done + 1,
                 report.earliest,
                 report.request.pace,
                 report.request.is_chasing,
                 report.stop,
                 report.failure.time < INFINITY};
    if (next.has_failure && (moment_before(report.failure, next.gst) || next.stop != STOP_NOT_YET))
        next.stop = STOP_FAILED;
    double end = simulation_reach(simulation, INFINITY);
    if (next.gst.time > end && next.stop != STOP_FAILED) {
        next.stop = end == simulation_stop_time(simulation) ? STOP_BY_MODEL
                    : isinf(next.gst.time)                  ? STOP_NO_EVENTS
                                                            : STOP_END_TIME;
    }
    if (next.stop == STOP_BY_MODEL)
        next.gst = through_time(end); /* so that nothing later is committed or logged */
    if (simulation->migrator != NULL && done > simulation->opening_step &&
        next.stop == STOP_NOT_YET && !next.has_failure && migrator_review(simulation, &next))
        next.stop = STOP_TO_MIGRATE;
    return next;
}

static inline step simulation_first_step(const simulation *simulation)
{
    return simulation_next_step(simulation, simulation->opening_step, simulation->opening);
}

/* Runs `step` for each of the clusters in turn. */
static inline report simulation_step(worker *worker, range clusters, const step *step)
{
    if (clusters.first == clusters.end)
        return REPORT_EMPTY;
    report report = cluster_step(&worker->simulation->clusters[clusters.first], worker, step);
    for (uint32_t index = clusters.first + 1; index < clusters.end; index++)
        report =
            report_merge(report, cluster_step(&worker->simulation->clusters[index], worker, step));
    return report;
}

/* In an asynchronous run. Any thread may ask. */
static inline bool simulation_has_mail(const simulation *simulation, uint32_t cluster)
{
    return inbox_has_mail(&simulation->inboxes.async.arrivals[cluster]);
}

/* Makes the inboxes, and clusters with room for their LPs, as the mapping has them. False if out of
 * memory. */
bool simulation_make_clusters(simulation *simulation);
/* Discards the queued events, and frees what the protocol holds. */
void simulation_close_protocol(simulation *simulation);
/* Frees what the first of those made, and the LPs that are in it. */
void simulation_free_clusters(simulation *simulation);

/* Frees the events that were still in the mail when the run stopped. */
void simulation_discard_mail(simulation *simulation);

/* Of several failures, the earliest is kept. */
void simulation_fail(simulation *simulation, event_key at, const failure *failure);

/* Fails the run before any event. The backend must still be told to stop. */
void simulation_run_out_of_memory(simulation *simulation, double time);

/* See settings.note_thread. */
static inline void simulation_note_thread(const simulation *simulation, const worker *worker)
{
    if (simulation->settings.note_thread != NULL)
        simulation->settings.note_thread(worker);
}

/* Once the backend has run, the first makes the local events final. The second finishes the local
 * LPs. Each fills in some of their share of the outcome, and between the two, its `last_event_time`
 * must become that of all processes. */
void simulation_settle(simulation *simulation, outcome *outcome);
status simulation_conclude(simulation *simulation, outcome *outcome, failure *failure);
