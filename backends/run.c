#include "backends/run.h"

#include <stdlib.h>
#include <unistd.h>

#include "backends/wait.h"
#include "core/base/machine.h"
#include "core/engine/describe.h"
#include "core/engine/grain.h"
#include "core/protocols/protocols.h"
#include "probes/enlist.h"

settings settings_default(void)
{
    return (settings){.backend = backends[0],
                      .protocol = protocols[0],
                      .pool = pool_strategies[0],
                      .mapping = mappers[0],
                      .wait = wait_policies[0],
                      .seed = 1,
                      .end = -1};
}

/* The group that this process belongs to for the run, if any. */
static const process_group *joined_group(const run *run)
{
    const process_group *group = settings_backend(&run->settings)->processes;
    return group != NULL && group->is_member() ? group : NULL;
}

static status agree(const run *run, status mine, failure *failure)
{
    const process_group *group = joined_group(run);
    return group != NULL ? group->agree(mine, failure) : mine;
}

bool run_needs_launch(const run *run)
{
    return settings_backend(&run->settings)->processes != NULL && joined_group(run) == NULL;
}

static status fill_defaults(settings *settings, failure *failure)
{
    const backend *backend = settings_backend(settings);
    if (settings->end < 0)
        settings->end = settings->model->end;
    if (settings->warmup > 0 && settings->warmup >= settings->end)
        return reject(failure, "--warmup must be less than the end time %g, not %g", settings->end,
                      settings->warmup);
    if (settings->grain_ns == 0)
        settings->calibration = 0;
    else if (settings->calibration == 0)
        settings->calibration = grain_calibrate();
    if (backend->own_protocol != NULL) {
        settings->protocol = &backend->own_protocol->choice;
        settings->workers = 1;
        settings->threshold = 0;
    }
    return STATUS_OK;
}

static status count_workers(run *run, failure *failure)
{
    layout *layout = &run->layout;
    uint32_t wanted = run->settings.workers;
    const process_group *group = joined_group(run);
    if (group == NULL) {
        layout->workers = wanted > 0 ? wanted : layout->cpus;
        return STATUS_OK;
    }
    TRY(group->join(layout, failure));
    group->share(&layout->run_id, sizeof layout->run_id);
    group->share(&run->settings.calibration, sizeof run->settings.calibration);
    layout->workers = layout->processes;
    if (wanted > 0 && wanted != layout->processes)
        return reject(failure,
                      "--workers is %u, but the launcher started %u processes; leave it out",
                      wanted, layout->processes);
    return STATUS_OK;
}

static status count_clusters(run *run, failure *failure)
{
    const backend *backend = settings_backend(&run->settings);
    layout *layout = &run->layout;
    uint32_t lps = run->network.lp_count;
    uint32_t threshold = run->settings.threshold;
    if (threshold == 0) {
        uint32_t wanted = layout->workers * backend->clusters_per_worker;
        layout->clusters = wanted < lps ? wanted : lps;
        return STATUS_OK;
    }
    layout->clusters = (lps - 1) / threshold + 1;
    if (layout->clusters > backend->most_clusters)
        return reject(failure,
                      "--threshold must be at least %u for %u LPs on %s, which runs at most %u "
                      "groups of them, not %u",
                      (lps - 1) / backend->most_clusters + 1, lps, backend->choice.name,
                      backend->most_clusters, threshold);
    return STATUS_OK;
}

/* With more threads than workers, only a smaller CPU set keeps the run to its workers. It starts at
 * the current CPU, so that runs side by side tend to choose different ones. */
static void narrow_cpus(layout *layout)
{
    cpu_set_t inherited = layout->cpu_set;
    int current = sched_getcpu();
    CPU_ZERO(&layout->cpu_set);
    layout->cpus = 0;
    for (size_t cpu = current > 0 ? (size_t)current : 0; layout->cpus < layout->workers; cpu++) {
        if (CPU_ISSET(cpu % CPU_SETSIZE, &inherited)) {
            CPU_SET(cpu % CPU_SETSIZE, &layout->cpu_set);
            layout->cpus++;
        }
    }
}

static void count_threads(run *run)
{
    layout *layout = &run->layout;
    layout->threads = layout->workers;
    if (settings_backend(&run->settings)->thread_per_cluster && run->settings.threshold > 0 &&
        layout->clusters > layout->workers)
        layout->threads = layout->clusters;
    if (layout->threads > layout->workers && layout->workers < layout->cpus)
        narrow_cpus(layout);
}

static status build_and_lay_out(run *run, failure *failure)
{
    settings *settings = &run->settings;
    uint64_t began = clock_wall();
    TRY(network_build(&run->network, settings->model, settings->assignments,
                      settings->assignment_count, failure));
    run->setup_ns = clock_wall() - began;
    TRY(count_clusters(run, failure));
    count_threads(run);
    machine_describe_cpus(&run->layout.cpu_set, run->layout.cpu_set_text,
                          sizeof run->layout.cpu_set_text);
    return STATUS_OK;
}

status run_prepare(run *run, const settings *settings, failure *failure)
{
    *run = (struct run){.settings = *settings};
    layout *layout = &run->layout;
    layout->run_id = (uint32_t)scramble(clock_read(CLOCK_REALTIME) ^ (uint64_t)getpid() << 40);
    layout->processes = 1;
    layout->cpu_set = machine_cpus();
    layout->cpus = (uint32_t)CPU_COUNT(&layout->cpu_set);
    status status = fill_defaults(&run->settings, failure);
    TRY(count_workers(run, failure));
    if (status == STATUS_OK)
        status = build_and_lay_out(run, failure);
    return agree(run, status, failure);
}

static status set_up(run *run, simulation **simulation, monitor *monitor, failure *failure)
{
    const char *problem = enlist_with_recorder();
    if (problem != NULL)
        return give_up(failure, "cannot record: %s", problem);
    uint64_t began = clock_wall();
    TRY(simulation_create(simulation, &run->network, &run->settings, &run->layout, monitor,
                          failure));
    run->outcome.setup_ns = run->setup_ns + clock_wall() - began;
    return STATUS_OK;
}

/* A run that fails in a handler still closes its trace, which then says so. */
static status simulate(run *run, simulation *simulation, failure *failure)
{
    const backend *backend = settings_backend(&run->settings);
    TRY(backend->run(simulation, failure));
    status status = agree(run, simulation_conclude(simulation, &run->outcome, failure), failure);
    if (status != STATUS_OK)
        run->outcome.stop = STOP_FAILED;
    else if (joined_group(run) != NULL)
        joined_group(run)->combine(&run->outcome);
    if (backend->own_protocol != NULL)
        run->outcome.steps = 0;
    describe_outcome(simulation, &run->outcome);
    return status;
}

status run_execute(run *run, monitor *monitor, failure *failure)
{
    if (run_needs_launch(run))
        return give_up(failure, "the %s backend needs its processes launched first",
                       run->settings.backend->name);
    simulation *simulation = NULL;
    status status = agree(run, set_up(run, &simulation, monitor, failure), failure);
    if (status == STATUS_OK)
        status = simulate(run, simulation, failure);
    simulation_destroy(simulation);
    return status;
}

void run_free(run *run)
{
    free(run->outcome.statistics);
    network_free(&run->network);
}
