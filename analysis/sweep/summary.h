/* results.json: a logbook's heading, with each cell's medians and verdict. docs/json.md lists the
 * keys. */
#pragma once

#include "analysis/sweep/logbook.h"
#include "analysis/sweep/plan.h"

/* NULL if out of memory. */
json_t *summarise_logbook(const logbook *logbook, rivalry rivalry);

/* The median of one of a summarised cell's estimates, such as "speedup"; NaN if it has none. */
double cell_median(const json_t *cell, const char *figure);
