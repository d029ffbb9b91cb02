/* Gives the findings of a parallel run the figures of the other protocols. */
#pragma once

#include "analysis/metrics/analysis.h"

/* If the trace is at level event, and the run loses time that a protocol could win back, it replays
 * the first events and makes the findings anew. It fails only for want of memory. */
status add_protocol_advice(const char *path, analysis *run, failure *failure);
