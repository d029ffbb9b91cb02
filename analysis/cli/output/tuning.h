/* What a run says about its mapping, its protocol and its lookahead. */
#pragma once

#include "analysis/report/json/json_stream.h"
#include "core/run/run.h"

void tuning_text(const run *run, FILE *out);

/* Puts the protocol's counts, and the members "partition" and "lookahead". */
void tuning_json(const run *run, json_stream *stream);

/* Prints a line if the run could not adapt, and was plainly slower than one worker would have been.
 */
void tuning_hint(const run *run, FILE *out);
