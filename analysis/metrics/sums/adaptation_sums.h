/* The running sums of a run's migrations and pauses. */
#pragma once

#include "analysis/metrics/analysis.h"

/* Starts zeroed. */
typedef struct adaptation_sums {
    listed_migration latest;
    double worker_seconds; /* in use, until then */
} adaptation_sums;

/* `at` is in seconds from the run's start. */
status adaptation_add_migration(adaptation_sums *sums, analysis *result,
                                const migration_record *migration, double at, failure *failure);

/* It books the time under its own category. Whoever books the worker's steps must leave it out. */
status adaptation_add_pause(analysis *result, const pause_record *pause, failure *failure);

/* Once the wall time and the steps are known. */
void adaptation_conclude(adaptation_sums *sums, analysis *result);

/* The workers that are in use now. */
static inline uint32_t adaptation_workers(const adaptation_sums *sums, const analysis *result)
{
    return result->adaptation.is_adaptive ? sums->latest.record.workers : result->config.workers;
}
