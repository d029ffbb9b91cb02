/* Figure 4 of Lim et al. on Active Threads: the same program as on POSIX threads, but with one
 * user-level thread for each cluster. */
#include "backends/active/scheduler.h"
#include "core/run/backend.h"

static void thread_computation(active_thread *self, uint32_t index)
{
    cluster *own = &active_worker(self)->simulation->clusters[index];
    for (;;)
        active_barrier(self, cluster_step(own, active_worker(self), active_step(self)));
}

static void asynchronous_computation(active_thread *self, uint32_t index)
{
    cluster *own = &active_worker(self)->simulation->clusters[index];
    for (;;) {
        if (active_owes_report(self))
            active_report(self, cluster_step(own, active_worker(self), active_step(self)));
        else
            cluster_resume(own, active_worker(self));
        active_yield(self, own->is_blocked);
    }
}

static status run(simulation *simulation, failure *failure)
{
    return active_run(simulation,
                      simulation->layout.is_asynchronous ? asynchronous_computation
                                                         : thread_computation,
                      failure);
}

const backend active_backend = {
    .choice = {"active", "user-level threads in bundles, as in Active Threads"},
    .clusters_per_worker = 8,
    .most_clusters = 16384, /* two mappings each, of the 65,530 that Linux allows by default */
    .can_be_asynchronous = true,
    .run = run,
};
