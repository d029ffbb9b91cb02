#include "analysis/sweep/rerun.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"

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

status rerun_start_model(rerun *rerun, const char *model, failure *failure)
{
    TRY(rerun_start(rerun, "run", failure));
    rerun_add(rerun, "%s%s", model[0] == '-' ? "./" : "", model);
    return rerun_check(rerun, failure);
}

void rerun_free(rerun *rerun)
{
    while (rerun->count > 0)
        free(rerun->command[--rerun->count]);
    free(rerun->command);
}
