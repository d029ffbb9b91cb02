/* What a run found. */
#pragma once

#include <stdlib.h>

#include "core/engine/process/waiters.h"
#include "core/engine/statistics/collector.h"
#include "core/engine/statistics/link_watch.h"
#include "core/engine/statistics/statistic.h"
#include "core/engine/step.h"
#include "probes/schema/records.h"
#include "probes/schema/schema.h"

/* What an adaptive mapping did. */
typedef struct adaptation {
    uint64_t migrations;
    uint64_t lone_steps; /* that a single cluster took */
    double mean_workers; /* that were in use, over the wall time */
    uint64_t cost_ns;
    obstacle obstacle;
    bool has_lacked_memory; /* for a move */
} adaptation;

typedef struct outcome {
    /* These are sums over the LPs or the processes, so the processes' shares add up. */
    uint64_t events;
    uint64_t digest;
    uint64_t peak_rss_bytes;
    uint64_t protocol_counts[PROTOCOL_COUNTS];
    uint64_t gauged_events; /* that the timed handlers stand for, */
    uint64_t gauged_ns;     /* and their handlers' time; see load_gauge */

    /* The longest of any process. */
    uint64_t wall_ns;
    uint64_t setup_ns;

    /* Two parts of this process's set-up. */
    uint64_t build_ns;
    uint64_t mapping_ns;

    uint64_t steps;
    adaptation adaptation;
    stop_reason stop;
    double time; /* at which the statistics closed; after an interrupt, the earliest LP's */
    double last_event_time; /* 0 if there was none */

    /* In LP order; see lp_group.first_statistic. Those of other processes' LPs are zero until the
     * shares are combined. */
    statistic *statistics;
    size_t statistic_count;
    link_watch *link_watches; /* each process fills in its own, too */
    size_t link_watch_count;
    collector collector; /* once the shares are combined, only the first process has it whole */
    waiters waiters;
} outcome;

static inline void outcome_free(outcome *outcome)
{
    free(outcome->statistics);
    free(outcome->link_watches);
    collector_free(&outcome->collector);
}

static inline const char *stop_reason_name(stop_reason reason)
{
    static const char *const names[] = {"running", "running",     "no-events", "end-time",
                                        "model",   "interrupted", "failed"};
    return names[reason];
}
