#include "analysis/cli/prepare.h"

#include <inttypes.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/cli/output/log_output.h"
#include "analysis/cli/process/calibration.h"
#include "analysis/cli/process/crash.h"

status prepare_from(const arguments *arguments, prepared *prepared, failure *failure)
{
    *prepared = (struct prepared){0};
    settings settings = arguments->settings;
    settings.calibrate = shared_calibration;
    settings.note_thread = crash_note_worker;
    if (arguments->replications > 0)
        settings.backend = choice_find(backends, "backend", "sequential", failure);
    TRY(log_output_connect(arguments->log, arguments->json || arguments->results.is_csv,
                           arguments->replications > 0, &settings, failure));
    crash_note_building(arguments->operands.words[0]);
    status status =
        model_source_open(&prepared->source, arguments->operands.words[0], &settings, failure);
    if (status == STATUS_OK)
        status = run_prepare(&prepared->run, &settings, failure);
    crash_note_building(NULL);
    return status;
}

void prepared_free(prepared *prepared)
{
    run_free(&prepared->run);
    model_source_close(&prepared->source);
}

void warn_of_model(const run *run)
{
    for (size_t i = 0; i < run->network.warning_count; i++)
        warn("%s: %s", run->network.model->name, run->network.warnings[i]);
}

void warn_of_idle_options(const settings *settings)
{
    for (size_t i = 0;
         settings_backend(settings)->own_protocol == NULL && i < COUNT_OF(settings->of_protocols);
         i++) {
        const protocol_setting *given = &settings->of_protocols[i];
        if (given->option != NULL && !given->is_default &&
            !protocol_takes(settings_protocol(settings), given->option))
            warn("%s does nothing under protocol %s", given->option->name,
                 settings->protocol->name);
    }
}

status invocation_make(invocation *invocation, const arguments *arguments, uint64_t calibration,
                       failure *failure)
{
    TRY(invocation_start_model(invocation, arguments->operands.words[0], failure));
    for (size_t i = 0; i < arguments->forwarded.count; i++)
        invocation_add(invocation, "%s", arguments->forwarded.words[i]);
    if (calibration > 0)
        invocation_add(invocation, "--calibration=%" PRIu64, calibration);
    return invocation_check(invocation, failure);
}
