/* Printing what a run found. */
#pragma once

#include <stdio.h>

#include "backends/run.h"

/* Unless `all_statistics`, the LPs of each type are merged, in LP order. */
void results_text(const run *run, bool all_statistics, FILE *out);
status results_json(const run *run, FILE *out, failure *failure);
