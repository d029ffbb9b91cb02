/* Everything that is known of one run from its trace. Text, JSON and CSV are views of this.
 * Times are in seconds, and a figure that cannot be known is NaN. */
#pragma once

#include "analysis/metrics/histogram.h"
#include "core/base/failure.h"
#include "core/base/memory.h"
#include "probes/records.h"
#include "probes/schema.h"

/* Where the time went. docs/analysis.md defines each. */
typedef enum cost {
    COST_EVENTS,
    COST_ENGINE,
    COST_MAIL,
    COST_BARRIER,
    COST_SPAWN,
    COST_TRACING,
    COST_OTHER,
    COST_DESCHEDULED,
    COST_MISSING,
    COST_COUNT
} cost;

extern const char *const cost_names[COST_COUNT];
extern const char *const spawn_kind_names[SPAWN_KIND_COUNT];

#define CLUSTER_UNKNOWN UINT32_MAX

typedef struct lp_load {
    const char *name; /* NULL if it was lost */
    uint32_t number;  /* follows the name, unless it is UINT32_MAX */
    uint32_t cluster; /* CLUSTER_UNKNOWN if none of its load arrived */
    uint64_t events;
    double busy;
} lp_load;

typedef struct worker_load {
    uint64_t events;
    double costs[COST_COUNT];
} worker_load;

typedef struct pool_behaviour {
    uint64_t allocations;
    uint64_t misses;
    double hit_rate; /* NaN inside an outside allocator, and then the misses are unknown too */
    uint64_t peak_bytes;
} pool_behaviour;

typedef struct efficiency {
    double load_balance;
    double serialization;
    double transfer;
    double parallel;
} efficiency;

typedef struct analysis {
    run_config_record config;
    bool closed;        /* the run's closing totals arrived */
    run_end_record end; /* if not, what was seen stands in, and there is no digest */
    double wall;

    bool complete;
    uint64_t lost_events; /* trace events; a lower bound unless the run is closed */
    uint64_t stalls;      /* times a thread was blocked by the tracer */

    double costs[COST_COUNT]; /* they sum to workers times wall */
    worker_load *workers;
    lp_load *lps;
    distribution events_per_step;
    distribution barrier_waits;
    distribution spawns[SPAWN_KIND_COUNT];
    uint64_t mail;
    pool_behaviour pool;
    efficiency efficiency;

    arena memory; /* holds the strings and arrays */
} analysis;

/* The runs in one trace, in the order in which they started. */
typedef struct trace_analysis {
    analysis *runs;
    size_t run_count;
    uint64_t orphans; /* events of runs whose configuration is not in the trace */
} trace_analysis;

/* Fails unless there is at least one run. `trace` must be freed either way. */
status analyse_trace(const char *path, trace_analysis *trace, failure *failure);
void trace_analysis_free(trace_analysis *trace);

typedef struct lp_label {
    char text[272];
} lp_label;

lp_label analysis_lp_name(const analysis *analysis, uint32_t lp);

/* Fills `ids` with up to `most` LPs, the busiest first, and returns how many. */
size_t analysis_busiest_lps(const analysis *analysis, uint32_t *ids, size_t most);
