/* Watches a launcher and its ranks until all have ended, and ends those that are stuck. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "core/base/failure.h"

typedef struct launch_report {
    int launcher_status; /* as a shell gives it */
    int rank_status;     /* of the first rank that failed and said why; or 0 */
    uint32_t joined;
    uint32_t succeeded;
    bool has_lost_rank; /* that ended without saying why */
    bool timed_out;     /* the launcher got stuck, and was killed */
    int write_error;    /* on standard output, or 0 */
    char launcher_output[16384];
} launch_report;

/* Runs the launcher's command. An interrupt reaches each rank as SIGTERM, once it can take one. */
status supervise(char *const *command, uint32_t ranks, const char *scratch,
                 const atomic_bool *interrupt, launch_report *report, failure *failure);
