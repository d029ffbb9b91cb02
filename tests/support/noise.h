/* Scheduling noise: the process's threads are held up at random instructions, for up to 0.2 ms. */
#pragma once

#include <stdint.h>

void noise_start(uint64_t seed);

/* Returns how often a thread was held up. */
uint64_t noise_stop(void);
