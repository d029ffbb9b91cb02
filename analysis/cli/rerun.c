#include "analysis/cli/rerun.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/cli/calibration.h"
#include "analysis/cli/commands.h"

status prepare_from(const arguments *arguments, run *run, failure *failure)
{
    *run = (struct run){0};
    settings settings = arguments->settings;
    settings.model = find_model(arguments->operands.words[0], failure);
    if (settings.model == NULL)
        return STATUS_BAD_INPUT;
    if (settings.grain_ns > 0 && settings.calibration == 0)
        settings.calibration = shared_calibration();
    return run_prepare(run, &settings, failure);
}

status rerun_make(rerun *rerun, const arguments *arguments, const run *run, failure *failure)
{
    const word_list *options = &arguments->forwarded;
    if (realpath("/proc/self/exe", rerun->program) == NULL)
        return give_up(failure, "cannot find this program's own file: %s", strerror(errno));
    char **word = rerun->command = calloc(options->count + 5, sizeof *word);
    if (word == NULL)
        return out_of_memory(failure);
    *word++ = rerun->program;
    *word++ = "run";
    *word++ = arguments->operands.words[0];
    word = mempcpy(word, options->words, options->count * sizeof *word);
    snprintf(rerun->calibration, sizeof rerun->calibration, "--calibration=%" PRIu64,
             run->settings.calibration);
    if (run->settings.calibration > 0)
        *word = rerun->calibration;
    return STATUS_OK;
}
