/* <lockstep/simulation.h>: a run behind an opaque handle. */
#include <lockstep/simulation.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/text/number.h"
#include "core/engine/model/lp_directory.h"
#include "core/run/options.h"
#include "core/run/run.h"

struct ls_simulation {
    monitor monitor;
    settings settings;
    arena values;    /* the options' texts */
    failure refusal; /* the first bad option, which stands for good */
    failure error;
    run run;
    bool has_results;
    lp_directory directory; /* made on first use */
};

ls_simulation *ls_simulation_create_for(const ls_model *model, uint32_t api_version)
{
    ls_simulation *simulation = allocate_lines(1, sizeof *simulation);
    if (simulation == NULL)
        return NULL;
    simulation->settings = settings_default();
    simulation->settings.model = model;
    model_check(model, api_version, &simulation->refusal);
    return simulation;
}

static void forget_results(ls_simulation *simulation)
{
    lp_directory_free(&simulation->directory);
    run_free(&simulation->run);
    simulation->directory = (lp_directory){0};
    simulation->run = (run){0};
    simulation->has_results = false;
}

void ls_simulation_destroy(ls_simulation *simulation)
{
    if (simulation == NULL)
        return;
    forget_results(simulation);
    settings_free(&simulation->settings);
    arena_free(&simulation->values);
    free(simulation);
}

static status set(ls_simulation *simulation, const char *name, const char *value, failure *failure)
{
    if (name == NULL || value == NULL)
        return reject(failure, "an option needs a name and a value");
    char dashed[256];
    snprintf(dashed, sizeof dashed, "--%s", name);
    suggestion suggestion = suggestion_start(dashed);
    const option *option = settings_option_find(dashed, &suggestion);
    if (option == NULL)
        return reject_unknown(&suggestion, "option", failure);
    const char *kept = arena_copy_text(&simulation->values, value);
    return kept != NULL ? settings_apply(&simulation->settings, option, kept, failure)
                        : out_of_memory(failure);
}

ls_status ls_simulation_set(ls_simulation *simulation, const char *option, const char *value)
{
    simulation->error = (failure){STATUS_OK, ""};
    locale_t callers = use_plain_numbers();
    status status = set(simulation, option, value, &simulation->error);
    uselocale(callers);
    if (simulation->refusal.status == STATUS_OK)
        simulation->refusal = simulation->error;
    return (ls_status)status;
}

void ls_simulation_set_log(ls_simulation *simulation, ls_log_sink *sink, void *argument)
{
    simulation->settings.log_sink = sink;
    simulation->settings.log_argument = argument;
}

static status run_once(ls_simulation *simulation)
{
    const settings *settings = &simulation->settings;
    run *run = &simulation->run;
    TRY(run_prepare(run, settings, &simulation->error));
    if (run_needs_launch(run))
        return reject(&simulation->error, "for the %s backend, start this program with mpirun",
                      settings->backend->name);
    for (size_t i = 0;
         settings->log_sink != NULL && run->layout.process == 0 && i < run->network.warning_count;
         i++)
        settings->log_sink(settings->log_argument, 0, NULL, run->network.warnings[i]);
    return run_execute(run, &simulation->monitor, &simulation->error);
}

/* MPI is started once for a process, and for one thread. */
static status run_in_turn(ls_simulation *simulation)
{
    static atomic_flag group_is_busy = ATOMIC_FLAG_INIT;
    if (settings_backend(&simulation->settings)->processes == NULL)
        return run_once(simulation);
    if (atomic_flag_test_and_set(&group_is_busy))
        return reject(&simulation->error, "only one simulation at a time can run on %s",
                      simulation->settings.backend->name);
    status status = run_once(simulation);
    atomic_flag_clear(&group_is_busy);
    return status;
}

ls_status ls_simulation_run(ls_simulation *simulation)
{
    forget_results(simulation);
    simulation->error = simulation->refusal;
    locale_t callers = use_plain_numbers();
    status status = simulation->refusal.status != STATUS_OK ? simulation->refusal.status
                                                            : run_in_turn(simulation);
    uselocale(callers);
    simulation->has_results = status == STATUS_OK;
    simulation->monitor.interrupt = false;
    return (ls_status)status;
}

void ls_simulation_interrupt(ls_simulation *simulation)
{
    simulation->monitor.interrupt = true;
}

const char *ls_simulation_error(const ls_simulation *simulation)
{
    return simulation->error.message;
}

uint64_t ls_simulation_events(const ls_simulation *simulation)
{
    return simulation->has_results ? simulation->run.outcome.events : 0;
}

uint64_t ls_simulation_digest(const ls_simulation *simulation)
{
    return simulation->has_results ? simulation->run.outcome.digest : 0;
}

const char *ls_simulation_stop_reason(const ls_simulation *simulation)
{
    return simulation->has_results ? stop_reason_name(simulation->run.outcome.stop) : NULL;
}

uint32_t ls_simulation_process(const ls_simulation *simulation)
{
    return simulation->run.layout.process;
}

static status find_statistic(ls_simulation *simulation, const char *name, figures *figures,
                             failure *failure)
{
    const network *network = &simulation->run.network;
    const char *dot = name != NULL ? strrchr(name, '.') : NULL;
    if (!simulation->has_results)
        return reject(failure, "there are no results; run the simulation first");
    if (dot == NULL)
        return reject(failure, "a statistic is called <LP name>.<metric>");
    if (simulation->directory.groups == NULL && !lp_directory_init(&simulation->directory, network))
        return out_of_memory(failure);
    lp_name owner;
    ls_lp_id lp = 0;
    snprintf(owner.text, sizeof owner.text, "%.*s", (int)(dot - name), name);
    TRY(lp_directory_find(&simulation->directory, owner.text, &lp, failure));

    const lp_group *group = network_group(network, lp);
    suggestion suggestion = suggestion_start(dot + 1);
    for (uint32_t i = 0; i < group->metric_count; i++) {
        const ls_metric *metric = &group->metrics[i];
        if (strcmp(metric->name, dot + 1) == 0) {
            *figures = statistic_figures(
                &simulation->run.outcome.statistics[group_statistic(group, lp) + i],
                metric->kind == LS_LEVEL);
            return STATUS_OK;
        }
        suggestion_add(&suggestion, metric->name);
    }
    return reject_unknown(&suggestion, "metric", failure);
}

double ls_simulation_statistic(ls_simulation *simulation, const char *name, ls_figure figure)
{
    figures found;
    simulation->error = (failure){STATUS_OK, ""};
    if (find_statistic(simulation, name, &found, &simulation->error) != STATUS_OK)
        return NAN;
    const double values[] = {[LS_COUNT] = (double)found.count,
                             [LS_MEAN] = found.mean,
                             [LS_MIN] = found.min,
                             [LS_MAX] = found.max,
                             [LS_STDDEV] = found.deviation};
    if ((size_t)figure < COUNT_OF(values))
        return values[figure];
    failure_set(&simulation->error, STATUS_BAD_INPUT, "this Lockstep has no figure %d",
                (int)figure);
    return NAN;
}
