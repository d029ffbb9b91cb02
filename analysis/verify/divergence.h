/* Finding where two runs part, from their journals. */
#pragma once

#include <stdbool.h>

#include "core/base/failure.h"

/* A line of the log, cut if need be. All are empty past the log's end. */
typedef struct log_entry {
    char time[32];
    char lp[256];
    char text[512];
} log_entry;

typedef struct divergence {
    bool found;
    log_entry lines[2];    /* the first that differ */
    log_entry event;       /* that was being handled; its text is empty in an init or a finish */
    log_entry odd_payload; /* the first send before that whose bytes differed, or empty */
} divergence;

/* Runs both commands, which print journals on standard output, for as long as those agree. */
status find_divergence(char *const *const commands[2], divergence *divergence, failure *failure);
