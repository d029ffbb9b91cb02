#include "analysis/sweep/timing/estimate.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/text/number.h"

/* The number of values below the true median is binomial. */
estimate estimate_median(double *values, size_t count)
{
    if (count == 0)
        return (estimate){NAN, NAN, NAN, NAN};
    qsort(values, count, sizeof *values, compare_reals);
    double term = pow(0.5, (double)count);
    double tail = term;
    size_t dropped = 0; /* at each end */
    for (; 2 * (dropped + 1) < count; dropped++) {
        term *= (double)(count - dropped) / (double)(dropped + 1);
        if (2 * (tail + term) > 0.05)
            break;
        tail += term;
    }
    return (estimate){(values[(count - 1) / 2] + values[count / 2]) / 2, values[dropped],
                      values[count - 1 - dropped], 1 - 2 * tail};
}

/* By the normal approximation, with the correction for continuity. */
bool samples_differ(const double *a, size_t a_count, const double *b, size_t b_count)
{
    double pairs = (double)a_count * (double)b_count;
    double lower = 0;
    for (size_t i = 0; i < a_count; i++) {
        for (size_t j = 0; j < b_count; j++)
            lower += a[i] < b[j] ? 1 : a[i] == b[j] ? 0.5 : 0;
    }
    return fabs(lower - pairs / 2) - 0.5 >
           1.96 * sqrt(pairs * (double)(a_count + b_count + 1) / 12);
}
