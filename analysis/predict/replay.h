/* Playing a workload through the steps of a protocol that is a rule, or that it was recorded under.
 */
#pragma once

#include "analysis/predict/bill.h"

/* For a rule, the workload must have been ordered by time. False if out of memory. */
bool replay(const workload *workload, const settings *settings, const mapping *mapping,
            const backend_costs *costs, replay_result *result);
