/* Partitioning groups of LPs with METIS. */
#pragma once

#include "core/mapping/graph.h"

/* Whether METIS can divide `nodes`, which hold `lps` LPs and at most `largest` each. */
bool partition_is_possible(uint32_t nodes, uint32_t lps, uint32_t largest, uint32_t parts);

/* `graph` has its edges in both directions, and `sizes` is each node's number of LPs, or NULL
 * for one each. Sets every node's part, for parts of equal size and a cheap cut. Parts that are
 * close in number are close in the graph. */
status partition_graph(const graph *graph, const uint32_t *sizes, uint32_t parts, uint32_t *part_of,
                       failure *failure);
