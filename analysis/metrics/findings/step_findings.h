/* Why the workers of a run in lock-steps wait, beyond an uneven load. */
#pragma once

#include "analysis/metrics/findings/rules.h"

void find_step_troubles(analysis *analysis, const losses *losses);

/* Reports the lookahead as the cause of that much waiting, if it is plainly too short. */
void find_short_lookahead(analysis *analysis, double waiting);

/* Says why an adaptive mapping has left workers unused. */
void find_parked_workers(analysis *analysis);

/* For a run that loses so much wall time to being optimistic. */
void find_sends_below_lookahead(analysis *analysis, double optimism);
