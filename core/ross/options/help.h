/* Listing the options of a ROSS model. */
#pragma once

#include "core/ross/options/parser.h"

/* Each option with its value, and what it is for if `explains`. */
void list_options(const command_line *line, bool explains, FILE *file);

void print_help(const command_line *line, FILE *file);
