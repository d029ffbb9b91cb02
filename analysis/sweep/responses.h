/* The chosen statistics of a sweep. Cells that differ only in their seed, or in how they are run,
 * are one design point, and its seeds are its replications. */
#pragma once

#include "analysis/sweep/logbook.h"

/* An array of {options, cells, statistics: {NAME: {runs, mean, ci95_low, ci95_high}}}, which is
 * empty if no statistic was chosen. NULL if out of memory. */
json_t *responses_summarise(const logbook *logbook);
