/* The launcher that belongs to our MPI library, and how to tell it to run ranks on this host. */
#pragma once

#include <stdint.h>

#include "core/base/failure.h"

typedef struct launcher {
    const char *program;
    const char *need; /* "Open MPI (Debian: openmpi-bin)" */
} launcher;

launcher launcher_in_use(void);

/* Refuses a number of descriptors with which the launcher would hang. */
status launcher_check_limits(uint32_t ranks, failure *failure);

/* The command that starts `ranks` copies of `command`, and keeps its files in `scratch`. It points
 * into its arguments, and is released with free. NULL if out of memory. */
char **launcher_command(char *const *command, uint32_t ranks, const char *scratch);

/* The signal that ended a rank, from the launcher's exit status and output; or 0. */
int launcher_reported_signal(int exit_status, const char *output);
