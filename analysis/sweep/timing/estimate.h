/* Statistics of a few noisy timings, which assume nothing about their distribution. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* All are NaN if there is no value. */
typedef struct estimate {
    double median;
    double low;
    double high;
    double confidence; /* that the true median is between the two; under 0.95 only with fewer than
                          six values */
} estimate;

/* Sorts the values. */
estimate estimate_median(double *values, size_t count);

/* By the test of Mann and Whitney, two-sided at 5 %. With three values each, nothing differs. */
bool samples_differ(const double *a, size_t a_count, const double *b, size_t b_count);
