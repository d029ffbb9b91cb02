/* Makes allocations and thread creations fail on demand, and counts what is not given back. It sees
 * the calls of a program that tests/CMakeLists.txt links with lockstep_scarce, and not those within
 * other libraries. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Fails request number `first`, from 0, and if `is_lasting` all later ones too. */
void scarcity_begin(uint64_t first, bool is_lasting);

typedef struct shortage {
    bool has_struck;
    size_t leaks; /* blocks and mappings from this period that are still held */
} shortage;

shortage scarcity_end(void);

/* malloc, counted but never failed. */
void *scarcity_spare(size_t size);
