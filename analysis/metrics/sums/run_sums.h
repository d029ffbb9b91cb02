/* The running sums of one run while its events stream by. Its size does not grow with the run. */
#pragma once

#include "analysis/metrics/critical_path/path_feeder.h"
#include "analysis/metrics/samples/sample_sums.h"
#include "analysis/metrics/sums/adaptation_sums.h"
#include "analysis/metrics/sums/memory_sums.h"
#include "analysis/metrics/sums/model_sums.h"
#include "analysis/metrics/sums/profile_sums.h"
#include "analysis/metrics/sums/protocol_sums.h"
#include "analysis/read/batch_sorter.h"

typedef struct worker_sums {
    uint64_t phase_ns[PHASE_COUNT];
    uint64_t handler_ns;
    uint64_t events;
    uint64_t ended_ns;     /* since its process began the run; 0 until it has ended */
    uint64_t step;         /* its latest, */
    uint64_t step_work_ns; /* and its work in that one */
} worker_sums;

typedef struct lp_sums {
    uint64_t samples;
    uint64_t sampled_ns;
    uint64_t longest_ns;
} lp_sums;

typedef struct step_sums {
    uint64_t number;
    uint64_t events;
    uint64_t work_ns;
    uint64_t longest_work_ns;
    uint32_t workers; /* that were in use */
    uint32_t slowest; /* the worker that took that long */
} step_sums;

typedef struct histograms {
    histogram events_per_step;
    histogram barrier_waits;
    histogram spawns[SPAWN_KIND_COUNT];
} histograms;

typedef struct run_sums {
    analysis result; /* what needs no further work goes straight here */
    arena scratch;   /* holds the arrays below */
    worker_sums *workers;
    lp_sums *lps;
    int64_t *began_ns; /* per process, on its own clock; 0 until it has begun */
    histograms *histograms;
    path_feeder *paths;  /* at level event */
    batch_sorter sorter; /* for `paths`, if the run is optimistic */
    protocol_sums protocol;
    adaptation_sums adaptation;
    model_sums model;
    sample_sums *samples; /* once the trace has told of LP types */
    profile_sums *profile;
    memory_sums memory;
    uint32_t usage_count;
    uint64_t *counted_threads; /* a bit for each whose counters ran */
    uint64_t longest_ns;       /* that any process has been seen to run */
    step_sums step;            /* the open one */
    uint64_t ideal_ns;
    int64_t pool_bytes;
    uint64_t seen;
    uint64_t promised; /* by the processes that closed */
    uint32_t closed_processes;
} run_sums;

/* Opens it with the run's first event, a configuration. It must be freed even after a failure. */
status run_sums_open(run_sums *sums, const trace_event *event, failure *failure);
status run_sums_add(run_sums *sums, const trace_event *event, failure *failure);

/* Adds the open step to the totals. False if out of memory. */
bool run_sums_end_step(run_sums *sums);

/* Feeds the critical path a batch of events, or with NULL the last of them. */
status run_sums_add_events(run_sums *sums, const words_record *batch, failure *failure);

void run_sums_free(run_sums *sums);
