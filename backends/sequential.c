/* One global event list and no protocol: the reference, and the baseline of every speedup. */
#include <stdlib.h>

#include "backends/backend.h"
#include "backends/team.h"
#include "core/engine/event_heap.h"

static void route(cluster *cluster)
{
    for (size_t i = 0; i < cluster->sent_count; i++) {
        if (!event_heap_push(cluster->protocol_state, &cluster->sent[i].event))
            cluster_drop(cluster, &cluster->sent[i].event);
    }
    cluster->sent_count = 0;
}

/* There are no lock-steps here. The run is cut into slices of about a millisecond only so that it
 * can be traced, followed and interrupted. */
static void run_slice(cluster *cluster, moment gst)
{
    (void)gst;
    const settings *settings = &cluster->simulation->settings;
    event_heap *list = cluster->protocol_state;
    uint64_t slice = 1 + 1000000 / (settings->grain_ns + 50);
    uint64_t done = 0;
    probe_phase(&cluster->worker->probe, PHASE_WORK);
    for (; done < slice && list->count > 0 && list->events[0].time <= settings->end; done++) {
        event event = event_heap_pop(list);
        cluster_simulate(cluster, &event);
        route(cluster);
    }
    cluster_count_events(cluster, done);
}

static moment earliest(cluster *cluster)
{
    const event *first = event_heap_first(cluster->protocol_state);
    return first != NULL ? event_moment(first) : MOMENT_NEVER;
}

static bool open_list(simulation *simulation)
{
    simulation->clusters[0].protocol_state = allocate_lines(1, sizeof(event_heap));
    return simulation->clusters[0].protocol_state != NULL;
}

static void close_list(simulation *simulation)
{
    cluster *cluster = &simulation->clusters[0];
    event_heap *list = cluster->protocol_state;
    if (list == NULL)
        return;
    for (size_t i = 0; i < list->count; i++)
        cluster_discard(cluster, &list->events[i]);
    free(list->events);
    free(list);
}

static const protocol no_protocol = {
    .choice = {"none", "one global event list"},
    .open = open_list,
    .route = route,
    .step = run_slice,
    .earliest = earliest,
    .close = close_list,
};

static void simulate(worker *worker, void *shared)
{
    simulation *simulation = shared;
    step slice = simulation_next_step(simulation, 0, simulation->opening);
    while (slice.stop == STOP_NOT_YET) {
        report report = simulation_step(worker, simulation->local, &slice);
        worker_end_step(worker, &slice);
        slice = simulation_next_step(simulation, slice.number, report);
    }
    simulation->last_step = slice;
}

static status run(simulation *simulation, failure *failure)
{
    return team_run(simulation, (team_job){.task = simulate, .shared = simulation}, failure);
}

const backend sequential_backend = {
    .choice = {"sequential", "one global event list; the reference and the baseline"},
    .own_protocol = &no_protocol,
    .clusters_per_worker = 1,
    .most_clusters = 1,
    .run = run,
};
