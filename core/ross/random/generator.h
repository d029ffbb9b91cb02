/* The one generator that all streams are cut from. */
#pragma once

#include <ross.h>

/* `seed` has four numbers, or is NULL for the usual ones. */
tw_rng *generator_open(const int32_t *seed);
