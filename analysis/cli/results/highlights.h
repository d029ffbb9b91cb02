/* What stands out among a run's statistics. */
#pragma once

#include <stdio.h>

#include "analysis/report/json/json_stream.h"
#include "core/run/run.h"

/* A table of the bottlenecks. If the statistics were `merged` by type, also one of the LPs of each
 * type that has few. */
void highlights_text(const run *run, bool merged, FILE *out);

/* The key "bottlenecks". */
void highlights_json(const run *run, json_stream *stream);
