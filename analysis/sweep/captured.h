/* A command of this program with --json, in a fresh process, with its output kept. */
#pragma once

#include <jansson.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

#include "core/base/failure.h"

/* Starts zeroed. */
typedef struct captured {
    int exit_status;
    json_t *result;       /* NULL unless the exit status is 0 */
    FILE *errors;         /* all of its standard error, the model's log included */
    char complaint[1024]; /* why it failed */
} captured;

/* Fails only if the command cannot be run at all. It must be freed either way. */
status capture(captured *captured, char *const *command, const atomic_bool *interrupt,
               failure *failure);
void captured_free(captured *captured);

/* Reads on to the next line of a model's log, and drops its newline. False at the end. */
bool next_log_line(FILE *file, char **line, size_t *capacity);
