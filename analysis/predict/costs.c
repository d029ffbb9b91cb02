#include "analysis/predict/costs.h"

#include <stdlib.h>

#include "analysis/sweep/launch/child_output.h"
#include "analysis/sweep/launch/invocation.h"
#include "core/base/system/machine.h"
#include "core/base/text/number.h"
#include "core/models/built_in.h"
#include "core/protocols/protocols.h"
#include "core/run/options.h"
#include "core/run/run.h"

enum {
    REPEATS = 7,
    THIN_STEPS = 2000,
    THICK_STEPS = 200,
    CLUSTERS = 8, /* for each worker, as are the next two */
    FEW_LPS = 4,
    MANY_EVENTS = 512,
    COPIED_BYTES = 64 << 10,
    COPIES = 256 /* which do not all fit a cache */
};

static const protocol_costs typical_protocol_costs = {100e-9, 20e-9, 0.05e-9};

/* In a thin step every LP handles one event. In a thick one half of them do, at times that differ
 * as a model's would, since sorting equal times costs more when they come from several senders. */
typedef struct trial {
    uint32_t lps; /* for each worker */
    uint32_t clusters;
    bool mails;
    uint32_t steps;
} trial;

enum {
    EMPTY,
    BARE,
    CLUSTERED,
    FEW,
    FEW_MAILED,
    MANY,
    MANY_MAILED,
    TRIAL_COUNT
};

static const trial trials[TRIAL_COUNT] = {
    [EMPTY] = {1, 1, false, 0},
    [BARE] = {1, 1, false, THIN_STEPS},
    [CLUSTERED] = {CLUSTERS, CLUSTERS, false, THIN_STEPS},
    [FEW] = {FEW_LPS, 1, false, THIN_STEPS},
    [FEW_MAILED] = {FEW_LPS, 1, true, THIN_STEPS},
    [MANY] = {2 * MANY_EVENTS, 1, false, THICK_STEPS},
    [MANY_MAILED] = {2 * MANY_EVENTS, 1, true, THICK_STEPS},
};

static status time_trial(const settings *how, const trial *trial, double *seconds,
                         uint32_t *process, failure *failure)
{
    char lps[32];
    snprintf(lps, sizeof lps, "lps=%u", trial->lps * how->workers);
    bool is_thick = trial->steps == THICK_STEPS;
    const char *assignments[] = {lps, is_thick ? "mean=2" : "mean=1", "lookahead=1",
                                 trial->mails ? "remote=1" : "remote=1e-300"};
    settings settings = settings_default();
    if (settings_protocol(how)->traits.is_optimistic) {
        settings.protocol = how->protocol;
        memcpy(settings.of_protocols, how->of_protocols, sizeof settings.of_protocols);
    }
    settings.model = &phold_model;
    settings.assignments = assignments;
    settings.assignment_count = COUNT_OF(assignments);
    settings.backend = how->backend;
    settings.mapping = &auto_mapper.choice;
    settings.workers = how->workers;
    settings.wait = how->wait;
    settings.threshold = settings_backend(how)->thread_per_cluster && how->threshold == 0
                             ? 0
                             : trial->lps / trial->clusters;
    settings.end = trial->steps;
    run run;
    status status = run_prepare(&run, &settings, failure);
    if (status == STATUS_OK)
        status = run_execute(&run, &(monitor){0}, failure);
    *seconds = (double)run.outcome.wall_ns * 1e-9;
    *process = run.layout.process;
    run_free(&run);
    return status;
}

static double median_of(double *samples)
{
    qsort(samples, REPEATS, sizeof *samples, compare_reals);
    return samples[REPEATS / 2];
}

status costs_measure(const settings *how, backend_costs *costs, uint32_t *process, failure *failure)
{
    const backend *backend = settings_backend(how);
    uint32_t workers = how->workers;
    double samples[TRIAL_COUNT][REPEATS];
    double step[TRIAL_COUNT];
    for (size_t repeat = 0; repeat < REPEATS; repeat++) {
        for (size_t i = 0; i < TRIAL_COUNT; i++)
            TRY(time_trial(how, &trials[i], &samples[i][repeat], process, failure));
    }
    double start = median_of(samples[EMPTY]);
    for (size_t i = 0; i < TRIAL_COUNT; i++)
        step[i] = i == EMPTY ? 0 : fmax(0, median_of(samples[i]) - start) / trials[i].steps;
    *costs = (backend_costs){backend,
                             workers,
                             .balances = backend->clusters_per_worker > 1 ||
                                         (backend->thread_per_cluster && how->threshold > 0),
                             .start = start,
                             .step = step[BARE],
                             .cluster = fmax(0, step[CLUSTERED] - step[BARE]) / (CLUSTERS - 1)};
    if (workers == 1)
        return STATUS_OK;
    /* With few events a step brings a parcel from some of the others, and with many from all. */
    double crossing = 1 - 1.0 / workers;
    double few_parcels = (workers - 1) * (1 - pow(crossing, FEW_LPS));
    double many_parcels = (workers - 1) * (1 - pow(crossing, MANY_EVENTS));
    double few = fmax(0, step[FEW_MAILED] - step[FEW]);
    costs->message = fmax(0, step[MANY_MAILED] - step[MANY] - few / few_parcels * many_parcels) /
                     (MANY_EVENTS * crossing);
    costs->parcel = fmax(0, few - costs->message * FEW_LPS * crossing) / few_parcels;
    return STATUS_OK;
}

/* What the trial takes more under an optimistic protocol, on one worker. */
static status time_optimism(const trial *trial, const char *optimism, double *seconds,
                            failure *failure)
{
    settings ways[2] = {settings_default(), settings_default()};
    ways[0].workers = ways[1].workers = 1;
    const choice *const *row = protocols;
    while (*row != NULL && !protocol_takes((const protocol *)*row, settings_option("--optimism")))
        row++;
    *seconds = 0;
    if (*row == NULL)
        return STATUS_OK;
    ways[1].protocol = *row;
    TRY(settings_apply(&ways[1], settings_option("--optimism"), optimism, failure));
    double extras[REPEATS];
    for (size_t repeat = 0; repeat < REPEATS; repeat++) {
        double plain = 0;
        TRY(time_trial(&ways[0], trial, &plain, &(uint32_t){0}, failure));
        TRY(time_trial(&ways[1], trial, &extras[repeat], &(uint32_t){0}, failure));
        extras[repeat] -= plain;
    }
    *seconds = fmax(0, median_of(extras));
    return STATUS_OK;
}

static status time_copying(double *seconds_per_byte, failure *failure)
{
    char *memory = allocate_lines(COPIES, COPIED_BYTES);
    if (memory == NULL)
        return out_of_memory(failure);
    double samples[REPEATS];
    for (size_t repeat = 0; repeat < REPEATS; repeat++) {
        uint64_t began = clock_wall();
        for (size_t i = 0; i < COPIES; i++)
            memcpy(memory + i * COPIED_BYTES, memory + (i + COPIES / 2) % COPIES * COPIED_BYTES,
                   COPIED_BYTES);
        __asm__ volatile("" : : "r"(memory) : "memory"); /* so the copies are made */
        samples[repeat] = (double)(clock_wall() - began) * 1e-9 / COPIES / COPIED_BYTES;
    }
    free(memory);
    *seconds_per_byte = median_of(samples);
    return STATUS_OK;
}

/* With no optimism, each event of the bare trial has a turn of its own. */
status cost_table_measure_protocols(cost_table *table, failure *failure)
{
    protocol_costs *costs = &table->of_protocols;
    double thick = 0;
    double thin = 0;
    TRY(time_optimism(&trials[MANY], "auto", &thick, failure));
    TRY(time_optimism(&trials[BARE], "0", &thin, failure));
    costs->history = fmax(1e-9, thick / (THICK_STEPS * MANY_EVENTS));
    costs->turn = fmax(0, thin / THIN_STEPS - costs->history);
    return time_copying(&costs->byte, failure);
}

cost_table cost_table_typical(backend_costs rows[3], const backend *backend)
{
    bool is_apart = backend->processes != NULL;
    bool balances = backend->clusters_per_worker > 1;
    rows[0] = (backend_costs){(const struct backend *)backends[0], 1, .step = 30e-9};
    rows[1] = (backend_costs){backend, 1, balances, .step = 30e-9, .cluster = 100e-9};
    rows[2] = (backend_costs){backend,
                              2,
                              balances,
                              130e-6,
                              is_apart ? 800e-9 : 400e-9,
                              100e-9,
                              250e-9,
                              is_apart ? 55e-9 : 25e-9,
                              typical_protocol_costs};
    return (cost_table){rows, 3, 3, 2, typical_protocol_costs};
}

static bool cost_table_add(cost_table *table, const backend_costs *costs)
{
    if (!ARRAY_RESERVE(table->rows, table->capacity, table->count + 1))
        return false;
    table->rows[table->count++] = *costs;
    return true;
}

void cost_table_to_json(const cost_table *table, json_stream *stream)
{
    json_stream_put(stream, "cpus", json_count(table->cpus));
    if (cost_table_has_protocols(table))
        json_stream_put(stream, "protocol_costs",
                        JSON_OBJECT({"turn_seconds", json_figure(table->of_protocols.turn)},
                                    {"history_seconds", json_figure(table->of_protocols.history)},
                                    {"byte_seconds", json_figure(table->of_protocols.byte)}));
    json_stream_open(stream, "costs", '[');
    for (size_t i = 0; i < table->count; i++) {
        const backend_costs *row = &table->rows[i];
        json_stream_put(stream, NULL,
                        JSON_OBJECT({"backend", json_string(row->backend->choice.name)},
                                    {"workers", json_count(row->workers)},
                                    {"start_seconds", json_figure(row->start)},
                                    {"step_seconds", json_figure(row->step)},
                                    {"cluster_seconds", json_figure(row->cluster)},
                                    {"parcel_seconds", json_figure(row->parcel)},
                                    {"message_seconds", json_figure(row->message)}));
    }
    json_stream_close(stream, ']');
}

static status read_protocol_costs(json_t *object, protocol_costs *costs, failure *failure)
{
    json_error_t error;
    if (object == NULL)
        return STATUS_OK;
    if (json_unpack_ex(object, &error, 0, "{sF sF sF}", "turn_seconds", &costs->turn,
                       "history_seconds", &costs->history, "byte_seconds", &costs->byte) != 0)
        return reject(failure, "its protocol_costs: %s", error.text);
    if (fmin(costs->turn, costs->byte) < 0 || costs->history <= 0 ||
        fmax(costs->turn, fmax(costs->history, costs->byte)) > 1)
        return reject(failure, "its protocol_costs have a value out of range");
    return STATUS_OK;
}

status cost_table_from_json(cost_table *table, const json_t *object, failure *failure)
{
    const json_t *rows = json_object_get(object, "costs");
    json_int_t cpus = json_integer_value(json_object_get(object, "cpus"));
    if (!json_is_array(rows) || cpus < 1 || cpus > UINT32_MAX)
        return reject(failure, "it is not the output of `lockstep costs --json`");
    table->cpus = (uint32_t)cpus;
    TRY(read_protocol_costs(json_object_get(object, "protocol_costs"), &table->of_protocols,
                            failure));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        backend_costs row = {0};
        const char *name = NULL;
        json_int_t workers = 0;
        json_error_t error;
        if (json_unpack_ex(json_array_get(rows, i), &error, 0, "{ss sI sF sF sF sF sF}", "backend",
                           &name, "workers", &workers, "start_seconds", &row.start, "step_seconds",
                           &row.step, "cluster_seconds", &row.cluster, "parcel_seconds",
                           &row.parcel, "message_seconds", &row.message) != 0)
            return reject(failure, "row %zu of its costs: %s", i + 1, error.text);
        if (workers < 1 || workers > MOST_WORKERS ||
            fmin(fmin(row.start, row.step), fmin(fmin(row.cluster, row.parcel), row.message)) < 0)
            return reject(failure, "row %zu of its costs has a value out of range", i + 1);
        row.workers = (uint32_t)workers;
        row.backend = (const backend *)choice_find(backends, "backend", name, failure);
        if (row.backend == NULL)
            return STATUS_BAD_INPUT;
        row.balances = row.backend->clusters_per_worker > 1;
        if (!cost_table_add(table, &row))
            return out_of_memory(failure);
    }
    return STATUS_OK;
}

status costs_command_line(invocation *invocation, const backend *backend, uint32_t workers,
                          bool json, failure *failure)
{
    TRY(invocation_start(invocation, "costs", failure));
    invocation_add(invocation, "--backend=%s", backend->choice.name);
    invocation_add(invocation, "--workers=%u", workers);
    if (json)
        invocation_add(invocation, "--json");
    return invocation_check(invocation, failure);
}

static status measure_elsewhere(cost_table *table, const backend *backend, uint32_t workers,
                                failure *failure)
{
    invocation invocation = {0};
    child_output captured = {0};
    status status = costs_command_line(&invocation, backend, workers, true, failure);
    if (status == STATUS_OK)
        status = child_output_capture(&captured, invocation.command, NULL, failure);
    uint32_t cpus = table->cpus;
    if (status == STATUS_OK)
        status = captured.result != NULL ? cost_table_from_json(table, captured.result, failure)
                                         : give_up(failure, "%s", captured.complaint);
    table->cpus = cpus;
    child_output_free(&captured);
    invocation_free(&invocation);
    return status;
}

status cost_table_measure(cost_table *table, const settings *how, failure *failure)
{
    const backend *backend = settings_backend(how);
    uint32_t workers = how->workers;
    table->cpus = machine_cpu_count();
    backend_costs costs;
    for (size_t i = 0; i < table->count; i++) {
        if (table->rows[i].backend == backend && table->rows[i].workers == workers)
            return STATUS_OK;
    }
    if (backend->processes != NULL)
        return measure_elsewhere(table, backend, workers, failure);
    TRY(costs_measure(how, &costs, &(uint32_t){0}, failure));
    return cost_table_add(table, &costs) ? STATUS_OK : out_of_memory(failure);
}

/* Threads meet in a time that grows with the logarithm of their number. Each process sends to every
 * other. */
bool cost_table_look_up(const cost_table *table, const backend *backend, uint32_t workers,
                        backend_costs *costs)
{
    const backend_costs *nearest = NULL;
    for (size_t i = 0; i < table->count; i++) {
        const backend_costs *row = &table->rows[i];
        if (row->backend == backend && row->workers <= workers &&
            (row->workers > 1 || workers == 1) &&
            (nearest == NULL || row->workers > nearest->workers))
            nearest = row;
    }
    if (nearest == NULL)
        return false;
    *costs = *nearest;
    costs->workers = workers;
    costs->of_protocols =
        cost_table_has_protocols(table) ? table->of_protocols : typical_protocol_costs;
    if (workers == nearest->workers)
        return true;
    double peers = (workers - 1.0) / (nearest->workers - 1.0);
    costs->start *= peers;
    costs->step *= backend->processes != NULL ? peers : log2(workers) / log2(nearest->workers);
    return true;
}
