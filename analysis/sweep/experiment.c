#include "analysis/sweep/experiment.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/report/json/json.h"
#include "analysis/sweep/launch/child_output.h"
#include "analysis/sweep/results_table.h"
#include "analysis/sweep/timing/race.h"
#include "core/base/system/machine.h"
#include "core/engine/lp/random.h"
#include "core/run/backend.h"
#include "probes/clocks/clock.h"

#define CSV_INTERVAL_NS 2000000000

typedef struct cell_state {
    uint32_t runs;
    uint32_t wanted; /* runs, as far as is known yet */
    size_t group;    /* the first of its paired rivals, or itself */
    double times[MOST_RACE_ROUNDS];
    double extra_seconds; /* that its runs beyond the usual number took, as processes */
    bool is_recorded;
    bool has_failed; /* since the experiment was taken up */
    double seconds;  /* that a run of it last took, its process included; 0 if unknown */
} cell_state;

typedef struct runner {
    experiment *experiment;
    cell_state *states;
    size_t *order;
    racer *racers;
    size_t count;
    size_t done;
    double recording_extra; /* seconds, beyond the run */
    uint64_t saved_at;
} runner;

static const json_t *cell_at(const runner *runner, size_t index)
{
    return json_array_get(runner->experiment->plan.cells, index);
}

static status command_of(const experiment *experiment, const json_t *cell, invocation *invocation,
                         failure *failure)
{
    json_int_t calibration =
        json_integer_value(json_object_get(experiment->logbook.heading, "calibration"));
    TRY(cell_command(cell, invocation, failure));
    if (experiment->fixes_mapping && cell_option(cell, "mapping") == NULL)
        invocation_add(invocation, "--mapping=auto");
    if (calibration > 0)
        invocation_add(invocation, "--calibration=%" JSON_INTEGER_FORMAT, calibration);
    invocation_add(invocation, "--log=off");
    invocation_add(invocation, "--brief");
    invocation_add(invocation, "--json");
    return invocation_check(invocation, failure);
}

/* Returns the jobs that are left. A cell that has not run is taken to be like the average. */
static size_t count_left(const runner *runner, double *seconds)
{
    double known_seconds = 0;
    size_t known = 0;
    for (size_t i = 0; i < runner->count; i++) {
        known_seconds += runner->states[i].seconds;
        known += runner->states[i].seconds > 0;
    }
    size_t left = 0;
    *seconds = 0;
    for (const cell_state *state = runner->states; state < runner->states + runner->count;
         state++) {
        size_t runs = state->runs < state->wanted ? state->wanted - state->runs : 0;
        size_t recordings = runner->experiment->records && !state->is_recorded;
        if (state->has_failed)
            continue;
        left += runs + recordings;
        *seconds += (double)(runs + recordings) *
                        (state->seconds > 0 ? state->seconds : known_seconds / (double)known) +
                    (double)recordings * runner->recording_extra;
    }
    return left;
}

/* Takes in an entry of the logbook, whether old or new. */
static void count_entry(runner *runner, const json_t *entry)
{
    cell_state *state = &runner->states[cell_index(entry, "cell")];
    const json_t *result = json_object_get(entry, "result");
    state->is_recorded |= json_object_get(entry, "analysis") != NULL;
    if (result == NULL)
        return;
    if (state->runs < MOST_RACE_ROUNDS)
        state->times[state->runs] = number_at(result, "wall_seconds");
    if (++state->runs > runner->experiment->repeat)
        state->extra_seconds += fmax(0, number_at(entry, "process_seconds"));
}

/* It depends on the logbook alone, so a race that is resumed goes on as it would have. */
static void plan_race(runner *runner, size_t group)
{
    const experiment *experiment = runner->experiment;
    size_t count = 0;
    double extra_seconds = 0;
    for (size_t index = group; index < runner->count; index++) {
        const cell_state *state = &runner->states[index];
        if (state->group != group || state->has_failed)
            continue;
        runner->order[count] = index;
        runner->racers[count++] = (racer){
            state->times, state->runs < MOST_RACE_ROUNDS ? state->runs : MOST_RACE_ROUNDS, false};
        extra_seconds += state->extra_seconds;
    }
    if (count == 0)
        return;
    race_state race = race_replay(runner->racers, count);
    bool goes_on =
        race.is_open && race.rounds < MOST_RACE_ROUNDS && extra_seconds < experiment->race_seconds;
    uint32_t rounds = (uint32_t)race.rounds + goes_on;
    for (size_t i = 0; i < count; i++)
        runner->states[runner->order[i]].wanted = runner->racers[i].is_slower ? 0
                                                  : rounds > experiment->repeat
                                                      ? rounds
                                                      : experiment->repeat;
}

/* Returns the most runs that any cell wants. */
static uint32_t plan_runs(runner *runner)
{
    uint32_t most = 0;
    for (size_t index = 0; index < runner->count; index++) {
        const cell_state *state = &runner->states[index];
        if (runner->experiment->race_seconds > 0 && state->group == index)
            plan_race(runner, index);
        most = state->wanted > most && !state->has_failed ? state->wanted : most;
    }
    return most;
}

/* Ends the job that provenance_begin began, and takes `entry` over. */
static status note(runner *runner, size_t index, json_t *entry, failure *failure)
{
    experiment *experiment = runner->experiment;
    status status = provenance_end(&experiment->provenance, cell_at(runner, index), entry, failure);
    if (status != STATUS_OK) {
        json_decref(entry);
        return status;
    }
    TRY(logbook_add(&experiment->logbook, entry, failure));
    count_entry(runner, entry);
    runner->states[index].has_failed = text_at(entry, "error") != NULL;
    double seconds = 0;
    size_t left = count_left(runner, &seconds);
    runner->done++;
    experiment->report(cell_at(runner, index), text_at(entry, "error"), runner->done,
                       runner->done + left, seconds);
    if (clock_wall() - runner->saved_at < CSV_INTERVAL_NS)
        return STATUS_OK;
    runner->saved_at = clock_wall();
    return results_table_write(&experiment->logbook, failure);
}

/* `captured` must be freed either way. */
static status launch(runner *runner, size_t index, child_output *captured, failure *failure)
{
    TRY(provenance_begin(&runner->experiment->provenance, cell_at(runner, index), failure));
    invocation invocation = {0};
    uint64_t began = clock_wall();
    status status = command_of(runner->experiment, cell_at(runner, index), &invocation, failure);
    if (status == STATUS_OK)
        status = child_output_capture(captured, invocation.command, runner->experiment->interrupt,
                                      failure);
    runner->states[index].seconds = (double)(clock_wall() - began) * 1e-9;
    invocation_free(&invocation);
    return status;
}

/* The chosen statistics become such too. Their names have a dot, which no other key has. */
static void keep_scalars(json_t *result)
{
    const char *key = NULL;
    json_t *value = NULL;
    void *next = NULL;
    json_object_foreach(json_object_get(result, "chosen"), key, value)
    {
        json_object_set(result, key, json_object_get(value, "value"));
    }
    json_object_foreach_safe(result, next, key, value)
    {
        if (json_is_object(value) || json_is_array(value) || strcmp(key, "format") == 0)
            json_object_del(result, key);
    }
}

static status time_cell(runner *runner, size_t index, failure *failure)
{
    child_output captured = {0};
    status status = launch(runner, index, &captured, failure);
    if (status == STATUS_OK && !*runner->experiment->interrupt) {
        bool worked = captured.result != NULL;
        keep_scalars(captured.result);
        status =
            note(runner, index,
                 JSON_OBJECT({"cell", json_count(index)},
                             {"round", json_count(runner->states[index].runs + 1)},
                             {"process_seconds", json_figure(runner->states[index].seconds)},
                             {worked ? "result" : "error", worked ? json_incref(captured.result)
                                                                  : json_text(captured.complaint)}),
                 failure);
    }
    child_output_free(&captured);
    return status;
}

static bool wants_run(const runner *runner, size_t index, uint32_t round)
{
    const cell_state *state = &runner->states[index];
    return !state->has_failed && state->runs < round && state->runs < state->wanted &&
           !*runner->experiment->interrupt;
}

/* One run that is thrown away for each backend, which brings its libraries into memory and the CPUs
 * up to speed. */
static status warm_up(runner *runner, failure *failure)
{
    json_t *warm = json_object();
    status status = warm != NULL ? STATUS_OK : out_of_memory(failure);
    for (size_t index = 0; status == STATUS_OK && index < runner->count; index++) {
        const char *backend = cell_option(cell_at(runner, index), "backend");
        backend = backend != NULL ? backend : "";
        if (!wants_run(runner, index, UINT32_MAX) || json_object_get(warm, backend) != NULL)
            continue;
        child_output captured = {0};
        json_object_set_new(warm, backend, json_true());
        status = launch(runner, index, &captured, failure);
        child_output_free(&captured);
    }
    json_decref(warm);
    return status;
}

/* Each round has its own order, so that a drift or a rhythm in the machine's speed favours no cell.
 * Paired rivals follow the first of them at once. */
static status run_round(runner *runner, uint32_t round, failure *failure)
{
    random_stream random = random_stream_make(round, 0);
    for (size_t i = 0; i < runner->count; i++) {
        size_t other = random_below(&random, (uint32_t)i + 1);
        runner->order[i] = runner->order[other];
        runner->order[other] = i;
    }
    for (size_t first = 0; first < runner->count; first++) {
        size_t group = runner->states[runner->order[first]].group;
        size_t end = runner->experiment->rivalry.is_paired ? runner->count : first + 1;
        for (size_t i = first; i < end; i++) {
            size_t index = runner->order[i];
            if (runner->states[index].group == group && wants_run(runner, index, round))
                TRY(time_cell(runner, index, failure));
        }
    }
    return STATUS_OK;
}

static uint32_t count_processes(const json_t *cell)
{
    const char *name = cell_option(cell, "backend");
    const char *workers = cell_option(cell, "workers");
    const choice *row =
        name != NULL ? choice_find(backends, "backend", name, &(failure){0}) : backends[0];
    if (row == NULL || ((const backend *)row)->processes == NULL)
        return 1;
    return workers != NULL ? (uint32_t)strtod(workers, NULL) : machine_cpu_count();
}

status experiment_record(experiment *experiment, const json_t *cell, recording wishes,
                         const char *name, trace_analysis *trace, failure *failure)
{
    char relative[64];
    snprintf(relative, sizeof relative, "traces/%s", name);
    file_path folder = logbook_path(&experiment->logbook, relative);
    invocation invocation = {0};
    remove_folder(folder.text);
    status status = command_of(experiment, cell, &invocation, failure);
    wishes.folder = folder.text;
    wishes.command = invocation.command;
    wishes.processes = count_processes(cell);
    wishes.interrupt = experiment->interrupt;
    wishes.is_silent = true;
    wishes.daemon = &experiment->daemon;
    if (status == STATUS_OK)
        status = record(&wishes, failure);
    invocation_free(&invocation);
    if (status == STATUS_OK && wishes.exit_status != 0)
        return give_up(failure, "the recorded run %s", child_describe_end(wishes.exit_status).text);
    return status == STATUS_OK ? analyse_trace(folder.text, trace, failure) : status;
}

/* NULL if out of memory. */
static json_t *summary_of(const analysis *analysis)
{
    char *text = NULL;
    FILE *out = open_memstream(&text, &(size_t){0});
    if (out == NULL)
        return NULL;
    json_stream stream = json_stream_start(out);
    json_summary(&stream, analysis, NULL);
    bool is_whole = json_stream_finish(&stream, &(failure){0}) == STATUS_OK;
    json_t *summary = fclose(out) == 0 && is_whole ? json_loads(text, 0, NULL) : NULL;
    free(text);
    return summary;
}

static status record_cell(runner *runner, size_t index, failure *failure)
{
    TRY(provenance_begin(&runner->experiment->provenance, cell_at(runner, index), failure));
    char name[32];
    snprintf(name, sizeof name, "%zu", index);
    trace_analysis trace = {0};
    struct failure cause;
    uint64_t began = clock_wall();
    bool worked = experiment_record(runner->experiment, cell_at(runner, index),
                                    runner->experiment->wishes, name, &trace, &cause) == STATUS_OK;
    runner->recording_extra =
        fmax(0, (double)(clock_wall() - began) * 1e-9 - runner->states[index].seconds);
    status status = STATUS_OK;
    if (!worked)
        failure_prefix(&cause, "recording");
    if (!*runner->experiment->interrupt)
        status = note(runner, index,
                      JSON_OBJECT({"cell", json_count(index)},
                                  {worked ? "analysis" : "error",
                                   worked ? summary_of(&trace.runs[0]) : json_text(cause.message)}),
                      failure);
    trace_analysis_free(&trace);
    return status;
}

static void take_up(runner *runner)
{
    const experiment *experiment = runner->experiment;
    for (size_t index = 0; index < runner->count; index++) {
        size_t group = experiment->rivalry.is_paired ? 0 : index;
        while (!cells_are_rivals(cell_at(runner, group), cell_at(runner, index),
                                 experiment->rivalry.group_key))
            group++;
        runner->states[index] = (cell_state){.wanted = experiment->repeat, .group = group};
    }
    for (size_t i = 0; i < json_array_size(experiment->logbook.entries); i++) {
        const json_t *entry = json_array_get(experiment->logbook.entries, i);
        count_entry(runner, entry);
        runner->done += text_at(entry, "error") == NULL;
    }
    plan_runs(runner);
}

static status run_all(runner *runner, failure *failure)
{
    experiment *experiment = runner->experiment;
    take_up(runner);
    experiment->is_refused =
        experiment->provenance.why_incomparable != NULL && count_left(runner, &(double){0}) > 0;
    if (experiment->is_refused)
        return STATUS_OK;
    TRY(warm_up(runner, failure));
    for (uint32_t round = 1; round <= plan_runs(runner); round++)
        TRY(run_round(runner, round, failure));
    for (size_t index = 0; experiment->records && index < runner->count && !*experiment->interrupt;
         index++) {
        if (!runner->states[index].is_recorded && !runner->states[index].has_failed)
            TRY(record_cell(runner, index, failure));
    }
    return STATUS_OK;
}

status experiment_run(experiment *experiment, failure *failure)
{
    size_t count = json_array_size(experiment->plan.cells);
    runner runner = {experiment,
                     calloc(count, sizeof(cell_state)),
                     calloc(count, sizeof(size_t)),
                     calloc(count, sizeof(racer)),
                     count,
                     .recording_extra = 0.5};
    status status = runner.states != NULL && runner.order != NULL && runner.racers != NULL
                        ? run_all(&runner, failure)
                        : out_of_memory(failure);
    free(runner.states);
    free(runner.order);
    free(runner.racers);
    return status;
}

void experiment_free(experiment *experiment)
{
    daemon_release(&experiment->daemon);
    provenance_free(&experiment->provenance);
    logbook_close(&experiment->logbook);
    plan_free(&experiment->plan);
}
