#include <inttypes.h>
#include <limits.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/cli/prepare.h"
#include "analysis/cli/process/signals.h"
#include "analysis/cli/traces.h"
#include "analysis/record/recorder.h"
#include "analysis/report/text/table.h"
#include "analysis/sweep/launch/invocation.h"
#include "core/base/system/machine.h"
#include "probes/counters.h"

static const choice step_level = {"step",
                                  "steps, waits, spawns, pools, mail and per-LP load (default)"};
static const choice lp_level = {
    "lp", "adds each LP's load in each step, and traffic: for predict and remap"};
static const choice event_level = {"event",
                                   "adds every event and its cause: for the critical path"};
static const choice *const levels[] = {&step_level, &lp_level, &event_level, NULL};

static trace_level level_of(const arguments *arguments)
{
    return arguments->level == &event_level ? LEVEL_EVENT
           : arguments->level == &lp_level  ? LEVEL_LP
                                            : LEVEL_STEP;
}

static status check_counters(const char *list, failure *failure)
{
    counter_plan plan;
    counter_plan_make(&plan, list);
    if (plan.unknown[0] != '\0') {
        suggestion suggestion = suggestion_start(plan.unknown);
        for (size_t i = 0; counter_short_name(i) != NULL; i++)
            suggestion_add(&suggestion, counter_short_name(i));
        struct failure unknown;
        suggestion_reject(&suggestion, "counter", &unknown);
        return reject(failure, "%s, or a name that papi_avail or papi_native_avail lists",
                      unknown.message);
    }
    if (plan.problems[0] != '\0')
        warn("going on without %s", plan.problems);
    return STATUS_OK;
}

static status check_wishes(const arguments *arguments, failure *failure)
{
    if (arguments->time_range != NULL)
        TRY(read_time_range(arguments->time_range, &(double){0}, &(double){0}, failure));
    if (arguments->time_range != NULL && level_of(arguments) == LEVEL_STEP)
        return reject(
            failure,
            "--time-range is for --level lp or event; level step always covers the whole run");
    return arguments->counters != NULL ? check_counters(arguments->counters, failure) : STATUS_OK;
}

/* The group whose launcher started this process, or NULL. */
static const process_group *own_group(void)
{
    for (const choice *const *row = backends; *row != NULL; row++) {
        const process_group *group = ((const backend *)*row)->processes;
        if (group != NULL && group->is_member())
            return group;
    }
    return NULL;
}

/* Under a launcher each rank records itself, into a folder of its own. */
static int record_words(const arguments *arguments, char *const *words, uint32_t processes,
                        failure *failure)
{
    const process_group *group = own_group();
    uint32_t rank = group != NULL ? group->given_rank() : 0;
    char folder[PATH_MAX + 32];
    snprintf(folder, sizeof folder, "%.*s/rank-%u", PATH_MAX, arguments->output, rank);
    recording recording = {
        .folder = group != NULL && arguments->output[0] != '\0' ? folder : arguments->output,
        .command = words,
        .level = level_of(arguments),
        .time_range = arguments->time_range,
        .counters = arguments->counters,
        .watches_pool = arguments->watches_pool,
        .profiles = arguments->profiles,
        .processes = group != NULL ? 1 : processes,
        .neighbours = group != NULL ? group->given_ranks_on_host() - 1 : 0,
        .interrupt = &signals_catch()->interrupt};
    TRY(record(&recording, failure));
    if (recording.lost_events > 0)
        warn("LTTng lost %" PRIu64 " events, so the trace is incomplete", recording.lost_events);
    if (recording.exit_status > 128 && signals_exit_status(0) == 0)
        warn("the run %s. Its trace is incomplete", child_describe_end(recording.exit_status).text);
    if (recording.exit_status == 0 && rank == 0 && !arguments->json && !arguments->results.is_csv &&
        arguments->program == NULL) {
        fputs("\nRecorded in ", stdout);
        print_plain(arguments->output, stdout);
        puts("; `lockstep analyze` explains it.");
    }
    return recording.exit_status != 0 ? signals_exit_status(recording.exit_status) : 0;
}

/* Only the run itself builds the model, which may take long. If that refuses the input, the
 * recorder removes what it has made. */
static int record_model(const arguments *arguments, failure *failure)
{
    const settings *settings = &arguments->settings;
    uint32_t processes = 1;
    if (settings_backend(settings)->processes != NULL && arguments->replications == 0)
        processes = settings->workers > 0 ? settings->workers : machine_cpu_count();
    invocation invocation = {0};
    int exit_status = (int)invocation_make(&invocation, arguments, 0, failure);
    if (exit_status == 0)
        exit_status = record_words(arguments, invocation.command, processes, failure);
    invocation_free(&invocation);
    return exit_status;
}

static int record_run(arguments *arguments, failure *failure)
{
    if (arguments->output == NULL)
        return reject(failure, "say where the trace goes: -o DIR");
    if (arguments->program == NULL && arguments->operands.count == 0)
        return reject(failure, "the model is missing. Example: %s", record_command.example);
    TRY(check_wishes(arguments, failure));
    if (arguments->program == NULL)
        return record_model(arguments, failure);
    if (arguments->program[0] == NULL)
        return reject(failure, "the program is missing after --");
    if (arguments->operands.count > 0 || arguments->forwarded.count > 0)
        return reject(failure, "a program after -- brings its own model and options");
    return record_words(arguments, arguments->program, 0, failure);
}

static const option options[] = {
    {"--output", "-o", "DIR", "the folder for the trace; it must not hold one yet", OPTION_TEXT,
     AT(output)},
    {"--level", NULL, "NAME", "how much to record", OPTION_CHOICE, AT(level), levels},
    {"--time-range", NULL, "FROM:TO", "record the deeper level for this simulated time only",
     OPTION_TEXT, AT(time_range)},
    {"--counters", NULL, "A,B",
     "PAPI counters, such as instructions,cycles,cache-misses (see lockstep doctor)", OPTION_TEXT,
     AT(counters)},
    {"--profile", NULL, NULL, "also sample where the code is, for functions and source lines",
     OPTION_FLAG, AT(profiles)},
    {"--watch-pool", NULL, NULL,
     "time the pool's calls and count remote frees, which slows them down", OPTION_FLAG,
     AT(watches_pool)},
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
