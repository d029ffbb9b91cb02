/* One global event list and no protocol: the reference, and the baseline of every speedup. */

#include "backends/sync/team.h"
#include "core/engine/event_loop.h"
#include "core/run/backend.h"

/* There are no lock-steps here. The run is cut into slices of about a millisecond only so that it
 * can be traced, followed and interrupted. */
static request run_slice(cluster *cluster, const step *slice)
{
    event_loop_run(cluster, through_time(cluster_reach(cluster, slice->gst.time)),
                   1 + 1000000 / (cluster->simulation->mean_grain_ns + 50));
    return NO_REQUEST;
}

static bool open_list(simulation *simulation)
{
    event_queue *list = simulation->clusters[0].protocol_state = allocate_lines(1, sizeof *list);
    if (list != NULL)
        event_loop_open(&simulation->clusters[0], list, 0);
    return list != NULL;
}

static const protocol no_protocol = {
    .choice = {"none", "one global event list"},
    .title = "No protocol",
    .open = open_list,
    .deliver = event_loop_deliver,
    .step = run_slice,
    .earliest = event_loop_earliest,
    .close = event_loop_close,
};

static void simulate(worker *worker, void *shared)
{
    simulation *simulation = shared;
    step slice = simulation_first_step(simulation);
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
