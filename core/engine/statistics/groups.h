/* Statistics that are merged over LPs: over those of a type, or of a group that the model names. */
#pragma once

#include "core/engine/model/network.h"
#include "core/engine/statistics/statistic.h"

/* Makes the network's `merged_metrics`, in the order in which they first appear, and points each
 * metric of each LP at its own. */
status groups_make(network *network, failure *failure);

typedef struct group_total {
    statistic merged;
    double sum; /* of a tally's observations, or of the LPs' mean levels */
} group_total;

/* One for each of the network's `merged_metrics`, from an outcome's statistics. They are merged in
 * LP order. The caller frees them. NULL if out of memory. */
group_total *groups_total(const network *network, const statistic *statistics);
