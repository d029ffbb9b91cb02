/* Synthetic work for every event. It is an amount of computation, not a time to wait: a loop that
 * watched the clock would go on "working" while descheduled, and fake a speedup. */
#pragma once

#include <stdint.h>

void grain_work(uint64_t rounds);

/* Measures the rounds that this processor does in a millisecond. Takes about 10 ms. */
uint64_t grain_calibrate(void);

static inline uint64_t grain_rounds(uint64_t nanoseconds, uint64_t calibration)
{
    return (nanoseconds * calibration + 999999) / 1000000;
}
