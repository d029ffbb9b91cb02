/* All that is made of one run's timed handlers while its events stream by. */
#pragma once

#include "analysis/metrics/analysis.h"
#include "analysis/read/trace_event.h"

typedef struct sample_sums sample_sums;

/* NULL if out of memory. */
sample_sums *sample_sums_create(const run_config_record *config);
void sample_sums_destroy(sample_sums *sums);

/* Samples that a thread emitted ahead of its step's record. */
status sample_sums_add_early(sample_sums *sums, const words_record *batch, failure *failure);
/* So many workers are in use. */
status sample_sums_add_span(sample_sums *sums, const step_record *span, uint32_t workers,
                            const analysis *result, failure *failure);
status sample_sums_add_totals(sample_sums *sums, const handler_totals_record *totals,
                              failure *failure);

/* Ends the open step, in which the others waited so long in all for worker `slowest`. The next
 * begins at `elapsed`. False if out of memory. */
bool sample_sums_end_step(sample_sums *sums, uint32_t slowest, double waits, double elapsed);

/* These two are false if out of memory. The first fills in the handlers and the LPs' busy times.
 * The second needs the final breakdown, and fills in the blame and the shape of the load. */
bool sample_sums_estimate(sample_sums *sums, analysis *result);
bool sample_sums_conclude(sample_sums *sums, analysis *result);
