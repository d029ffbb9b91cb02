/* Cutting a row of groups of LPs into consecutive clusters. */
#pragma once

#include "core/mapping/graph.h"

/* `neighbours` has its edges in both directions, and `sizes` is each node's number of LPs. Each cut
 * goes where it is cheapest near its even place, and very near if it also parts two workers.
 * False if out of memory. */
bool slice_row(const graph *neighbours, const uint32_t *sizes, uint32_t workers, uint32_t clusters,
               uint32_t *cluster_of);
