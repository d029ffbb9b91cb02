#include "analysis/record/recorder.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "analysis/read/trace_files.h"
#include "analysis/read/trace_reader.h"
#include "analysis/record/doorman.h"
#include "core/base/files.h"
#include "core/base/memory.h"

static status refuse_existing_trace(const char *folder, failure *failure)
{
    trace_folders found = {0};
    status status = trace_folders_find(folder, &found, failure);
    if (status == STATUS_OK && found.count > 0)
        status = reject(failure, "it already holds a trace; choose another folder, or remove it");
    trace_folders_free(&found);
    return status;
}

/* `absolute` has room for PATH_MAX bytes. */
static status prepare_folder(const char *folder, char *absolute, bool *made, failure *failure)
{
    *made = access(folder, F_OK) != 0;
    if (!*made)
        TRY(refuse_existing_trace(folder, failure));
    if (!make_folders(folder) || realpath(folder, absolute) == NULL ||
        access(absolute, W_OK | X_OK) != 0)
        return reject(failure, "%s", strerror(errno));
    return STATUS_OK;
}

/* The traced processes find the wishes in their environment. Afterwards none is left there. */
static status set_wishes(const recording *recording, bool are_wanted, failure *failure)
{
    const char *wishes[][2] = {
        {LEVEL_VARIABLE, level_name(recording->level)},
        {RANGE_VARIABLE, recording->time_range},
        {COUNTERS_VARIABLE, recording->counters},
        {WATCH_VARIABLE, recording->watches_pool ? "1" : NULL},
        {"LTTNG_UST_ALLOW_BLOCKING", "1"}, /* a full buffer stalls the run, and loses nothing */
        {"LTTNG_UST_REGISTER_TIMEOUT", NULL},
        {RECORDER_VARIABLE, NULL}};
    for (size_t i = 0; i < COUNT_OF(wishes); i++) {
        if ((are_wanted && wishes[i][1] != NULL ? setenv(wishes[i][0], wishes[i][1], 1)
                                                : unsetenv(wishes[i][0])) != 0)
            return out_of_memory(failure);
    }
    return STATUS_OK;
}

static status run_command(recording *recording, const session *session, failure *failure)
{
    doorman doorman;
    TRY(set_wishes(recording, true, failure));
    TRY(doorman_start(&doorman, session, failure));
    pid_t child = 0;
    status status = child_start(recording->command,
                                recording->is_silent ? CHILD_SILENT : CHILD_PLAIN, &child, failure);
    if (status == STATUS_OK)
        recording->exit_status = child_wait_relaying(child, recording->interrupt, SIGTERM);
    doorman_stop(&doorman);
    return status == STATUS_OK ? set_wishes(recording, false, failure) : status;
}

static status record_into(recording *recording, const char *folder, failure *failure)
{
    session_daemon own = {0};
    session_daemon *daemon = recording->daemon != NULL ? recording->daemon : &own;
    session session = {0};
    status status = daemon_acquire(daemon, failure);
    if (status == STATUS_OK)
        status = session_start(&session, folder, recording->level, recording->processes, failure);
    daemon_unlock(daemon);
    if (status == STATUS_OK)
        status = run_command(recording, &session, failure);
    struct failure later;
    if (session_finish(&session, daemon != &own, &recording->lost_events, &later) != STATUS_OK &&
        status == STATUS_OK) {
        *failure = later;
        status = later.status;
    }
    daemon_release(&own);
    return status;
}

static status check_not_empty(const recording *recording, failure *failure)
{
    bool found = false;
    if (trace_has_events(recording->folder, &found, failure) != STATUS_OK) {
        failure_prefix(failure, "the trace in '%s' is unusable", recording->folder);
        return failure->status = STATUS_FAILED;
    }
    if (!found)
        return give_up(failure,
                       "nothing was recorded in '%s': the command ran no simulation, or LTTng had "
                       "no room in /dev/shm or on the disk",
                       recording->folder);
    return STATUS_OK;
}

status record(recording *recording, failure *failure)
{
    char absolute[PATH_MAX];
    bool made = false;
    status status = prepare_folder(recording->folder, absolute, &made, failure);
    if (status != STATUS_OK) {
        failure_prefix(failure, "cannot record into '%s'", recording->folder);
        return status;
    }
    status = record_into(recording, absolute, failure);
    if (status == STATUS_OK && recording->exit_status == 0)
        status = check_not_empty(recording, failure);
    if (made && (status != STATUS_OK || recording->exit_status != 0))
        remove_empty_folders(absolute);
    return status;
}
