/* The pool and the rest of the memory, as members of an analysis's object. */
#pragma once

#include "analysis/metrics/analysis.h"
#include "analysis/report/json/json_stream.h"

void json_memory(json_stream *stream, const analysis *analysis);

/* For the report's charts. It is null unless the pool was watched. */
void json_memory_over_time(json_stream *stream, const analysis *analysis);
