/* Figure 5 of Lim et al.: every lock-step splits the clusters anew into short-lived tasks. GST goes
 * down the tree, and the minimum comes back up. There is no barrier but the syncs. */
#include "backends/cilk/scheduler.h"
#include "core/run/backend.h"

typedef struct range_task {
    _Alignas(CACHE_LINE) cilk_task task;
    range clusters;
    report report;
} range_task;

static void run_task(cilk_worker *self, cilk_task *task);

/* NOLINTNEXTLINE(misc-no-recursion): divide and conquer */
static report run_range(cilk_worker *self, range clusters, const step *step)
{
    if (clusters.end - clusters.first == 1)
        return simulation_step(cilk_own_worker(self), clusters, step);

    uint32_t middle = clusters.first + (clusters.end - clusters.first + 1) / 2;
    range_task upper = {.task = {.run = run_task, .step = step},
                        .clusters = {middle, clusters.end}};
    cilk_spawn(self, &upper.task);
    report lower = run_range(self, (range){clusters.first, middle}, step);
    cilk_sync(self, &upper.task);
    return report_merge(lower, upper.report);
}

static void run_task(cilk_worker *self, cilk_task *task)
{
    range_task *range = (range_task *)task;
    range->report = run_range(self, range->clusters, task->step);
}

static void main_loop(cilk_worker *self)
{
    worker *worker = cilk_own_worker(self);
    simulation *simulation = worker->simulation;
    step step = simulation_first_step(simulation);
    while (step.stop == STOP_NOT_YET) {
        report report = run_range(self, simulation->local, &step);
        worker_end_step(worker, &step);
        step = simulation_next_step(simulation, step.number, report);
    }
    simulation->last_step = step;
}

static status run(simulation *simulation, failure *failure)
{
    return cilk_run(simulation, main_loop, failure);
}

const backend cilk_backend = {
    .choice = {"cilk", "recursive spawn and sync on a work-stealing scheduler"},
    .clusters_per_worker = 8,
    .most_clusters = 65536,
    .run = run,
};
