/* What a run's ending may hide: an early drain, and processes that wait for ever. */
#pragma once

#include "analysis/cli/results/results.h"
#include "analysis/report/json/json_stream.h"

void ending_text(const results *results, FILE *out);

/* The keys "last_event_time" and "waiting". */
void ending_json(const results *results, json_stream *stream);

/* For an output that has no place for those sentences: warns of what makes its figures mislead. */
void ending_warn(const results *results);

/* For any output: warns of events that were probably sent with a wrong type. */
void ending_warn_of_unread(const results *results);
