#include "core/engine/grain.h"

#include <stdlib.h>

#include "probes/clock.h"

static int compare(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

uint64_t grain_calibrate(void)
{
    enum {
        TRIALS = 21,
        ROUNDS = 400000
    };
    uint64_t nanoseconds[TRIALS];
    for (int trial = 0; trial < TRIALS; trial++) {
        uint64_t start = clock_processor();
        grain_work(ROUNDS);
        nanoseconds[trial] = clock_processor() - start + 1;
    }
    qsort(nanoseconds, TRIALS, sizeof *nanoseconds, compare);
    return (uint64_t)ROUNDS * 1000000 / nanoseconds[TRIALS / 2] + 1;
}
