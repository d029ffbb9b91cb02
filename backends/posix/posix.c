/* Figure 4 of Lim et al. on POSIX threads: long-lived kernel threads, each with its own LPs, that
 * meet at a barrier after every lock-step. With more threads than workers, the kernel balances.
 *
 * In an asynchronous run a thread waits only while none of its clusters can go on. */
#include "backends/sync/barrier.h"
#include "backends/sync/team.h"
#include "core/run/backend.h"

static range own_clusters(const worker *worker)
{
    const simulation *simulation = worker->simulation;
    return share_range(simulation->layout.clusters, simulation->active_workers, worker->index);
}

static void thread_computation(worker *worker, void *shared)
{
    barrier *barrier = shared;
    range own = own_clusters(worker);
    for (uint64_t done = worker->simulation->opening_step;
         barrier_wait(barrier, worker, done) != BARRIER_STOPPED; done++) {
        step step = barrier_step(barrier);
        report report = simulation_step(worker, own, &step);
        worker_end_step(worker, &step);
        probe_barrier_wait(&worker->probe);
        barrier_arrive(barrier, worker, step.number, 1, report);
    }
}

static bool can_go_on(const simulation *simulation, uint32_t cluster)
{
    return !simulation->clusters[cluster].is_blocked || simulation_has_mail(simulation, cluster);
}

static bool has_work(void *subject)
{
    const worker *worker = subject;
    range own = own_clusters(worker);
    while (own.first < own.end && !can_go_on(worker->simulation, own.first))
        own.first++;
    return own.first < own.end;
}

static void asynchronous_computation(worker *worker, void *shared)
{
    barrier *barrier = shared;
    simulation *simulation = worker->simulation;
    range own = own_clusters(worker);
    for (uint64_t done = 0, number; (number = barrier_announced(barrier)) != BARRIER_STOPPED;
         done = number) {
        if (number > done) {
            step step = barrier_step(barrier);
            report report = simulation_step(worker, own, &step);
            worker_end_step(worker, &step);
            probe_phase(&worker->probe, PHASE_MAIL);
            barrier_arrive(barrier, worker, number, 1, report);
        }
        for (uint32_t index = own.first; number == done && index < own.end; index++) {
            if (can_go_on(simulation, index))
                cluster_resume(&simulation->clusters[index], worker);
        }
        barrier_wait_or_work(barrier, worker, number, has_work, worker);
    }
}

static bool open_barrier(worker *first, void *barrier)
{
    return barrier_init(barrier, first->simulation, first->simulation->active_workers);
}

static void close_barrier(void *barrier)
{
    barrier_free(barrier);
}

static status run(simulation *simulation, failure *failure)
{
    barrier barrier;
    team_job job = {open_barrier, close_barrier,
                    simulation->layout.is_asynchronous ? asynchronous_computation
                                                       : thread_computation,
                    &barrier};
    return team_run(simulation, job, failure);
}

const backend posix_backend = {
    .choice = {"posix", "long-lived POSIX threads that meet at a barrier"},
    .clusters_per_worker = 1,
    .most_clusters = 4096,
    .thread_per_cluster = true,
    .can_be_asynchronous = true,
    .run = run,
};
