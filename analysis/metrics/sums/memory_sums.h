/* The running sums of what a watched pool tells: its timed calls, its holders, and the samples of
 * the memory. */
#pragma once

#include "analysis/metrics/analysis.h"
#include "analysis/read/trace_event.h"

/* Starts zeroed. */
typedef struct memory_sums {
    pool_watch_record watch; /* the sum over the threads */
    uint32_t watch_count;
    struct process_memory *processes;
    double spacing; /* the least time between two points that are kept */
    pool_holder_record *holders;
    size_t holder_count;
    size_t holder_capacity;
    double *gained; /* by each thread: the bytes of others that it freed, less the reverse */
} memory_sums;

/* It passes over events of other kinds. */
status memory_sums_add(memory_sums *sums, analysis *result, const trace_event *event,
                       failure *failure);

/* False if out of memory. */
bool memory_sums_conclude(memory_sums *sums, analysis *result);
void memory_sums_free(memory_sums *sums);
