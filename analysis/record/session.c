#include "analysis/record/session.h"

#include <dirent.h>
#include <errno.h>
#include <lttng/lttng.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "analysis/record/watchdog.h"
#include "core/base/text/text.h"
#include "probes/clocks/clock.h"

#define NAME_PREFIX "lockstep-record-" /* then the recorder's pid, and a time */
#define CHANNEL "lockstep"

enum {
    BLOCKING_US = 10000000, /* then a writer gives up, so a dead daemon cannot hang it */
    /* Keeps the trace readable if the daemon dies. The daemon also sleeps for 200 ms over any
     * metadata that is left when a process ends. */
    METADATA_FLUSH_US = 100000,
    AMPLE_ROOM_BYTES = 256 << 20, /* more than a run can write before that flush */
    /* A blocked writer counts its sleeps of 100 ms, and the signals of --profile cut each short. */
    SIGNALS_IN_SLEEP = 80,
    DESTROY_PATIENCE_MS = 30000,
    FLUSH_PATIENCE_MS = 1000,
    POLL_MS = 5
};

static status check(int result, const char *action, failure *failure)
{
    if (result >= 0)
        return STATUS_OK;
    return give_up(failure, "LTTng could not %s: %s", action, lttng_strerror(result));
}

static status check_code(enum lttng_error_code code, const char *action, failure *failure)
{
    return check(code == LTTNG_OK ? 0 : -abs((int)code), action, failure);
}

void destroy_abandoned_sessions(void)
{
    struct lttng_session *sessions = NULL;
    int count = lttng_list_sessions(&sessions);
    for (int i = 0; i < count; i++) {
        const char *name = sessions[i].name;
        if (!starts_with(name, NAME_PREFIX))
            continue;
        char *end = NULL;
        long recorder = strtol(name + strlen(NAME_PREFIX), &end, 10);
        if (recorder > 0 && *end == '-' && kill((pid_t)recorder, 0) != 0 && errno == ESRCH)
            lttng_destroy_session_no_wait(name);
    }
    free(sessions);
}

static status create(session *session, const char *folder, failure *failure)
{
    snprintf(session->name, sizeof session->name, NAME_PREFIX "%d-%llx", (int)getpid(),
             (unsigned long long)clock_read(CLOCK_REALTIME));
    struct lttng_session_descriptor *descriptor =
        lttng_session_descriptor_local_create(session->name, folder);
    if (descriptor == NULL)
        return give_up(failure, "LTTng cannot record into '%s'; choose a shorter path", folder);
#if LOCKSTEP_LTTNG_WRITES_CTF_2 && !LOCKSTEP_READS_CTF_2
    lttng_session_descriptor_set_trace_format(descriptor, LTTNG_TRACE_FORMAT_CTF_1_8);
#endif
    status status = check_code(lttng_create_session_ext(descriptor), "create a session", failure);
    lttng_session_descriptor_destroy(descriptor);
    session->exists = status == STATUS_OK;
    return status;
}

/* Only LTTng 2.13 is sure to take this. Without it the trace lacks nothing unless the daemon dies.
 * Its consumer daemon may deadlock with this timer when it cannot write the metadata, which must
 * not befall someone else's daemon. */
static void flush_metadata_often(session *session)
{
    if (session->daemon->child == 0 || free_room(session->folder) < AMPLE_ROOM_BYTES)
        return;
    struct lttng_channel *metadata = lttng_channel_create(&session->handle->domain);
    if (metadata == NULL)
        return;
    snprintf(metadata->name, sizeof metadata->name, "metadata");
    metadata->enabled = 1;
    metadata->attr.overwrite = 0;
    metadata->attr.switch_timer_interval = METADATA_FLUSH_US;
    (void)lttng_enable_channel(session->handle, metadata);
    lttng_channel_destroy(metadata);
}

static status add_channel(session *session, const buffer_plan *buffers, bool profiles,
                          failure *failure)
{
    struct lttng_channel *channel = lttng_channel_create(&session->handle->domain);
    if (channel == NULL)
        return out_of_memory(failure);
    snprintf(channel->name, sizeof channel->name, CHANNEL);
    channel->enabled = 1;
    channel->attr.overwrite = 0;
    channel->attr.subbuf_size = buffers->sub_buffer_bytes;
    channel->attr.num_subbuf = buffers->sub_buffers;
    lttng_channel_set_blocking_timeout(channel,
                                       (int64_t)BLOCKING_US * (profiles ? SIGNALS_IN_SLEEP : 1));
    lttng_channel_set_monitor_timer_interval(channel, 0);
    status status = check(lttng_enable_channel(session->handle, channel), "add a channel", failure);
    lttng_channel_destroy(channel);
    return status;
}

static status enable_events(const session *session, trace_level level, failure *failure)
{
    static const int severities[LEVEL_COUNT] = {LTTNG_LOGLEVEL_NOTICE, LTTNG_LOGLEVEL_INFO,
                                                LTTNG_LOGLEVEL_DEBUG};
    struct lttng_event *event = lttng_event_create();
    if (event == NULL)
        return out_of_memory(failure);
    event->enabled = 1;
    event->type = LTTNG_EVENT_TRACEPOINT;
    event->loglevel_type = LTTNG_EVENT_LOGLEVEL_RANGE;
    event->loglevel = severities[level];
    snprintf(event->name, sizeof event->name, TRACE_PROVIDER ":*");
    int result = lttng_enable_event(session->handle, event, CHANNEL);
    lttng_event_destroy(event);
    return check(result, "enable the tracepoints", failure);
}

static status admit_nobody(session *session, failure *failure)
{
    TRY(check_code(lttng_session_get_tracker_handle(session->name, LTTNG_DOMAIN_UST,
                                                    LTTNG_PROCESS_ATTR_VIRTUAL_PROCESS_ID,
                                                    &session->tracker),
                   "track processes", failure));
    if (lttng_process_attr_tracker_handle_set_tracking_policy(session->tracker,
                                                              LTTNG_TRACKING_POLICY_INCLUDE_SET) !=
        LTTNG_PROCESS_ATTR_TRACKER_HANDLE_STATUS_OK)
        return give_up(failure, "LTTng could not limit the session to our own processes");
    return STATUS_OK;
}

status session_start(session *session, session_daemon *daemon, const char *folder,
                     trace_level level, bool profiles, const buffer_plan *buffers, failure *failure)
{
    *session = (struct session){
        .folder = folder, .daemon = daemon, .sub_buffer_bytes = buffers->sub_buffer_bytes};
    TRY(create(session, folder, failure));
    struct lttng_domain domain = {.type = LTTNG_DOMAIN_UST,
                                  .buf_type = buffers->is_shared ? LTTNG_BUFFER_PER_UID
                                                                 : LTTNG_BUFFER_PER_PID};
    session->handle = lttng_create_handle(session->name, &domain);
    if (session->handle == NULL)
        return out_of_memory(failure);
    TRY(add_channel(session, buffers, profiles, failure));
    flush_metadata_often(session);
    TRY(admit_nobody(session, failure));
    TRY(enable_events(session, level, failure));
    return check(lttng_start_tracing(session->name), "start recording", failure);
}

bool session_admit(const session *session, pid_t process)
{
    watchdog watchdog = watchdog_start(session->daemon);
    enum lttng_process_attr_tracker_handle_status result =
        lttng_process_attr_virtual_process_id_tracker_handle_add_pid(session->tracker, process);
    watchdog_stop(&watchdog);
    return result == LTTNG_PROCESS_ATTR_TRACKER_HANDLE_STATUS_OK ||
           result == LTTNG_PROCESS_ATTR_TRACKER_HANDLE_STATUS_EXISTS;
}

static uint64_t count_lost_events(const session *session)
{
    struct lttng_channel *channels = NULL;
    uint64_t total = 0;
    int count = session->handle != NULL ? lttng_list_channels(session->handle, &channels) : 0;
    for (int i = 0; i < count; i++) {
        uint64_t lost = 0;
        if (lttng_channel_get_discarded_event_count(&channels[i], &lost) == 0)
            total += lost;
    }
    free(channels);
    return total;
}

static status destroy(const session *session, failure *failure)
{
    struct lttng_destruction_handle *destruction = NULL;
    TRY(check_code(lttng_destroy_session_ext(session->name, &destruction), "finish the trace",
                   failure));
    enum lttng_error_code result = LTTNG_OK;
    bool completed =
        lttng_destruction_handle_wait_for_completion(destruction, DESTROY_PATIENCE_MS) ==
        LTTNG_DESTRUCTION_HANDLE_STATUS_COMPLETED;
    if (completed)
        lttng_destruction_handle_get_result(destruction, &result);
    lttng_destruction_handle_destroy(destruction);
    if (!completed)
        return give_up(failure, "LTTng did not finish the trace within %d s; it may be incomplete",
                       DESTROY_PATIENCE_MS / 1000);
    return check_code(result, "finish the trace", failure);
}

/* Only a flush writes less than a whole sub-buffer. */
static bool has_short_packet(const session *session, const char *process)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/ust/pid/%s", session->folder, process);
    DIR *streams = opendir(path);
    if (streams == NULL)
        return false;
    bool found = false;
    for (const struct dirent *entry = NULL; !found && (entry = readdir(streams)) != NULL;) {
        struct stat about;
        found = starts_with(entry->d_name, CHANNEL) &&
                fstatat(dirfd(streams), entry->d_name, &about, 0) == 0 &&
                (uint64_t)about.st_size % session->sub_buffer_bytes != 0;
    }
    closedir(streams);
    return found;
}

/* When a process with its own buffers ends, the daemon takes it out of the session first, and
 * flushes the buffers next. A stop that comes in between flushes nothing, and then no data seems to
 * be pending. So the files are asked too. */
static bool is_flushed(const session *session)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/ust/pid", session->folder);
    DIR *processes = opendir(path);
    if (processes == NULL)
        return errno == ENOENT;
    bool are_all = true;
    for (const struct dirent *entry = NULL; are_all && (entry = readdir(processes)) != NULL;)
        are_all = entry->d_name[0] == '.' || has_short_packet(session, entry->d_name);
    closedir(processes);
    return are_all;
}

/* Polls by itself, because lttng_stop_tracing has no deadline and sleeps 200 ms at a time. */
static bool await_pending_data(const session *session)
{
    for (int waited = 0; waited < DESTROY_PATIENCE_MS; waited += POLL_MS) {
        int pending = lttng_data_pending(session->name);
        if (pending != 1)
            return pending == 0;
        usleep(POLL_MS * 1000);
    }
    return false;
}

/* False if it is not sure that all is on the disk. The first wait is for whole sub-buffers, which
 * look short while they are being written, and the last is for what the flush has left. */
static bool drain(const session *session)
{
    if (lttng_stop_tracing_no_wait(session->name) < 0 || !await_pending_data(session))
        return false;
    for (int waited = 0; waited < FLUSH_PATIENCE_MS; waited += POLL_MS) {
        if (is_flushed(session))
            return await_pending_data(session);
        usleep(POLL_MS * 1000);
    }
    return false;
}

status session_finish(session *session, bool keeps_daemon, uint64_t *lost_events, failure *failure)
{
    if (!session->exists)
        return STATUS_OK;
    watchdog watchdog = watchdog_start(session->daemon);
    bool is_written = drain(session);
    *lost_events = count_lost_events(session);
    status status = STATUS_OK;
    if (!is_written)
        status = destroy(session, failure);
    else if (keeps_daemon || !daemon_end_with_session(session->daemon))
        status = check(lttng_destroy_session_no_wait(session->name), "finish the trace", failure);
    if (watchdog_stop(&watchdog))
        status = give_up(failure,
                         "LTTng did not finish the trace within %d s, and was killed; the trace "
                         "may be incomplete",
                         WATCHDOG_SECONDS);
    lttng_process_attr_tracker_handle_destroy(session->tracker);
    lttng_destroy_handle(session->handle);
    return status;
}
