/* What is printed round a run, with the labels that scripts for ROSS search for. */
#pragma once

#include "core/run/run.h"

/* Only the first rank prints, but all must call them. The last also adds a row to ross.csv. */
void print_opening(const run *run);
void print_ending(void);
void print_statistics(const run *run, uint64_t crossed_here);
