/* <lockstep/simulation.h>: a run behind an opaque handle. */
#include <lockstep/simulation.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/text/number.h"
#include "core/engine/statistics/chosen.h"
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
    lp_directory directory; /* both are made on first use */
    group_total *groups;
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
    free(simulation->groups);
    simulation->groups = NULL;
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

/* An LP goes before a group of its name, so that adding a group changes no answer. */
static status find_statistic(ls_simulation *simulation, const char *name, chosen_statistic *chosen,
                             failure *failure)
{
    const network *network = &simulation->run.network;
    struct failure cause;
    if (!simulation->has_results)
        return reject(failure, "there are no results; run the simulation first");
    if (simulation->directory.groups == NULL && !lp_directory_init(&simulation->directory, network))
        return out_of_memory(failure);
    if (statistic_find_of_lp(&simulation->directory, name, chosen, &cause) == STATUS_OK)
        return STATUS_OK;
    if (!statistic_find_of_group(network, name, chosen))
        return reject(failure, "%s", cause.message);
    if (simulation->groups == NULL)
        simulation->groups = groups_total(network, simulation->run.outcome.statistics);
    return simulation->groups != NULL ? STATUS_OK : out_of_memory(failure);
}

double ls_simulation_statistic(ls_simulation *simulation, const char *name, ls_figure figure)
{
    static const figure_kind kinds[] = {[LS_COUNT] = FIGURE_COUNT,
                                        [LS_MEAN] = FIGURE_MEAN,
                                        [LS_MIN] = FIGURE_MIN,
                                        [LS_MAX] = FIGURE_MAX,
                                        [LS_STDDEV] = FIGURE_STDDEV};
    chosen_statistic chosen;
    simulation->error = (failure){STATUS_OK, ""};
    if (find_statistic(simulation, name != NULL ? name : "", &chosen, &simulation->error) !=
        STATUS_OK)
        return NAN;
    if ((size_t)figure >= COUNT_OF(kinds)) {
        failure_set(&simulation->error, STATUS_BAD_INPUT, "this Lockstep has no figure %d",
                    (int)figure);
        return NAN;
    }
    chosen.figure = kinds[figure];
    return chosen_value(&chosen, &simulation->run.outcome, simulation->groups);
}
