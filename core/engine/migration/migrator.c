#include "core/engine/migration/migrator.h"

#include "core/engine/migration/transfer.h"
#include "core/engine/simulation.h"
#include "core/mapping/adapter.h"

enum {
    /* A turn is cut short after this long, so that reviews come even if the handlers are slow. */
    LONE_TURN_NS = 400000,
    SHARED_TURN_NS = 20000000
};

/* Of the load, the share that is taken to fall on all LPs alike, since most have no sample. */
#define UNSEEN_SHARE 0.03

struct migrator {
    const adapter *adapter;
    void *state;
    uint64_t due_ns; /* the next review */
    /* These two are freed here; each is zeroed while the run's first mapping stands for it. */
    mapping present;
    mapping spread; /* the one before, while the present has only one cluster */
    mapping first;
    adaptation total;
    uint64_t counted_ns; /* from the start: until when `worker_ns` has been summed */
    double worker_ns;
};

static double now_ns(const void *subject)
{
    return (double)(clock_wall() - ((const simulation *)subject)->started_ns);
}

static double worker_ns(const void *subject, uint32_t worker)
{
    return (double)((const simulation *)subject)->workers[worker].gauge.work_ns;
}

/* What an event costs beside its handler. */
static double engine_ns(const simulation *simulation)
{
    double beside = 0;
    double events = 1;
    for (uint32_t index = 0; index < simulation->worker_count; index++) {
        const load_gauge *gauge = &simulation->workers[index].gauge;
        beside += (double)gauge->work_ns - (double)gauge->handler_ns;
        events += (double)gauge->events;
    }
    return fmin(fmax(beside / events, 10), 200);
}

/* A ring that is full has lost its older samples, so the others' from that time are left out too.
 */
static uint64_t earliest_whole(const simulation *simulation, uint64_t since)
{
    for (uint32_t index = 0; index < simulation->worker_count; index++) {
        const load_gauge *gauge = &simulation->workers[index].gauge;
        uint64_t oldest = gauge->latest[gauge->samples % GAUGE_SAMPLES].at_ns;
        since = oldest > since ? oldest : since;
    }
    return since;
}

/* Adds each sample's load times `scale` to its LP's weight, and returns the loads' sum. */
static double add_samples(const simulation *simulation, uint64_t since, double scale,
                          uint32_t *weights)
{
    double engine = engine_ns(simulation);
    double all = 0;
    for (uint32_t index = 0; index < simulation->worker_count; index++) {
        const load_gauge *gauge = &simulation->workers[index].gauge;
        for (uint64_t i = 0; i < GAUGE_SAMPLES && i < gauge->samples; i++) {
            const load_sample *sample = &gauge->latest[i];
            double load = sample->at_ns >= since ? sample->handler_ns + engine * sample->events : 0;
            weights[sample->lp] += (uint32_t)(scale * load);
            all += load;
        }
    }
    return all;
}

static void weigh(const void *subject, double since_ns, uint32_t *weights)
{
    const simulation *simulation = subject;
    uint32_t lps = simulation->network->lp_count;
    uint64_t since = earliest_whole(simulation, simulation->started_ns + (uint64_t)since_ns);
    for (ls_lp_id lp = 0; lp < lps; lp++)
        weights[lp] = 1 + (uint32_t)(UNSEEN_SHARE * ALL_WEIGHT / lps);
    double all = add_samples(simulation, since, 0, weights);
    if (all > 0)
        add_samples(simulation, since, (1 - UNSEEN_SHARE) * ALL_WEIGHT / all, weights);
}

static readings take_readings(const simulation *simulation, const step *next, uint64_t now)
{
    readings sums = {(double)(now - simulation->started_ns), next->gst.time,
                     .steps = (double)(next->number - 1)};
    for (uint32_t index = 0; index < simulation->worker_count; index++) {
        const worker *worker = &simulation->workers[index];
        sums.turns += (double)worker->gauge.turns;
        sums.events += (double)worker_total(worker, COUNT_EVENTS);
        sums.mailed += (double)worker_total(worker, COUNT_MAIL);
        sums.work_ns += (double)worker->gauge.work_ns;
        sums.samples += (double)worker->gauge.samples;
    }
    return sums;
}

bool migrator_review(const simulation *simulation, const step *next)
{
    migrator *migrator = simulation->migrator;
    uint64_t now = clock_wall();
    if (now < migrator->due_ns)
        return false;
    migrator->due_ns = now + migrator->adapter->spacing_ns;
    readings readings = take_readings(simulation, next, now);
    return migrator->adapter->review(migrator->state, &readings);
}

static void follow_mapping(simulation *simulation)
{
    simulation->active_workers = simulation->mapping.workers;
    simulation->longest_turn_ns = simulation->layout.clusters == 1 ? LONE_TURN_NS : SHARED_TURN_NS;
}

bool migrator_open(simulation *simulation)
{
    const adapter *adapter = ((const mapper *)simulation->settings.mapping)->adapter;
    if (adapter == NULL || simulation->worker_count == 1)
        return true;
    migrator *migrator = simulation->migrator = allocate_lines(1, sizeof *migrator);
    if (migrator == NULL)
        return false;
    migrator->adapter = adapter;
    migrator->first = simulation->mapping;
    follow_mapping(simulation);
    for (uint32_t index = 0; index < simulation->worker_count; index++) {
        load_gauge *gauge = &simulation->workers[index].gauge;
        if ((gauge->latest = calloc(GAUGE_SAMPLES, sizeof *gauge->latest)) == NULL)
            return false;
    }
    migrator->state =
        adapter->open(&simulation->mapping, (load_source){weigh, worker_ns, now_ns, simulation});
    return migrator->state != NULL;
}

void migrator_close(migrator *migrator)
{
    if (migrator == NULL)
        return;
    if (migrator->state != NULL)
        migrator->adapter->close(migrator->state);
    mapping_free(&migrator->present);
    mapping_free(&migrator->spread);
    free(migrator);
}

static void trace_migration(simulation *simulation, migration_record record)
{
    migrator *migrator = simulation->migrator;
    record.step = simulation->opening_step;
    record.gst = simulation->last_step.gst.time;
    record.obstacle = simulation->active_workers < simulation->worker_count
                          ? migrator->adapter->obstacle(migrator->state)
                          : OBSTACLE_NONE;
    if (record.obstacle != OBSTACLE_NONE)
        migrator->total.obstacle = record.obstacle;
    record.workers = simulation->active_workers;
    record.clusters = simulation->layout.clusters;
    emit_migration(&simulation->workers[0].probe.emitter, &record);
}

void migrator_begin(simulation *simulation)
{
    if (simulation->migrator != NULL)
        trace_migration(simulation, (migration_record){.reason = MOVE_START});
}

static void keep_mapping(migrator *migrator, const mapping *next)
{
    if (next->cluster_count == 1 && migrator->present.cluster_count > 1) {
        mapping_free(&migrator->spread);
        migrator->spread = migrator->present;
    } else {
        mapping_free(&migrator->present);
    }
    migrator->present = *next;
}

/* False if the LPs stay where they are. */
static bool plan_and_move(simulation *simulation, migration_record *record)
{
    migrator *migrator = simulation->migrator;
    const network *network = simulation->network;
    move move = {.assignment.cluster_of = calloc(network->lp_count, sizeof(uint32_t))};
    mapping next = {0};
    bool is_planned = move.assignment.cluster_of != NULL &&
                      migrator->adapter->plan(migrator->state, &simulation->mapping, &move) &&
                      mapping_adopt(&next, &migrator->first.request, &move.assignment,
                                    &(failure){0}) == STATUS_OK;
    free(move.assignment.cluster_of);
    assert(next.cluster_count <= simulation->layout.most_clusters &&
           next.workers <= simulation->worker_count);
    record->reason = move.reason;
    if (!is_planned || !transfer_lps(simulation, &next, record)) {
        migrator->total.has_lacked_memory |= is_planned;
        mapping_free(&next);
        return false;
    }
    keep_mapping(migrator, &next);
    return true;
}

/* Of the steps that have just stopped. */
static uint64_t lone_steps(const simulation *simulation)
{
    return simulation->layout.clusters == 1
               ? simulation->last_step.number - 1 - simulation->opening_step
               : 0;
}

void migrator_act(simulation *simulation)
{
    migrator *migrator = simulation->migrator;
    const step *next = &simulation->last_step;
    assert(next->stop == STOP_TO_MIGRATE && !next->has_failure);
    uint64_t began = clock_wall();
    uint64_t elapsed = began - simulation->started_ns;
    migrator->worker_ns += (double)(elapsed - migrator->counted_ns) * simulation->active_workers;
    migrator->counted_ns = elapsed;

    migrator->total.lone_steps += lone_steps(simulation);
    simulation->opening_step = next->number - 1;
    simulation->opening = (report){next->gst, {next->pace, false}, STOP_NOT_YET, MOMENT_NEVER};
    migration_record record = {0};
    bool has_moved = plan_and_move(simulation, &record);
    follow_mapping(simulation);

    uint64_t now = clock_wall();
    readings readings = take_readings(simulation, next, now);
    migrator->adapter->resume(migrator->state, has_moved, &readings);
    migrator->due_ns = now + migrator->adapter->spacing_ns;
    migrator->total.cost_ns += record.cost_ns = now - began;
    migrator->total.migrations += has_moved;
    if (has_moved)
        trace_migration(simulation, record);
}

adaptation migrator_conclude(const simulation *simulation)
{
    const migrator *migrator = simulation->migrator;
    if (migrator == NULL)
        return (adaptation){.mean_workers = simulation->layout.workers};
    adaptation total = migrator->total;
    total.lone_steps += lone_steps(simulation);
    double wall = (double)simulation->wall_ns;
    total.mean_workers = migrator->counted_ns == 0
                             ? simulation->active_workers
                             : (migrator->worker_ns + (wall - (double)migrator->counted_ns) *
                                                          simulation->active_workers) /
                                   wall;
    return total;
}

const mapping *migrator_last_spread(const simulation *simulation)
{
    const migrator *migrator = simulation->migrator;
    if (migrator == NULL || simulation->mapping.cluster_count > 1)
        return &simulation->mapping;
    return migrator->spread.cluster_count > 1 ? &migrator->spread : &migrator->first;
}
