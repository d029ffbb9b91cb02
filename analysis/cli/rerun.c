#include "analysis/cli/rerun.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void rerun_add(rerun *rerun, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!rerun->out_of_memory && ARRAY_RESERVE(rerun->command, rerun->capacity, rerun->count + 2) &&
        vasprintf(&rerun->command[rerun->count], format, arguments) >= 0)
        rerun->command[++rerun->count] = NULL;
    else
        rerun->out_of_memory = true;
    va_end(arguments);
}

status rerun_check(const rerun *rerun, failure *failure)
{
    return rerun->out_of_memory ? out_of_memory(failure) : STATUS_OK;
}

status rerun_start(rerun *rerun, const char *command, failure *failure)
{
    char program[PATH_MAX];
    if (realpath("/proc/self/exe", program) == NULL)
        return give_up(failure, "cannot find this program's own file: %s", strerror(errno));
    rerun_add(rerun, "%s", program);
    rerun_add(rerun, "%s", command);
    return rerun_check(rerun, failure);
}

status rerun_make(rerun *rerun, const arguments *arguments, const run *run, failure *failure)
{
    const char *model = arguments->operands.words[0];
    TRY(rerun_start(rerun, "run", failure));
    rerun_add(rerun, "%s%s", model[0] == '-' ? "./" : "", model);
    for (size_t i = 0; i < arguments->forwarded.count; i++)
        rerun_add(rerun, "%s", arguments->forwarded.words[i]);
    if (run->settings.calibration > 0)
        rerun_add(rerun, "--calibration=%" PRIu64, run->settings.calibration);
    return rerun_check(rerun, failure);
}

void rerun_free(rerun *rerun)
{
    while (rerun->count > 0)
        free(rerun->command[--rerun->count]);
    free(rerun->command);
}
