#include "core/engine/lp/grain.h"

#include <stdlib.h>

#include "core/base/text/number.h"
#include "probes/clocks/clock.h"

/* Each round waits for the one before, so no processor can overlap them. The loop's speed
 * depends on where it lies in the cache lines, so it is aligned and never inlined. */
__attribute__((noinline, aligned(64))) void grain_work(uint64_t rounds)
{
    uint64_t chain = rounds;
    while (rounds-- > 0) {
        chain *= chain;
        __asm__ volatile("" : "+r"(chain));
    }
}

uint64_t grain_calibrate(void)
{
    enum {
        TRIALS = 21,
        ROUNDS = 400000
    };
    double nanoseconds[TRIALS];
    for (int trial = 0; trial < TRIALS; trial++) {
        uint64_t start = clock_processor();
        grain_work(ROUNDS);
        nanoseconds[trial] = (double)(clock_processor() - start + 1);
    }
    qsort(nanoseconds, TRIALS, sizeof *nanoseconds, compare_reals);
    return (uint64_t)(ROUNDS * 1e6 / nanoseconds[TRIALS / 2]) + 1;
}
