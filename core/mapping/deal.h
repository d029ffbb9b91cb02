/* Dealing groups of LPs out by their load alone. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Graham's rule: each group in turn, from the heaviest, goes to the part with the least so far.
 * False if out of memory. */
bool deal_out(const uint32_t *weights, uint32_t groups, uint32_t parts, uint32_t *part_of);
