#include "analysis/cli/prepare.h"

#include "analysis/cli/calibration.h"
#include "analysis/cli/commands.h"
#include "analysis/cli/log_output.h"

status prepare_from(const arguments *arguments, prepared *prepared, failure *failure)
{
    *prepared = (struct prepared){0};
    settings settings = arguments->settings;
    settings.calibrate = shared_calibration;
    if (arguments->json && arguments->statistics_csv)
        return reject(failure, "choose one of --json and --csv");
    if (arguments->replications > 0)
        settings.backend = choice_find(backends, "backend", "sequential", failure);
    TRY(log_output_connect(arguments, &settings, failure));
    TRY(model_source_open(&prepared->source, arguments->operands.words[0], &settings, failure));
    return run_prepare(&prepared->run, &settings, failure);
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
