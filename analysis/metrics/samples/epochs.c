#include "analysis/metrics/samples/epochs.h"

#include <assert.h>
#include <string.h>

#include "core/base/share.h"

/* More than CPU_DRIFT, up to this, is believed if the engine's own work is slower there too. */
#define GREATEST_DRIFT 2.5
#define ENGINE_DRIFT 1.25
/* From this share of the time spent waiting for a CPU, wall times say little of the load. */
#define BUSY_MACHINE 0.05

enum {
    STEPS_IN_STRETCH = 16 /* over fewer, chance outweighs where the load is */
};

static uint32_t clusters_of(const epochs *epochs, simple_layout layout)
{
    return usable_workers(epochs->config) * (layout == STOLEN_BLOCKS ? BLOCKS_PER_THIEF : 1);
}

static uint32_t first_column(const epochs *epochs, simple_layout layout)
{
    return epochs->config->workers + layout * usable_workers(epochs->config);
}

static epoch_load *row_of(const epochs *epochs, uint32_t epoch)
{
    return epochs->loads + (size_t)epoch * epochs->columns;
}

bool epochs_init(epochs *epochs, const run_config_record *config, arena *memory)
{
    *epochs = (struct epochs){config, .workers_in_use = config->workers, .length = 1e-4};
    epochs->columns = first_column(epochs, STOLEN_BLOCKS) + clusters_of(epochs, STOLEN_BLOCKS);
    return ARENA_ARRAY(memory, epochs->loads, (size_t)EPOCHS * epochs->columns);
}

static void add_load(epoch_load *sum, epoch_load load)
{
    *sum = (epoch_load){sum->seconds + load.seconds, sum->events + load.events,
                        sum->standard + load.standard, sum->measured + load.measured};
}

static void move_epoch(epochs *epochs, uint32_t from, uint32_t to)
{
    for (uint32_t column = 0; column < epochs->columns; column++)
        add_load(&row_of(epochs, to)[column], row_of(epochs, from)[column]);
    memset(row_of(epochs, from), 0, epochs->columns * sizeof(epoch_load));
    epochs->steps[to] += epochs->steps[from];
    epochs->steps[from] = 0;
}

void epochs_begin_step(epochs *epochs, double elapsed)
{
    while (elapsed >= EPOCHS * epochs->length) {
        for (uint32_t epoch = 1; epoch < EPOCHS; epoch++)
            move_epoch(epochs, epoch, epoch / 2);
        epochs->length *= 2;
    }
    epochs->current = (uint32_t)(fmax(elapsed, 0) / epochs->length);
    epochs->steps[epochs->current]++;
}

/* A parked worker is no sign of an uneven load, so it is given the mean load of those in use. */
static void add_to_worker(epochs *epochs, uint32_t worker, epoch_load load)
{
    epoch_load *row = row_of(epochs, epochs->current);
    uint32_t workers = epochs->config->workers;
    if (epochs->workers_in_use >= workers) {
        add_load(&row[worker], load);
        return;
    }
    epoch_load share = {load.seconds / workers, load.events / workers, load.standard / workers,
                        load.measured / workers};
    for (uint32_t other = 0; other < workers; other++)
        add_load(&row[other < epochs->workers_in_use ? worker : other], share);
}

void epochs_add_work(epochs *epochs, uint32_t worker, double seconds)
{
    add_to_worker(epochs, worker, (epoch_load){.measured = seconds});
}

static uint32_t cluster_under(const epochs *epochs, simple_layout layout, uint32_t lp)
{
    uint32_t clusters = clusters_of(epochs, layout);
    assert(clusters > 0);
    return layout == IN_TURN ? lp % clusters : share_holding(epochs->config->lps, clusters, lp);
}

void epochs_add_sample(epochs *epochs, uint32_t worker, uint32_t lp, uint32_t sender,
                       epoch_load load)
{
    epoch_load *row = row_of(epochs, epochs->current);
    add_to_worker(epochs, worker, load);
    epochs->events += load.events;
    epochs->squares += load.seconds * load.seconds / load.events;
    for (simple_layout layout = 0; layout < SIMPLE_LAYOUTS; layout++) {
        uint32_t cluster = cluster_under(epochs, layout, lp);
        add_load(&row[first_column(epochs, layout) + cluster], load);
        if (cluster != cluster_under(epochs, layout, sender))
            epochs->crossing[layout].cross_clusters += load.events;
    }
}

static void join_short_epochs(epochs *epochs)
{
    uint32_t open = 0;
    for (uint32_t epoch = 1; epoch < EPOCHS; epoch++) {
        open += epochs->steps[open] >= STEPS_IN_STRETCH;
        if (open < epoch)
            move_epoch(epochs, epoch, open);
    }
}

/* How the loads of a run are to be read. */
typedef struct gauge {
    bool is_busy;
    double engine_cost; /* of an event, on a CPU */
} gauge;

static double sampled_work(const gauge *gauge, const epoch_load *load)
{
    return load->seconds + load->events * gauge->engine_cost;
}

static double work_of(const gauge *gauge, const epoch_load *load)
{
    return gauge->is_busy ? sampled_work(gauge, load) : load->measured;
}

static double standard_work(const gauge *gauge, const epoch_load *load)
{
    return load->standard + load->events * gauge->engine_cost;
}

static double slowness(const gauge *gauge, const epoch_load *load)
{
    return work_of(gauge, load) / standard_work(gauge, load);
}

static double engine_cost_in(const epoch_load *load)
{
    return (load->measured - load->seconds) / load->events;
}

/* Whether the same events take the workers no more different times than their CPUs can explain. */
static bool may_be_drift(const gauge *gauge, const epoch_load *row, uint32_t workers)
{
    const epoch_load *quickest = NULL;
    const epoch_load *slowest = NULL;
    for (const epoch_load *load = row; load < row + workers; load++) {
        if (standard_work(gauge, load) <= 0)
            continue;
        quickest =
            quickest == NULL || slowness(gauge, load) < slowness(gauge, quickest) ? load : quickest;
        slowest =
            slowest == NULL || slowness(gauge, load) > slowness(gauge, slowest) ? load : slowest;
    }
    if (slowest == NULL || quickest == NULL)
        return false;
    bool is_engine_slower =
        !gauge->is_busy && engine_cost_in(slowest) > ENGINE_DRIFT * engine_cost_in(quickest);
    return slowness(gauge, slowest) <
           (is_engine_slower ? GREATEST_DRIFT : CPU_DRIFT) * slowness(gauge, quickest);
}

/* If so, their work is evened out. Leaves it in `measured`, and returns what that took off the
 * busiest. */
static double allow_for_drift(const gauge *gauge, epoch_load *row, uint32_t workers)
{
    double work = 0;
    double standard = 0;
    for (const epoch_load *load = row; load < row + workers; load++) {
        work += work_of(gauge, load);
        standard += standard_work(gauge, load);
    }
    double before = 0;
    double after = 0;
    bool is_drift = may_be_drift(gauge, row, workers);
    for (const epoch_load *load = row; load < row + workers; load++) {
        before = fmax(before, work_of(gauge, load));
        after = fmax(after, is_drift ? standard_work(gauge, load) * work / standard : INFINITY);
    }
    for (epoch_load *load = row; load < row + workers; load++)
        load->measured =
            after < before ? standard_work(gauge, load) * work / standard : work_of(gauge, load);
    return fmax(0, before - after);
}

static void shape_workers(epochs *epochs, const gauge *gauge, load_shape *shape)
{
    uint32_t workers = epochs->config->workers;
    double stretches = 0;
    for (uint32_t epoch = 0; epoch < EPOCHS; epoch++) {
        epoch_load *row = row_of(epochs, epoch);
        shape->speed += allow_for_drift(gauge, row, workers);
        double most = 0;
        for (uint32_t worker = 0; worker < workers; worker++)
            most = fmax(most, row[worker].measured);
        stretches += most;
    }
    shape->least_work = INFINITY;
    for (uint32_t worker = 0; worker < workers; worker++) {
        double work = 0;
        for (uint32_t epoch = 0; epoch < EPOCHS; epoch++)
            work += row_of(epochs, epoch)[worker].measured;
        shape->mean_work += work / workers;
        shape->busiest = work > shape->most_work ? worker : shape->busiest;
        shape->idlest = work < shape->least_work ? worker : shape->idlest;
        shape->most_work = fmax(shape->most_work, work);
        shape->least_work = fmin(shape->least_work, work);
    }
    shape->imbalance = shape->most_work - shape->mean_work;
    shape->moving = fmax(0, stretches - shape->most_work);
}

/* The time that one stretch takes, if a worker that has run out of blocks steals the next. */
static double longest_load(const epochs *epochs, const gauge *gauge, const epoch_load *clusters,
                           simple_layout layout, double *all)
{
    double sum = 0;
    double most = 0;
    double squares = 0;
    for (uint32_t cluster = 0; cluster < clusters_of(epochs, layout); cluster++) {
        double work = sampled_work(gauge, &clusters[cluster]);
        sum += work;
        squares += work * work;
        most = fmax(most, work);
    }
    *all += sum;
    uint32_t workers = usable_workers(epochs->config);
    /* The others wait for half of the last block, on average. */
    return layout != STOLEN_BLOCKS || sum == 0
               ? most
               : fmax(most, sum / workers + squares / sum / 2 * (workers - 1) / workers);
}

static layout_figures shape_layout(const epochs *epochs, const gauge *gauge, simple_layout layout)
{
    double all = 0;
    double longest = 0;
    for (uint32_t epoch = 0; epoch < EPOCHS; epoch++)
        longest += longest_load(epochs, gauge, row_of(epochs, epoch) + first_column(epochs, layout),
                                layout, &all);
    uint32_t workers = usable_workers(epochs->config);
    double crossing = epochs->crossing[layout].cross_clusters / epochs->events;
    return (layout_figures){longest * workers / all,
                            layout == STOLEN_BLOCKS ? crossing * (workers - 1) / workers : crossing,
                            crossing};
}

load_shape epochs_conclude(epochs *epochs, const analysis *result)
{
    double handlers = handlers_time(result);
    if (!(epochs->events > 0 && handlers > 0 && result->wall > 0))
        return (load_shape){0};
    gauge gauge = {analysis_crowding(result) >= BUSY_MACHINE * result->wall,
                   (analysis_work_on_cpu(result) - handlers) / epochs->events};
    join_short_epochs(epochs);
    load_shape shape = {.is_known = true};
    shape_workers(epochs, &gauge, &shape);
    for (simple_layout layout = 0; layout < SIMPLE_LAYOUTS; layout++)
        shape.layouts[layout] = shape_layout(epochs, &gauge, layout);
    double mean = handlers / epochs->events;
    double variance = fmax(0, epochs->squares / epochs->events - mean * mean);
    shape.cost_spread = 1 + variance / pow(mean + gauge.engine_cost, 2);
    return shape;
}
