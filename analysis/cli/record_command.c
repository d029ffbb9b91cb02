#include <inttypes.h>

#include "analysis/cli/commands.h"
#include "analysis/cli/prepare.h"
#include "analysis/cli/rerun.h"
#include "analysis/cli/signals.h"
#include "analysis/record/recorder.h"
#include "analysis/report/table.h"
#include "core/base/machine.h"

static int record_words(const arguments *arguments, char *const *words, uint32_t processes,
                        failure *failure)
{
    recording recording = {.folder = arguments->output,
                           .command = words,
                           .processes = processes,
                           .interrupt = &signals_catch()->interrupt};
    TRY(record(&recording, failure));
    if (recording.lost_events > 0)
        warn("LTTng lost %" PRIu64 " events, so the trace is incomplete", recording.lost_events);
    if (recording.exit_status == 0 && !arguments->json && !arguments->statistics_csv &&
        arguments->program == NULL) {
        fputs("\nRecorded in ", stdout);
        print_plain(arguments->output, stdout);
        puts("; `lockstep analyze` explains it.");
    }
    return recording.exit_status != 0 ? signals_exit_status(recording.exit_status) : 0;
}

/* The run is prepared here first, so that bad input is refused before anything is created. */
static int record_model(const arguments *arguments, failure *failure)
{
    const process_group *group = settings_backend(&arguments->settings)->processes;
    if (group != NULL && group->is_member())
        return reject(failure, "record the launcher instead: lockstep record -o DIR -- mpirun ... "
                               "lockstep run ...");
    prepared prepared;
    rerun rerun = {0};
    int exit_status = (int)prepare_from(arguments, &prepared, failure);
    if (exit_status == 0)
        exit_status = (int)rerun_make(&rerun, arguments, &prepared.run, failure);
    uint32_t processes = group != NULL ? prepared.run.layout.workers : 1;
    prepared_free(&prepared);
    if (exit_status == 0)
        exit_status = record_words(arguments, rerun.command, processes, failure);
    rerun_free(&rerun);
    return exit_status;
}

static int record_run(arguments *arguments, failure *failure)
{
    if (arguments->output == NULL)
        return reject(failure, "say where the trace goes: -o DIR");
    if (arguments->program == NULL && arguments->operands.count == 0)
        return reject(failure, "the model is missing. Example: %s", record_command.example);
    if (arguments->program == NULL)
        return record_model(arguments, failure);
    if (arguments->program[0] == NULL)
        return reject(failure, "the program is missing after --");
    if (arguments->operands.count > 0 || arguments->forwarded.count > 0)
        return reject(failure, "a program after -- brings its own model and options");
    cpu_set_t cpus = machine_cpus();
    return record_words(arguments, arguments->program, (uint32_t)CPU_COUNT(&cpus), failure);
}

static const choice step_level = {"step", "steps, waits, spawns, pools, mail and per-LP load"};
static const choice *const levels[] = {&step_level, NULL};

static const option options[] = {
    {"--output", "-o", "DIR", "the folder for the trace; it must not hold one yet", OPTION_TEXT,
     AT(output)},
    {"--level", NULL, "NAME", "how much to record", OPTION_CHOICE, AT(level), levels},
    {0},
};

const command record_command = {
    .choice = {"record", "run a model and record it with LTTng"},
    .usage = "lockstep record MODEL -o DIR [OPTIONS]\n"
             "       lockstep record -o DIR -- PROGRAM [ARGUMENTS]\n" MODEL_KINDS,
    .example = "lockstep record factory --backend active --grain 25us --end 100 -o my-trace",
    .options = options,
    .takes_settings = true,
    .takes_run_options = true,
    .takes_program = true,
    .most_operands = 1,
    .run = record_run,
};
