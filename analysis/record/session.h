/* One LTTng recording session of our own. It traces no process until one is admitted. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "analysis/record/buffers.h"
#include "analysis/record/daemon.h"
#include "core/base/failure.h"
#include "probes/schema/schema.h"

typedef struct session {
    char name[64];
    const char *folder;     /* the caller keeps it */
    session_daemon *daemon; /* and this */
    uint64_t sub_buffer_bytes;
    bool exists;
    struct lttng_handle *handle;
    struct lttng_process_attr_tracker_handle *tracker;
} session;

/* A session outlives a recorder that is killed. Only such sessions, by their name, are touched. */
void destroy_abandoned_sessions(void);

/* Creates and starts it. `folder` is an absolute path. It must be finished even after a failure. */
status session_start(session *session, session_daemon *daemon, const char *folder,
                     trace_level level, bool profiles, const buffer_plan *buffers,
                     failure *failure);

bool session_admit(const session *session, pid_t process);

/* Writes out what is buffered and ends the session. The daemon may end with it, unless it is to
 * stay for another recording. */
status session_finish(session *session, bool keeps_daemon, uint64_t *lost_events, failure *failure);
