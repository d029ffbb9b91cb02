/* Figure 4 of Lim et al. on POSIX threads: long-lived kernel threads, each with its own LPs, that
 * meet at a barrier after every lock-step. With more threads than workers, the kernel balances. */
#include "backends/backend.h"
#include "backends/barrier.h"
#include "backends/team.h"

static void thread_computation(worker *worker, void *shared)
{
    barrier *barrier = shared;
    const simulation *simulation = worker->simulation;
    range own = share_range(simulation->layout.clusters, simulation->worker_count, worker->index);
    for (uint64_t done = 0; barrier_wait(barrier, worker, done) != BARRIER_STOPPED; done++) {
        step step = barrier_step(barrier);
        report report = simulation_step(worker, own, &step);
        worker_end_step(worker, &step);
        probe_barrier_wait(&worker->probe);
        barrier_arrive(barrier, worker, step.number, 1, report);
    }
}

static status run(simulation *simulation, failure *failure)
{
    barrier barrier;
    team_job job = {.task = thread_computation, .shared = &barrier};
    status status = barrier_init(&barrier, simulation, simulation->worker_count)
                        ? team_run(simulation, job, failure)
                        : out_of_memory(failure);
    barrier_free(&barrier);
    return status;
}

const backend posix_backend = {
    .choice = {"posix", "long-lived POSIX threads that meet at a barrier"},
    .clusters_per_worker = 1,
    .most_clusters = 4096,
    .thread_per_cluster = true,
    .run = run,
};
