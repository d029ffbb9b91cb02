#include "core/engine/trace/memory_watch.h"

#include "core/base/system/machine_memory.h"
#include "core/engine/process/dispatcher.h"
#include "core/engine/queue/event_queue.h"
#include "core/engine/simulation.h"
#include "core/pools/watch/watch.h"

enum {
    SHORTEST_INTERVAL_NS = 1000000,
    SAMPLES_PER_E_FOLD = 64, /* of the run's time */
    REST_PER_WORK = 25,
    MEASURED_STACKS = 16 /* of a cluster; they stand for the rest */
};

static uint64_t next_due(const simulation *simulation, uint64_t began)
{
    uint64_t now = clock_wall();
    return now + SHORTEST_INTERVAL_NS + (now - simulation->started_ns) / SAMPLES_PER_E_FOLD +
           REST_PER_WORK * (now - began);
}

typedef struct stack_count {
    uint64_t all;
    uint64_t measured;
    uint64_t measured_bytes;
} stack_count;

static void count_stack(stack_count *stacks, const coroutine *coroutine)
{
    if (coroutine == NULL)
        return;
    stacks->all++;
    /* The first few, and then ever fewer. */
    if (stacks->all > MEASURED_STACKS && stacks->all % (stacks->all / MEASURED_STACKS * 7 + 1) != 0)
        return;
    stacks->measured++;
    stacks->measured_bytes +=
        sizeof *coroutine +
        machine_resident_part(coroutine->fiber.stack.lowest, coroutine->fiber.stack.bytes);
}

static uint64_t stack_bytes(stack_count stacks)
{
    return stacks.measured > 0 ? stacks.measured_bytes / stacks.measured * stacks.all : 0;
}

static void measure_dispatcher(const dispatcher *dispatcher, memory_use *use, stack_count *stacks)
{
    use->bytes[MEMORY_STATE] += dispatcher->slot_count * sizeof *dispatcher->slots;
    for (const facility *at = dispatcher->facilities;
         at < dispatcher->facilities + dispatcher->facility_count; at++)
        use->bytes[MEMORY_STATE] += facility_bytes(at);
    for (size_t slot = 0; slot < dispatcher->slot_count; slot++)
        count_stack(stacks, dispatcher->slots[slot].coroutine);
}

static void measure_lps(const cluster *cluster, memory_use *use)
{
    stack_count stacks = {0};
    use->bytes[MEMORY_STATE] +=
        cluster->lp_count *
        (sizeof(lp_record) + (cluster->blocks != NULL ? sizeof(lp_block *) : 0));
    use->bytes[MEMORY_TRACING] += cluster->lp_count * sizeof(lp_samples);
    for (uint32_t index = 0; index < cluster->lp_count; index++) {
        for (const lp_block *block = cluster->blocks != NULL ? cluster->blocks[index] : NULL;
             block != NULL; block = block->next)
            use->bytes[MEMORY_STATE] += machine_resident_part(block, sizeof *block + block->size);
        if (cluster->timers.of_lp != NULL)
            use->bytes[MEMORY_STATE] +=
                sizeof(timer_list) + cluster->timers.of_lp[index].capacity * sizeof(uint64_t);
        if (group_has_dispatcher(cluster->lps[index].group))
            measure_dispatcher(dispatcher_of(&cluster->lps[index]), use, &stacks);
    }
    use->bytes[MEMORY_STACKS] += stack_bytes(stacks);
}

static void report_use(cluster *cluster, memory_use use)
{
    for (memory_part part = 0; part < MEMORY_PARTS; part++)
        atomic_fetch_add_explicit(&cluster->simulation->memory.of_clusters[part],
                                  use.bytes[part] - cluster->memory.reported.bytes[part],
                                  memory_order_relaxed);
    cluster->memory.reported = use;
}

static void measure_cluster(cluster *cluster)
{
    memory_use use = {.bytes[MEMORY_QUEUES] = mailbox_bytes(&cluster->mailbox)};
    measure_lps(cluster, &use);
    if (cluster->queue != NULL)
        use.bytes[MEMORY_QUEUES] += event_queue_bytes(cluster->queue);
    if (cluster->simulation->protocol->measure != NULL)
        cluster->simulation->protocol->measure(cluster, &use);
    report_use(cluster, use);
}

void memory_watch_forget(cluster *cluster)
{
    if (cluster->simulation != NULL && cluster->simulation->memory.ledger != NULL)
        report_use(cluster, (memory_use){{0}});
}

/* What is constant while the steps run. */
static void add_fixed_parts(const simulation *simulation, uint64_t *bytes)
{
    const network *network = simulation->network;
    bytes[MEMORY_STATE] += simulation->states.total;
    if (simulation->mapping.places != NULL)
        bytes[MEMORY_STATE] += network->lp_count * (sizeof(place) + sizeof(ls_lp_id));
    bytes[MEMORY_LINKS] +=
        network->link_count * sizeof(lp_link) +
        link_watch_count(network, simulation->layout.most_clusters) * sizeof(link_watch) +
        (network->first_link != NULL ? network->lp_count * sizeof *network->first_link : 0);
    bytes[MEMORY_MODEL] += network->memory.total + network->group_count * sizeof(lp_group);
    bytes[MEMORY_PROGRAM] += simulation->layout.program_bytes;
}

static void emit_sample(simulation *simulation, emitter *emitter, memory_use more)
{
    ledger_reading pool = ledger_read(simulation->memory.ledger);
    resident_memory resident = machine_resident();
    memory_sample_record sample = {
        .process = simulation->layout.process,
        .gst = atomic_load_explicit(&simulation->monitor->gst, memory_order_relaxed),
        .resident = resident.anonymous + resident.files + resident.shared,
        .peak_resident = resident.peak,
        .in_use = pool.in_use,
        .count = pool.count,
        .holders = pool.holders,
        .holder_bytes = pool.bytes};
    for (memory_part part = 0; part < MEMORY_PARTS; part++)
        sample.bytes[part] =
            more.bytes[part] +
            atomic_load_explicit(&simulation->memory.of_clusters[part], memory_order_relaxed);
    add_fixed_parts(simulation, sample.bytes);
    uint64_t held = pool.held + depot_uncut_bytes(&simulation->pool.depot);
    sample.bytes[MEMORY_BODIES] += held > pool.in_use ? held : pool.in_use;
    sample.bytes[MEMORY_PROGRAM] += resident.files;
    sample.bytes[MEMORY_TRACING] += resident.shared + pool.own_bytes;
    emit_memory_sample(emitter, &sample);
}

void memory_watch_now_and_then(cluster *cluster)
{
    simulation *simulation = cluster->simulation;
    if (LIKELY(simulation->memory.ledger == NULL))
        return;
    uint64_t began = clock_wall();
    if (began < cluster->memory.due_ns)
        return;
    probe *probe = &cluster->worker->probe;
    probe_phase(probe, PHASE_TRACING);
    measure_cluster(cluster);
    cluster->memory.due_ns = next_due(simulation, began);
    _Atomic uint64_t *sample_due = &simulation->memory.due_ns;
    uint64_t due = atomic_load_explicit(sample_due, memory_order_relaxed);
    if (began >= due &&
        atomic_compare_exchange_strong_explicit(sample_due, &due, UINT64_MAX, memory_order_relaxed,
                                                memory_order_relaxed)) {
        emit_sample(simulation, &probe->emitter, (memory_use){{0}});
        atomic_store_explicit(sample_due, next_due(simulation, began), memory_order_relaxed);
    }
    probe_phase(probe, PHASE_WORK);
}

void memory_watch_conclude(simulation *simulation, size_t results)
{
    if (simulation->memory.ledger == NULL)
        return;
    emitter *emitter = &simulation->workers[0].probe.emitter;
    for (uint32_t index = simulation->local.first; index < simulation->local.end; index++)
        measure_cluster(&simulation->clusters[index]);
    stack_count spares = {0};
    for (worker *worker = simulation->workers;
         worker < simulation->workers + simulation->worker_count; worker++) {
        pool_watch_record watched = pool_watch_conclude(&worker->pool);
        emit_pool_watch(emitter, &watched);
        for (const coroutine *spare = worker->spares.first; spare != NULL; spare = spare->next)
            count_stack(&spares, spare);
    }
    emit_sample(simulation, emitter,
                (memory_use){{[MEMORY_STATE] = results, [MEMORY_STACKS] = stack_bytes(spares)}});
    ledger_emit(simulation->memory.ledger, simulation->workers[0].probe.span.thread, emitter);
}
