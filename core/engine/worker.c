#include "core/engine/worker.h"

#include <stdlib.h>

#include "core/engine/simulation.h"
#include "core/pools/watch/watch.h"

bool worker_init(worker *worker, simulation *simulation, uint32_t index)
{
    const layout *layout = &simulation->layout;
    uint32_t thread = layout->process * simulation->worker_count + index;
    worker->simulation = simulation;
    worker->index = index;
    worker->collector.plan = simulation->network->collecting;
    pool_client_init(&worker->pool, &simulation->pool, index);
    worker->pool.times_misses = simulation->probes.on;
    if (simulation->memory.ledger != NULL &&
        !pool_watch_start(&worker->pool, simulation->memory.ledger, &simulation->probes.watch))
        return false;
    worker->gauge = (load_gauge){.is_on = layout->workers > 1, .noise = thread};
    worker->open_parcels = allocate_lines(layout->most_clusters, sizeof(parcel *));
    return probe_init(&worker->probe, &simulation->probes, thread) && worker->open_parcels != NULL;
}

void worker_free(worker *worker)
{
    pool_watch_stop(&worker->pool);
    free(worker->open_parcels);
    free(worker->gauge.latest);
    collector_free(&worker->collector);
    spare_coroutines_free(&worker->spares);
    probe_free(&worker->probe);
}

/* A thread is a worker unless there are more threads. Then it stands for the CPU that it is on. */
static uint32_t traced_worker(const layout *layout, uint32_t thread)
{
    if (layout->threads == layout->workers)
        return thread;
    int cpu = sched_getcpu();
    if (layout->workers != layout->cpus || cpu < 0)
        return thread % layout->workers;
    uint32_t below = 0;
    for (size_t other = 0; other < (size_t)cpu; other++)
        below += CPU_ISSET(other, &layout->cpu_set) ? 1 : 0;
    return below % layout->workers;
}

uint64_t worker_total(const worker *worker, engine_count which)
{
    const step_record *span = &worker->probe.span;
    const uint64_t open[ENGINE_COUNTS] = {span->events, span->mail, worker->pool.allocations,
                                          worker->pool.misses};
    return worker->reported[which] + open[which];
}

static uint64_t read_count(const void *worker, engine_count which)
{
    return worker_total(worker, which);
}

static void complete_span(worker *worker)
{
    step_record *span = &worker->probe.span;
    pool_client *pool = &worker->pool;
    span->worker = traced_worker(&worker->simulation->layout, span->thread);
    span->pool_allocations = pool->allocations;
    span->pool_misses = pool->misses;
    span->pool_bytes = pool->bytes;
    worker->reported[COUNT_POOL_ALLOCATIONS] += pool->allocations;
    worker->reported[COUNT_POOL_MISSES] += pool->misses;
    pool->allocations = pool->misses = 0;
    pool->bytes = 0;
}

void worker_begin(worker *worker)
{
    counts_export(read_count, worker);
    probe_thread_begin(&worker->probe, worker->simulation->started_ns);
}

void worker_end(worker *worker)
{
    complete_span(worker);
    probe_thread_end(&worker->probe, worker->pool.miss_ns);
    counts_withdraw();
}

void worker_begin_pause(worker *worker)
{
    probe_phase(&worker->probe, PHASE_OTHER);
}

void worker_end_pause(worker *worker, bool was_parked)
{
    if (!probe_on(&worker->probe))
        return;
    uint64_t lasted = probe_change_phase(&worker->probe, PHASE_TRACING);
    emit_pause(&worker->probe.emitter,
               &(pause_record){worker->index, was_parked ? 0 : lasted, was_parked ? lasted : 0});
    probe_change_phase(&worker->probe, PHASE_SPAWN);
}

void worker_end_step(worker *worker, const step *step)
{
    if (worker->index == 0)
        atomic_store_explicit(&worker->simulation->monitor->gst, step->gst.time,
                              memory_order_relaxed);
    simulation *simulation = worker->simulation;
    if (simulation->log.sink != NULL &&
        simulation->layout.processes == 1) /* else the backend does */
        log_release(&simulation->log, simulation->network, step->gst);
    if (probe_on(&worker->probe)) {
        complete_span(worker);
        uint64_t events = worker->probe.span.events;
        uint64_t mail = worker->probe.span.mail;
        probe_step(&worker->probe, step->number, step->gst.time);
        worker->reported[COUNT_EVENTS] += events;
        worker->reported[COUNT_MAIL] += mail;
    }
}
