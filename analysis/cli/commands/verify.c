/* Every run is a fresh process, so that what one leaves in a static variable cannot reach the next.
 */
#include <stdlib.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/cli/prepare.h"
#include "analysis/cli/process/signals.h"
#include "analysis/sweep/launch/invocation.h"
#include "analysis/verify/verdict.h"
#include "core/base/system/machine.h"
#include "core/models/plugin.h"
#include "core/protocols/protocols.h"
#include "core/run/lay_out.h"

enum {
    ATTEMPTS = 3 /* at making a difference happen again */
};

typedef struct verifier {
    const arguments *arguments;
    const run *run;
    const atomic_bool *interrupt;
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
    if (trial > &verifier->verdict.trials[1]) {
        invocation_add(invocation, "--protocol=%s", trial->protocol);
        invocation_add(invocation, "--workers=%u", trial->workers);
        if (!was_given(verifier->arguments, "--mapping"))
            invocation_add(invocation, "--mapping=%s", trial->mapping);
    }
    invocation_add(invocation, journal ? "--log-events" : "--json");
    invocation_add(invocation, journal ? "--log=stdout" : "--log=stderr");
    return invocation_check(invocation, failure);
}

static status run_trial(verifier *verifier, trial *trial, child_output *reference,
                        child_output *into, failure *failure)
{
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
    if (!verifier->arguments->json)
        print_trial(trial, stdout);
    return STATUS_OK;
}

static status run_trials(verifier *verifier, failure *failure)
{
    verdict *verdict = &verifier->verdict;
    child_output reference = {0};
    status status = run_trial(verifier, &verdict->trials[0], &reference, &reference, failure);
    for (size_t i = 1; status == STATUS_OK && i < verdict->count; i++) {
        child_output other = {0};
        status = run_trial(verifier, &verdict->trials[i], &reference, &other, failure);
        child_output_free(&other);
    }
    child_output_free(&reference);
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

static status verify(verifier *verifier, const char *plugin_path, failure *failure)
{
    verdict *verdict = &verifier->verdict;
    plan_trials(verifier);
    TRY(run_trials(verifier, failure));
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        for (size_t i = 0; i < verdict->count && !verdict->divergence.found; i++) {
            if (verdict->trials[i].difference[0] != '\0')
                TRY(look_closer(verifier, &verdict->trials[i], failure));
        }
    }
    if (plugin_path != NULL)
        plugin_list_variables(plugin_path, verdict->variables, sizeof verdict->variables);
    if (verifier->arguments->json)
        TRY(verdict_json(verdict, stdout, failure));
    else
        print_verdict(verdict, stdout);
    return verdict->first_odd == NULL ? STATUS_OK : STATUS_FAILED;
}

static int verify_model(arguments *arguments, failure *failure)
{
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
    free(verifier);
    return signals_exit_status((int)status);
}

const command verify_command = {
    .choice = {"verify", "check that a model gives one result on every backend and protocol"},
    .usage = "lockstep verify MODEL [OPTIONS]\n" MODEL_KINDS "\n"
             "       It tries every backend, and every protocol that can run the model, unless an "
             "option names one",
    .example = "lockstep verify factory --end 100",
    .options = json_options,
    .takes_settings = true,
    .operand_name = "the model",
    .most_operands = 1,
    .run = verify_model,
};
