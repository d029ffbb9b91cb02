#include "analysis/record/recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "analysis/read/trace_files.h"
#include "analysis/read/trace_reader.h"
#include "analysis/record/admission.h"
#include "core/base/memory.h"
#include "core/base/system/files.h"

enum {
    LEAST_ROOM_BYTES = 256 << 10,
    LONGEST_PATH = 3800 /* LTTng adds folders and files of its own */
};

static status refuse_existing_trace(const char *folder, failure *failure)
{
    trace_folders found = {0};
    status status = trace_folders_find(folder, &found, failure);
    if (status == STATUS_OK && found.count > 0 && !trace_is_blank(folder))
        status = reject(failure, "it already holds a trace; choose another folder, or remove it");
    trace_folders_free(&found);
    return status;
}

/* LTTng says nothing when it cannot write. Only trying tells of a quota too. Returns 0 or the
 * error. */
static int find_lack_of_room(const char *folder)
{
    char path[PATH_MAX + 32];
    snprintf(path, sizeof path, "%.*s/.room-XXXXXX", PATH_MAX, folder);
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0)
        return errno;
    unlink(path);
    int error = posix_fallocate(file, 0, LEAST_ROOM_BYTES);
    close(file);
    return error == ENOSPC || error == EDQUOT ? error : 0;
}

typedef struct destination {
    char path[PATH_MAX];        /* absolute */
    char output[PATH_MAX + 32]; /* what LTTng is given */
    char made[PATH_MAX + 32]; /* all that LTTng writes is in here, and nothing else is; or empty */
    int lock;                 /* or -1 */
} destination;

/* LTTng writes into `ust`. If that name is taken, it gets a new folder to do so in. */
static status choose_output(destination *claimed, failure *failure)
{
    char usual[sizeof claimed->made];
    snprintf(usual, sizeof usual, "%s/ust", claimed->path);
    bool is_taken = lstat(usual, &(struct stat){0}) == 0;
    snprintf(claimed->output, sizeof claimed->output, "%s%s", claimed->path,
             is_taken ? "/trace-XXXXXX" : "");
    if (is_taken && (mkdtemp(claimed->output) == NULL || chmod(claimed->output, 0755) != 0))
        return reject(failure, "%s", strerror(errno));
    memcpy(claimed->made, is_taken ? claimed->output : usual, sizeof claimed->made);
    return STATUS_OK;
}

static status claim_folder(const char *folder, destination *claimed, failure *failure)
{
    if (!make_folders(folder) || realpath(folder, claimed->path) == NULL ||
        (claimed->lock = open(claimed->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0)
        return reject(failure, "%s", strerror(errno));
    if (flock(claimed->lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return reject(failure, "another recording is going on in it");
    if (strlen(claimed->path) > LONGEST_PATH)
        return reject(failure, "LTTng takes paths of up to %d bytes, and this one has %zu",
                      LONGEST_PATH, strlen(claimed->path));
    TRY(refuse_existing_trace(folder, failure));
    int error = find_lack_of_room(claimed->path);
    if (error != 0)
        failure_set(failure, error == ENOSPC || error == EDQUOT ? STATUS_FAILED : STATUS_BAD_INPUT,
                    "%s", strerror(error));
    return error != 0 ? failure->status : choose_output(claimed, failure);
}

/* The traced processes find the wishes in their environment. Afterwards none is left there. */
static status set_wishes(const recording *recording, bool are_wanted, failure *failure)
{
    const char *wishes[][2] = {
        {LEVEL_VARIABLE, level_name(recording->level)},
        {RANGE_VARIABLE, recording->time_range},
        {COUNTERS_VARIABLE, recording->counters},
        {WATCH_VARIABLE, recording->watches_pool ? "1" : NULL},
        {PROFILE_VARIABLE, recording->profiles ? "1" : NULL},
        {"LTTNG_UST_ALLOW_BLOCKING", "1"}, /* a full buffer stalls the run, and loses nothing */
        /* The daemon takes processes in turn, so the last of many waits beyond the usual 3 s. */
        {"LTTNG_UST_REGISTER_TIMEOUT", "60000"},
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
    admission admission;
    TRY(admission_start(&admission, session, failure));
    pid_t child = 0;
    status status =
        child_start_into(recording->command, recording->is_silent ? CHILD_SILENT : CHILD_PLAIN,
                         NULL, &child, failure);
    if (status == STATUS_OK)
        recording->exit_status = child_wait_relaying(child, recording->interrupt, SIGTERM);
    admission_stop(&admission);
    return status;
}

static status start_session(const recording *recording, session_daemon *daemon, const char *folder,
                            session *session, failure *failure)
{
    destroy_abandoned_sessions();
    buffer_plan buffers;
    buffer_limits limits = buffer_limits_here();
    TRY(plan_buffers(&limits, recording->level, recording->processes, recording->neighbours + 1,
                     &buffers, failure));
    return session_start(session, daemon, folder, recording->level, recording->profiles, &buffers,
                         failure);
}

static status record_into(recording *recording, const char *folder, failure *failure)
{
    session_daemon own = {0};
    session_daemon *daemon = recording->daemon != NULL ? recording->daemon : &own;
    session session = {0};
    status status = daemon_acquire(daemon, failure);
    if (status == STATUS_OK)
        status = start_session(recording, daemon, folder, &session, failure);
    daemon_unlock(daemon);
    if (status == STATUS_OK)
        status = set_wishes(recording, true, failure);
    if (status == STATUS_OK)
        status = run_command(recording, &session, failure);
    set_wishes(recording, false, failure);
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
                       "nothing was recorded in '%s': the command ran no simulation, or LTTng ran "
                       "out of descriptors, or of room in /dev/shm or on the disk",
                       recording->folder);
    return STATUS_OK;
}

static status record_and_check(recording *recording, const char *folder, failure *failure)
{
    status status = record_into(recording, folder, failure);
    int error = find_lack_of_room(folder);
    if (error == ENOSPC || error == EDQUOT)
        return give_up(failure, "the trace in '%.300s' may be cut short: %s", recording->folder,
                       strerror(error));
    return status == STATUS_OK && recording->exit_status == 0 ? check_not_empty(recording, failure)
                                                              : status;
}

status record(recording *recording, failure *failure)
{
    destination folder = {.lock = -1};
    size_t existing = existing_part(recording->folder);
    status status = claim_folder(recording->folder, &folder, failure);
    if (status == STATUS_OK)
        status = record_and_check(recording, folder.output, failure);
    else
        failure_prefix(failure, "cannot record into '%.300s'", recording->folder);
    if (folder.made[0] != '\0' && (status != STATUS_OK || recording->exit_status != 0) &&
        trace_is_blank(folder.made))
        remove_folder(folder.made);
    if (status != STATUS_OK || recording->exit_status != 0)
        unmake_folders(recording->folder, existing);
    if (folder.lock >= 0)
        close(folder.lock);
    return status;
}
