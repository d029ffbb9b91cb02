/* Child processes. */
#pragma once

#include <stdatomic.h>
#include <sys/types.h>

#include "core/base/failure.h"

typedef enum process_flags {
    PROCESS_PLAIN = 0,
    PROCESS_SILENT = 1,    /* its standard streams are /dev/null */
    PROCESS_OWN_GROUP = 2, /* the terminal's Ctrl-C does not reach it */
    PROCESS_OUTLIVES = 4   /* otherwise it gets SIGTERM if the calling thread dies */
} process_flags;

/* Runs a program from the PATH, with no shell in between. The command ends with NULL. */
status process_start(char *const *command, process_flags flags, pid_t *child, failure *failure);

/* The exit status, or 128 plus the signal that ended it. */
int process_wait(pid_t child);

/* The same, but sends the child `signal` whenever a signal handler has run and `*interrupt` is set.
 */
int process_wait_relaying(pid_t child, const atomic_bool *interrupt, int signal);
