/* results.csv: one row for each timed run of a logbook. */
#pragma once

#include "analysis/sweep/logbook.h"

status results_table_write(const logbook *logbook, failure *failure);
