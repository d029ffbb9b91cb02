/* Runs a command and records what its Lockstep processes emit, and nobody else's. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

#include "core/base/failure.h"
#include "probes/schema.h"

typedef struct recording {
    const char *folder; /* made if need be; refused if it already holds a trace */
    char *const *command;
    trace_level level;
    uint32_t processes;           /* that are expected to emit */
    const atomic_bool *interrupt; /* passed on to the command as SIGTERM */

    int exit_status; /* the command's */
    uint64_t lost_events;
} recording;

/* Fails if the command succeeded and yet nothing was recorded. */
status record(recording *recording, failure *failure);
