#include "backends/active/scheduler.h"

#include <stdlib.h>

#include "backends/active/bundles.h"
#include "backends/active/turns.h"
#include "backends/sync/team.h"

/* A thread of the bundle that has yet to run step `number`, or NULL. Relaxed, because the barrier
 * has already ordered that thread's previous step before this one. */
static active_thread *take(scheduler *scheduler, uint32_t from, uint64_t number)
{
    range members = bundle_members(scheduler, from);
    uint64_t size = members.end - members.first;
    _Atomic uint64_t *counter = &scheduler->bundles[from].taken;
    uint64_t taken = atomic_load_explicit(counter, memory_order_relaxed);
    while (taken < number * size) {
        if (atomic_compare_exchange_weak_explicit(counter, &taken, taken + 1, memory_order_relaxed,
                                                  memory_order_relaxed))
            return &scheduler->threads[members.first + taken - (number - 1) * size];
    }
    return NULL;
}

/* Runs threads until none is left to take, and returns how many. */
static uint32_t run_threads(scheduler *scheduler, carrier *carrier, uint64_t number)
{
    probe *probe = &carrier->worker->probe;
    uint32_t count = 0;
    for (uint32_t away = 0; away < scheduler->bundle_count; away++) {
        uint32_t from = (carrier->worker->index + away) % scheduler->bundle_count;
        for (active_thread *thread; (thread = take(scheduler, from, number)) != NULL; count++) {
            if (away > 0)
                probe_spawn_end(probe, SPAWN_STEAL);
            if (count == 0) /* the step cannot end while this carrier holds a thread */
                carrier->step = barrier_step(&scheduler->barrier);
            carry(carrier, thread);
        }
    }
    return count;
}

static void schedule(worker *worker, void *shared)
{
    scheduler *scheduler = shared;
    carrier carrier = {.worker = worker};
    fiber_adopt(&carrier.fiber);
    uint64_t number = worker->simulation->opening_step;
    while ((number = barrier_wait(&scheduler->barrier, worker, number)) != BARRIER_STOPPED) {
        probe_spawn_begin(&worker->probe);
        carrier.report = REPORT_EMPTY;
        uint32_t count = run_threads(scheduler, &carrier, number);
        if (count > 0)
            worker_end_step(worker, &carrier.step);
        probe_barrier_wait(&worker->probe);
        if (count > 0)
            barrier_arrive(&scheduler->barrier, worker, number, count, carrier.report);
    }
}

static bool create_threads(scheduler *scheduler, worker *worker)
{
    for (; scheduler->created < scheduler->thread_count; scheduler->created++) {
        uint32_t index = scheduler->created;
        probe_spawn_begin(&worker->probe);
        if (!active_thread_create(&scheduler->threads[index], scheduler->body, index))
            return false;
        probe_spawn_end(&worker->probe, SPAWN_THREAD);
    }
    return true;
}

static bool open_scheduler(worker *first, void *shared)
{
    simulation *simulation = first->simulation;
    scheduler *scheduler = shared;
    uint32_t count = simulation->layout.clusters;
    *scheduler = (struct scheduler){
        .threads = allocate_lines(count, sizeof(active_thread)),
        .bundles = allocate_lines(simulation->active_workers, sizeof(bundle)),
        .body = scheduler->body,
        .thread_count = count,
        .bundle_count = simulation->active_workers,
    };
    if (!barrier_init(&scheduler->barrier, simulation, count) || scheduler->threads == NULL ||
        scheduler->bundles == NULL)
        return false;
    for (uint32_t bundle = 0; bundle < scheduler->bundle_count; bundle++) {
        range members = bundle_members(scheduler, bundle);
        atomic_init(&scheduler->bundles[bundle].taken,
                    simulation->opening_step * (members.end - members.first));
    }
    return create_threads(scheduler, first);
}

static void close_scheduler(void *shared)
{
    scheduler *scheduler = shared;
    for (uint32_t index = 0; index < scheduler->created; index++)
        fiber_destroy(&scheduler->threads[index].fiber);
    barrier_free(&scheduler->barrier);
    free(scheduler->bundles);
    free(scheduler->threads);
}

status active_run(simulation *simulation, active_body *body, failure *failure)
{
    scheduler scheduler = {.body = body};
    team_job job = {open_scheduler, close_scheduler,
                    simulation->layout.is_asynchronous ? schedule_turns : schedule, &scheduler};
    return team_run(simulation, job, failure);
}
