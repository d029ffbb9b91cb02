/* Findings about the pool, and about what fills the memory. */
#pragma once

#include "analysis/metrics/findings/rules.h"

void find_pool_misses(analysis *analysis);

/* These need a watched pool. One that loses only memory has a cost of 0. */
void find_memory_troubles(analysis *analysis);
