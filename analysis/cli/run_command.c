#include <stdlib.h>

#include "analysis/cli/commands.h"
#include "analysis/cli/progress.h"
#include "analysis/cli/rerun.h"
#include "analysis/cli/results.h"
#include "analysis/cli/signals.h"

/* The launched processes do the run, and the first of them prints. */
static int launch(const arguments *arguments, run *run, failure *failure)
{
    const process_group *group = settings_backend(&run->settings)->processes;
    uint32_t count = run->layout.workers;
    rerun rerun;
    TRY(rerun_make(&rerun, arguments, run, failure));
    network_free(&run->network);
    progress_pass_on();
    int exit_status = 0;
    status status = group->launch(rerun.command, count, signals_catch(), &exit_status, failure);
    free(rerun.command);
    if (status == STATUS_OK && exit_status > STATUS_BAD_INPUT && signals_exit_status(0) == 0)
        status = give_up(failure, "a process of the run ended with status %d", exit_status);
    return status != STATUS_OK ? (int)status : signals_exit_status(exit_status);
}

static int execute(const arguments *arguments, run *run, monitor *monitor, failure *failure)
{
    const layout *layout = &run->layout;
    bool speaks = layout->process == 0;
    progress progress = {0};
    if (speaks && layout->workers > layout->cpus)
        warn("%u workers share %u CPU%s, so the run will be slower than with --workers %u",
             layout->workers, layout->cpus, layout->cpus == 1 ? "" : "s", layout->cpus);
    if (speaks)
        progress_start(&progress, monitor, run->settings.end);
    status status = run_execute(run, monitor, failure);
    progress_stop(&progress);
    TRY(status);
    if (speaks && arguments->json)
        TRY(results_json(run, stdout, failure));
    else if (speaks)
        results_text(run, arguments->all_statistics, stdout);
    return run->outcome.stop == STOP_INTERRUPTED ? signals_exit_status(0) : 0;
}

static int run_model(arguments *arguments, failure *failure)
{
    const process_group *group = settings_backend(&arguments->settings)->processes;
    monitor *monitor = signals_catch();
    run run;
    int exit_status = (int)prepare_from(arguments, &run, failure);
    if (exit_status == 0)
        exit_status = run_needs_launch(&run) ? launch(arguments, &run, failure)
                                             : execute(arguments, &run, monitor, failure);
    if (group != NULL && group->is_member()) {
        /* A launcher kills the rest once one process exits with an error. So only the first does,
         * which is also the one that prints. */
        if (run.layout.process > 0) {
            *failure = (struct failure){STATUS_OK, ""};
            exit_status = 0;
        }
        fflush(stdout);
        group->leave();
    }
    run_free(&run);
    return exit_status;
}

const command run_command = {
    .choice = {"run", "simulate a model and print its statistics"},
    .usage = "lockstep run MODEL [OPTIONS]",
    .example = "lockstep run factory --backend cilk --workers 2 --grain 1us -p lines=10",
    .takes_run_options = true,
    .operand_name = "the model",
    .least_operands = 1,
    .most_operands = 1,
    .run = run_model,
};
