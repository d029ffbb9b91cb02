/* The plugins and tables that are installed with the program, for its studies to run. */
#pragma once

#include <limits.h>
#include <stdbool.h>

/* False if it is missing. */
bool workload_find(const char *name, char path[PATH_MAX]);
