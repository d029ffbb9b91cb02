/* The distribution of weighted values, in memory that depends on their range but not their number.
 *
 * As in DDSketch, the bins are of about equal relative width: each power of two is cut into 64.
 * Nothing in it depends on the order of the values. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/engine/statistics/exact_sum.h"

typedef struct sketch_bin {
    exact_sum weight;
    double min; /* of its values */
    double max;
} sketch_bin;

/* Starts zeroed. */
typedef struct sketch {
    uint16_t *page_of;         /* for each sign and exponent, its page plus 1, or 0 */
    struct sketch_page *pages; /* in the order in which they were first needed */
    size_t page_count;
    size_t page_capacity;
} sketch;

/* Both are false if out of memory. A value is finite, and a weight is above 0. */
bool sketch_add(sketch *sketch, double value, double weight);
bool sketch_add_bin(sketch *sketch, const sketch_bin *bin);
void sketch_free(sketch *sketch);

/* The bins that hold something, from the lowest values up, and then NULL. `*cursor` starts at 0. */
const sketch_bin *sketch_next(const sketch *sketch, uint32_t *cursor);

double sketch_weight(const sketch *sketch);

/* Of the values below `value`, as if those of a bin were spread evenly. */
double sketch_weight_below(const sketch *sketch, double value);

/* Within 1 % of the least value at or below which that share of the weight lies. It is exact if no
 * other value is that near, and for the shares 0 and 1. NaN for an empty sketch. */
double sketch_quantile(const sketch *sketch, double share);
