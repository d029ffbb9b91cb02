/* Every run is a fresh process, so that what one leaves in a static variable cannot reach the next.
 */
#include <assert.h>
#include <stdlib.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/cli/prepare.h"
#include "analysis/cli/process/crash.h"
#include "analysis/cli/process/signals.h"
#include "analysis/report/json/json_stream.h"
#include "analysis/sweep/launch/invocation.h"
#include "analysis/verify/pool_trial.h"
#include "analysis/verify/verdict.h"
#include "core/base/system/child.h"
#include "core/base/system/machine.h"
#include "core/base/text/text.h"
#include "core/base/text/words.h"
#include "core/models/plugin.h"
#include "core/protocols/protocols.h"
#include "core/run/lay_out.h"

enum {
    ATTEMPTS = 3, /* at making a difference happen again */
    POOL_PATIENCE_S = 120,
    POOL_REPEATS = 10,
    FEWEST_TO_BLAME = 3 /* of those */
};

typedef struct verifier {
    const arguments *arguments;
    const run *run;
    const atomic_bool *interrupt;
    child_output reference;
    bool is_repeating;    /* a trial, which is then not printed */
    bool sets_pool_aside; /* so that it has the default */
    verdict verdict;
} verifier;

static bool can_run(const choice *row, const run *run)
{
    return protocol_check((const protocol *)row, &run->network, 1, &(failure){0}) == STATUS_OK;
}

static const char *mapping_for(settings settings, const choice *backend, const choice *protocol)
{
    settings.backend = backend;
    settings.protocol = protocol;
    return mapper_in_force(&settings)->choice.name;
}

/* Every other backend gets round-robin mapping, which parts the LPs that `auto` keeps together. */
static void plan_trials(verifier *verifier)
{
    const arguments *arguments = verifier->arguments;
    const settings *given = &arguments->settings;
    verdict *verdict = &verifier->verdict;
    uint32_t cpus = cpus_within_quota(verifier->run->layout.cpus, verifier->run->layout.cpu_quota);
    uint32_t workers = given->workers > 0 ? given->workers : cpus > 2 ? cpus : 2;
    trial reference = {"sequential", "none", "-", .workers = 1};
    verdict->trials[verdict->count++] = reference;
    verdict->trials[verdict->count++] = reference;
    bool scatter = true;
    for (const choice *const *row = backends; *row != NULL; row++) {
        const backend *backend = (const struct backend *)*row;
        if (backend->own_protocol != NULL ||
            (was_given(arguments, "--backend") && *row != given->backend))
            continue;
        scatter = !scatter && !was_given(arguments, "--mapping");
        for (const choice *const *protocol = protocols; *protocol != NULL; protocol++) {
            if (was_given(arguments, "--protocol") ? *protocol == given->protocol
                                                   : can_run(*protocol, verifier->run))
                verdict->trials[verdict->count++] =
                    (trial){(*row)->name, (*protocol)->name,
                            scatter ? "round-robin" : mapping_for(*given, *row, *protocol), workers,
                            .shares_memory = backend->processes == NULL};
        }
    }
}

static status command_for(const verifier *verifier, const trial *trial, bool journal,
                          invocation *invocation, failure *failure)
{
    TRY(invocation_make(invocation, verifier->arguments, verifier->run->settings.calibration,
                        failure));
    invocation_add(invocation, "--backend=%s", trial->backend);
    bool is_reference = trial <= &verifier->verdict.trials[1];
    if (verifier->arguments->settings.pool_file != NULL &&
        (is_reference || verifier->sets_pool_aside))
        invocation_add(invocation, "--pool=%s", pool_strategies[0]->name);
    if (!is_reference) {
        invocation_add(invocation, "--protocol=%s", trial->protocol);
        invocation_add(invocation, "--workers=%u", trial->workers);
        if (!was_given(verifier->arguments, "--mapping"))
            invocation_add(invocation, "--mapping=%s", trial->mapping);
    }
    invocation_add(invocation, journal ? "--log-events" : "--json");
    invocation_add(invocation, journal ? "--log=stdout" : "--log=stderr");
    return invocation_check(invocation, failure);
}

static status run_trial(verifier *verifier, trial *trial, child_output *into, failure *failure)
{
    const child_output *reference = &verifier->reference;
    invocation invocation = {0};
    status status = command_for(verifier, trial, false, &invocation, failure);
    if (status == STATUS_OK)
        status = child_output_capture(into, invocation.command, verifier->interrupt, failure);
    invocation_free(&invocation);
    TRY(status);
    if (*verifier->interrupt)
        return give_up(failure, "interrupted");
    if (into->exit_status == STATUS_BAD_INPUT)
        return reject(failure, "on %s: %s", trial->backend, into->complaint);
    if (reference->result == NULL)
        return give_up(failure, "the sequential run failed: %s", reference->complaint);
    judge(trial, reference, into);
    if (trial->difference[0] != '\0' && verifier->verdict.first_odd == NULL)
        verifier->verdict.first_odd = trial;
    if (!verifier->arguments->json && !verifier->is_repeating)
        print_trial(trial, stdout);
    return STATUS_OK;
}

static status run_against_reference(verifier *verifier, trial *trial, failure *failure)
{
    child_output other = {0};
    status status = run_trial(verifier, trial, &other, failure);
    child_output_free(&other);
    return status;
}

static status run_trials(verifier *verifier, failure *failure)
{
    verdict *verdict = &verifier->verdict;
    TRY(run_trial(verifier, &verdict->trials[0], &verifier->reference, failure));
    for (size_t i = 1; i < verdict->count; i++)
        TRY(run_against_reference(verifier, &verdict->trials[i], failure));
    return STATUS_OK;
}

/* On one worker no event runs too early, so the fault that is found is the first. A rollback could
 * not undo such a change, and so would only show as another result, or as a crash. */
static status check_announcements(verifier *verifier, failure *failure)
{
    const option *saving = settings_option("--saving");
    const trial *optimistic = verifier->verdict.trials + 2;
    const trial *end = verifier->verdict.trials + verifier->verdict.count;
    while (optimistic < end &&
           !protocol_takes(
               (const protocol *)choice_find(protocols, "protocol", optimistic->protocol, failure),
               saving))
        optimistic++;
    if (optimistic == end || !network_announces(&verifier->run->network))
        return STATUS_OK;
    invocation invocation = {0};
    child_output output = {0};
    status status = invocation_make(&invocation, verifier->arguments,
                                    verifier->run->settings.calibration, failure);
    invocation_add(&invocation, "--backend=%s", backends[0]->name);
    invocation_add(&invocation, "--protocol=%s", optimistic->protocol);
    invocation_add(&invocation, "--workers=1");
    invocation_add(&invocation, "--saving=checked");
    invocation_add(&invocation, "--json");
    if (status == STATUS_OK)
        status = invocation_check(&invocation, failure);
    if (status == STATUS_OK)
        status = child_output_capture(&output, invocation.command, verifier->interrupt, failure);
    verifier->verdict.has_checked_changes = output.result != NULL;
    if (output.result == NULL && strstr(output.complaint, "ls_will_change") != NULL)
        APPEND_TEXT(verifier->verdict.change_fault, "%s.", output.complaint);
    invocation_free(&invocation);
    child_output_free(&output);
    return status;
}

static status look_closer(verifier *verifier, const trial *odd, failure *failure)
{
    verdict *verdict = &verifier->verdict;
    invocation invocations[2] = {{0}, {0}};
    status status = command_for(verifier, &verdict->trials[0], true, &invocations[0], failure);
    if (status == STATUS_OK)
        status = command_for(verifier, odd, true, &invocations[1], failure);
    if (status == STATUS_OK)
        status =
            find_divergence((char *const *const[]){invocations[0].command, invocations[1].command},
                            &verdict->divergence, failure);
    invocation_free(&invocations[0]);
    invocation_free(&invocations[1]);
    if (verdict->divergence.found)
        verdict->first_odd = odd;
    return status == STATUS_OK && *verifier->interrupt ? give_up(failure, "interrupted") : status;
}

static status judge_pool(verifier *verifier, const child_output *output, failure *failure)
{
    if (*verifier->interrupt)
        return give_up(failure, "interrupted");
    if (output->exit_status == STATUS_BAD_INPUT)
        return give_up(failure, "cannot try the pool: %s", output->complaint);
    if (output->exit_status == 0)
        return STATUS_OK;
    if (starts_with(output->complaint, "pool "))
        APPEND_TEXT(verifier->verdict.pool_fault, "%s.", output->complaint);
    else
        APPEND_TEXT(verifier->verdict.pool_fault, "pool '%.300s' is faulty. Its trial %s.",
                    verifier->arguments->settings.pool_file,
                    child_describe_end(output->exit_status).text);
    return STATUS_OK;
}

/* In a process of its own, which a faulty pool may crash. */
static status try_pool(verifier *verifier, failure *failure)
{
    invocation invocation = {0};
    child_output output = {0};
    status status = invocation_start(&invocation, "verify", failure);
    invocation_add(&invocation, "--pool=%s", verifier->arguments->settings.pool_file);
    if (status == STATUS_OK)
        status = invocation_check(&invocation, failure);
    if (status == STATUS_OK)
        status = child_output_capture(&output, invocation.command, verifier->interrupt, failure);
    if (status == STATUS_OK)
        status = judge_pool(verifier, &output, failure);
    invocation_free(&invocation);
    child_output_free(&output);
    return status;
}

/* A pool may pass its trial, and still go wrong under this model. But a model's own fault may come
 * and go, so one run with the default pool would prove nothing. */
static status try_without_pool(verifier *verifier, failure *failure)
{
    verdict *verdict = &verifier->verdict;
    assert(verdict->count < MOST_TRIALS);
    trial *again = &verdict->trials[verdict->count];
    int odd_with = 0;
    int odd_without = 0;
    verifier->is_repeating = true;
    for (int run = 0; run < 2 * POOL_REPEATS && odd_without == 0; run++) {
        *again = *verdict->first_odd;
        again->difference[0] = '\0';
        verifier->sets_pool_aside = run % 2 == 0;
        TRY(run_against_reference(verifier, again, failure));
        *(verifier->sets_pool_aside ? &odd_without : &odd_with) += again->difference[0] != '\0';
    }
    verifier->sets_pool_aside = false;
    if (odd_without == 0 && odd_with >= FEWEST_TO_BLAME)
        APPEND_TEXT(verdict->pool_fault,
                    "pool '%.300s' is probably faulty, though it passed its own check. On %s under "
                    "%s, %d of %d more runs differ with it, and none with %s. Otherwise the model "
                    "reads or writes beyond a payload.",
                    verifier->arguments->settings.pool_file, again->backend, again->protocol,
                    odd_with, POOL_REPEATS, pool_strategies[0]->name);
    return STATUS_OK;
}

static status find_first_divergence(verifier *verifier, failure *failure)
{
    verdict *verdict = &verifier->verdict;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        for (size_t i = 0; i < verdict->count && !verdict->divergence.found; i++) {
            if (verdict->trials[i].difference[0] != '\0')
                TRY(look_closer(verifier, &verdict->trials[i], failure));
        }
    }
    return STATUS_OK;
}

static status verify(verifier *verifier, const char *plugin_path, failure *failure)
{
    verdict *verdict = &verifier->verdict;
    bool has_own_pool = verifier->arguments->settings.pool_file != NULL;
    if (has_own_pool)
        TRY(try_pool(verifier, failure));
    if (verdict_is_good(verdict)) {
        plan_trials(verifier);
        TRY(check_announcements(verifier, failure));
    }
    if (verdict_is_good(verdict))
        TRY(run_trials(verifier, failure));
    else
        verdict->count = 0;
    if (has_own_pool && verdict->first_odd != NULL && verdict->first_odd != &verdict->trials[1])
        TRY(try_without_pool(verifier, failure));
    if (verdict->pool_fault[0] == '\0')
        TRY(find_first_divergence(verifier, failure));
    if (plugin_path != NULL)
        plugin_list_variables(plugin_path, verdict->variables, sizeof verdict->variables);
    if (verifier->arguments->json)
        TRY(verdict_json(verdict, stdout, failure));
    else
        print_verdict(verdict, stdout);
    return verdict_is_good(verdict) ? STATUS_OK : STATUS_FAILED;
}

static status verify_pool(const arguments *arguments, failure *failure)
{
    const settings *settings = &arguments->settings;
    uint64_t blocks = 0;
    if (__builtin_popcountll(arguments->settings_given) > 1)
        return reject(failure, "with no MODEL, verify takes only --pool and --json");
    TRY(pool_check(settings->pool, settings->pool_file, failure));
    crash_note_pool_trial(settings_pool_name(settings), POOL_PATIENCE_S);
    status status = pool_trial_run(settings, &blocks, failure);
    crash_note_pool_trial(NULL, 0);
    TRY(status);
    if (arguments->json) {
        json_stream stream = json_stream_start(stdout);
        json_stream_put(&stream, "pool", json_text(settings_pool_name(settings)));
        json_stream_put(&stream, "blocks", json_count(blocks));
        return json_stream_finish(&stream, failure);
    }
    printf("All %s blocks were aligned and apart, and none leaked.\n", words_count(blocks).text);
    return STATUS_OK;
}

static int verify_model(arguments *arguments, failure *failure)
{
    if (arguments->operands.count == 0 && was_given(arguments, "--pool"))
        return (int)verify_pool(arguments, failure);
    if (arguments->operands.count == 0)
        return reject(failure, "the model is missing. Example: %s", verify_command.example);
    verifier *verifier = calloc(1, sizeof *verifier);
    if (verifier == NULL)
        return out_of_memory(failure);
    prepared prepared;
    status status = prepare_from(arguments, &prepared, failure);
    if (status == STATUS_OK) {
        warn_of_model(&prepared.run);
        verifier->arguments = arguments;
        verifier->run = &prepared.run;
        verifier->interrupt = &signals_catch()->interrupt;
        status = verify(verifier, prepared.source.plugin_path, failure);
    }
    prepared_free(&prepared);
    child_output_free(&verifier->reference);
    free(verifier);
    return signals_exit_status((int)status);
}

const command verify_command = {
    .choice = {"verify", "check that a model gives one result on every backend and protocol"},
    .usage = "lockstep verify MODEL [OPTIONS]\n" MODEL_KINDS "\n"
             "       It tries every backend, and every protocol that can run the model, unless an "
             "option names one\n"
             "       lockstep verify --pool FILE   checks only the pool: for overlap, alignment "
             "and leaks",
    .example = "lockstep verify factory --end 100",
    .options = json_options,
    .takes_settings = true,
    .most_operands = 1,
    .run = verify_model,
};
