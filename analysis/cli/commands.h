#pragma once

#include <stdio.h>

#include "analysis/cli/arguments.h"

extern const command run_command, record_command, analyze_command, compare_command, models_command;

void print_overview(const choice *const *commands, FILE *out);
void print_help(const command *command, FILE *out);

void warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* NULL, with `failure` set, if there is none. */
const ls_model *find_model(const char *name, failure *failure);
