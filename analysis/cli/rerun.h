/* Getting a run ready, here or in another process of this program. */
#pragma once

#include <limits.h>

#include "analysis/cli/arguments.h"

/* Prepares the run that the arguments ask for. `run` must be freed even after a failure. */
status prepare_from(const arguments *arguments, run *run, failure *failure);

/* The `lockstep run` command line that repeats a prepared run, with the same calibration. */
typedef struct rerun {
    char **command; /* the caller frees it */
    char program[PATH_MAX];
    char calibration[48];
} rerun;

status rerun_make(rerun *rerun, const arguments *arguments, const run *run, failure *failure);
