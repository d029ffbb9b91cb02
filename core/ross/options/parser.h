/* The command line of a ROSS model: its own options, ROSS's, and Lockstep's. */
#pragma once

#include <ross.h>

#include "core/engine/settings.h"

/* Starts zeroed, but for the settings and a lookahead of NaN. */
typedef struct command_line {
    const tw_optdef **tables; /* the model's, and then ROSS's */
    size_t table_count;
    size_t table_capacity;
    size_t model_tables;
    const char *program;
    char parameters[1024]; /* the model's options and arguments, as they were given */
    bool wants_help;
    settings settings;
    bool has_protocol;
    double lookahead; /* in place of g_tw_lookahead */
    arena texts;
} command_line;

/* False if out of memory. */
bool command_line_add(command_line *line, const tw_optdef *table);

/* Takes the options from the front of the arguments, up to and with a `--`. */
status command_line_parse(command_line *line, int *count, char **arguments, failure *failure);

/* Those of Lockstep's options that a ROSS model can be given, and then NULL. */
const option *own_option(size_t index);

void command_line_free(command_line *line);
