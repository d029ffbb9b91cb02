#include <string.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/cli/output/progress.h"
#include "analysis/cli/output/tuning.h"
#include "analysis/cli/prepare.h"
#include "analysis/cli/process/crash.h"
#include "analysis/cli/process/signals.h"
#include "analysis/cli/results/ending.h"
#include "analysis/cli/results/rows.h"
#include "analysis/sweep/launch/invocation.h"
#include "core/base/system/child.h"
#include "core/base/system/machine.h"
#include "core/base/system/output_file.h"
#include "core/base/text/words.h"
#include "core/protocols/protocols.h"

/* The launched processes do the run, and the first of them prints. */
static int launch(const arguments *arguments, run *run, failure *failure)
{
    const process_group *group = settings_backend(&run->settings)->processes;
    invocation invocation = {0};
    int exit_status = 0;
    status status = invocation_make(&invocation, arguments, run->settings.calibration, failure);
    const char *tasks = getenv("SLURM_STEP_NUM_TASKS");
    if (tasks != NULL && strcmp(tasks, "1") != 0)
        warn("srun did not connect its tasks, so each does a whole run of its own; give it "
             "--mpi=pmix");
    network_free(&run->network);
    if (status == STATUS_OK)
        status = group->launch(invocation.command, run->layout.workers, signals_catch(),
                               &exit_status, failure);
    invocation_free(&invocation);
    if (status == STATUS_OK && exit_status > STATUS_BAD_INPUT && signals_exit_status(0) == 0 &&
        !crash_was_reported(exit_status))
        status = give_up(failure, "a process of the run %s", child_describe_end(exit_status).text);
    return status != STATUS_OK ? (int)status : signals_exit_status(exit_status);
}

/* A quota says nothing of the workers on other hosts. */
static void warn_of_crowding(uint32_t workers, const layout *layout, bool adapts)
{
    uint32_t cpus = layout->cpus;
    uint32_t allowed = cpus_within_quota(cpus, layout->cpu_quota);
    if (workers > allowed && allowed < cpus && cpus == (uint32_t)CPU_COUNT(&layout->cpu_set))
        warn("%u workers share a CPU quota of %g, and will stand still whenever it runs out; try "
             "--workers %u",
             workers, layout->cpu_quota, allowed);
    else if (workers > cpus)
        warn("%u workers share %u CPU%s, so the run %s slower than with --workers %u", workers,
             cpus, plural(cpus), adapts ? "may be" : "will be", cpus);
}

static void warn_of_silent_model(const arguments *arguments, const run *run)
{
    const option *saving = settings_option("--saving");
    if (saving != NULL && was_given(arguments, saving->name) &&
        protocol_takes(settings_protocol(&run->settings), saving) &&
        !network_announces(&run->network) &&
        strcmp(protocol_option_get(&run->settings, saving).choice->name, "full") != 0)
        warn("every state is saved in full, since the model does not call ls_announce_changes");
}

static void warn_of_fixed_mapping(const arguments *arguments, const settings *in_force)
{
    if (was_given(arguments, "--mapping") && arguments->settings.mapping != in_force->mapping &&
        settings_backend(in_force)->own_protocol == NULL)
        warn("--mapping %s needs protocol %s, a backend of threads and no --threshold; this run "
             "uses %s",
             arguments->settings.mapping->name, protocols[0]->name, in_force->mapping->name);
}

static void warn_of_replications(const arguments *arguments, const run *run,
                                 const replications *done)
{
    replication_plan plan = {arguments->replications, arguments->precision, 0};
    if (done->cold > 0)
        warn("%u of the %u replications ended within the warm-up, and count for nothing",
             done->cold, done->count);
    for (size_t i = 0; arguments->precision > 0 && i < run->network.chosen_count; i++) {
        if (!replications_are_precise(&done->chosen[i], plan))
            warn("%u replications did not reach the precision for %s; %s", done->count,
                 run->network.chosen[i].name,
                 done->chosen[i].count == 0  ? "none has observed it"
                 : done->chosen[i].mean == 0 ? "its mean is still 0"
                                             : "raise --replications");
    }
}

static void warn_of_results(const arguments *arguments, const results *results)
{
    const results_request *request = results->request;
    bool is_interrupted = results->run->outcome.stop == STOP_INTERRUPTED;
    if (arguments->json || request->is_csv)
        ending_warn(results);
    ending_warn_of_unread(results);
    if (request->is_csv && is_interrupted)
        warn("interrupted; the statistics cover only a part of the run");
    if (request->interval > 0 && results_interval(results) > request->interval)
        warn("--series %g would have given over %s points, so the interval is %g",
             request->interval, words_count(MOST_SERIES_POINTS).text, results_interval(results));
    if (results->replications != NULL && !is_interrupted)
        warn_of_replications(arguments, results->run, results->replications);
    if (results->run->network.merged_count == 0 &&
        (results->run->settings.wanted.distributions || results->run->settings.wanted.series))
        warn("the model has no statistics to give quantiles, histograms or series of");
}

static status print(const arguments *arguments, const run *run, const replications *replications,
                    failure *failure)
{
    group_total *own =
        replications == NULL ? groups_total(&run->network, run->outcome.statistics) : NULL;
    results results = {run, replications, &arguments->results,
                       replications != NULL ? replications->groups : own};
    if (results.groups == NULL)
        return out_of_memory(failure);
    status status = STATUS_OK;
    if (arguments->json) {
        status = results_json(&results, stdout, failure);
    } else if (arguments->results.is_csv) {
        results_csv(&results, stdout);
    } else {
        results_text(&results, stdout);
        tuning_hint(run, stdout);
    }
    warn_of_results(arguments, &results);
    if (status == STATUS_OK && arguments->results.page != NULL)
        status = results_page(&results, failure);
    free(own);
    return status;
}

static status execute(const arguments *arguments, run *run, monitor *monitor, failure *failure)
{
    bool speaks = run->layout.process == 0;
    progress progress = {0};
    if (speaks) {
        warn_of_model(run);
        warn_of_idle_options(&run->settings);
        warn_of_silent_model(arguments, run);
        warn_of_fixed_mapping(arguments, &run->settings);
        warn_of_crowding(run->layout.workers, &run->layout,
                         ((const mapper *)run->settings.mapping)->adapter != NULL);
        progress_start(&progress, monitor, "time", run->settings.end);
    }
    status status = run_execute(run, monitor, failure);
    progress_stop(&progress);
    return status == STATUS_OK && speaks ? print(arguments, run, NULL, failure) : status;
}

static status execute_many(const arguments *arguments, run *run, monitor *monitor, failure *failure)
{
    uint32_t workers = arguments->settings.workers > 0
                           ? arguments->settings.workers
                           : cpus_within_quota(run->layout.cpus, run->layout.cpu_quota);
    if (arguments->settings.backend == run->settings.backend && arguments->settings.workers == 0)
        workers = 1;
    else if (was_given(arguments, "--backend") &&
             arguments->settings.backend != run->settings.backend)
        warn("--backend is ignored: each worker runs whole replications on the sequential "
             "simulator");
    warn_of_model(run);
    warn_of_crowding(workers, &run->layout, false);
    progress progress;
    replications replications;
    progress_start(&progress, monitor, "replication", arguments->replications);
    status status =
        replicate(run, (replication_plan){arguments->replications, arguments->precision, workers},
                  monitor, &replications, failure);
    progress_stop(&progress);
    if (status == STATUS_OK)
        status = print(arguments, run, &replications, failure);
    replications_free(&replications);
    return status;
}

static int carry_out(const arguments *arguments, run *run, monitor *monitor, failure *failure)
{
    /* One process of several could not stop the others here; their launcher has checked. */
    if (arguments->results.page != NULL && run->layout.processes == 1)
        TRY(results_page_check(&arguments->results, failure));
    if (run_needs_launch(run))
        return launch(arguments, run, failure);
    TRY((arguments->replications > 0 ? execute_many : execute)(arguments, run, monitor, failure));
    return run->outcome.stop == STOP_INTERRUPTED ? signals_exit_status(0) : 0;
}

static int run_model(arguments *arguments, failure *failure)
{
    const process_group *group = settings_backend(&arguments->settings)->processes;
    monitor *monitor = signals_catch();
    prepared prepared;
    int exit_status = (int)prepare_from(arguments, &prepared, failure);
    if (exit_status == 0)
        exit_status = carry_out(arguments, &prepared.run, monitor, failure);
    if (group != NULL && group->is_member()) {
        /* A launcher kills the rest once one process exits with an error. So only the first does,
         * which is also the one that prints. */
        if (prepared.run.layout.process > 0) {
            *failure = (struct failure){STATUS_OK, ""};
            exit_status = 0;
        }
        if (exit_status == 0)
            exit_status = (int)flush_output(failure);
        fflush(stdout);
        group->leave();
    }
    prepared_free(&prepared);
    return exit_status;
}

const command run_command = {
    .choice = {"run", "simulate a model and print its statistics"},
    .usage = "lockstep run MODEL [OPTIONS]\n" MODEL_KINDS,
    .example = "lockstep run factory --backend cilk --workers 2 --grain 1us -p lines=10",
    .takes_settings = true,
    .takes_run_options = true,
    .operand_name = "the model",
    .most_operands = 1,
    .run = run_model,
};
