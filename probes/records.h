/* The contents of each tracepoint as plain structs: the engine fills them, and the reader gets them
 * back. docs/tracing.md describes every field. */
#pragma once

#include <stdint.h>

typedef struct run_config_record {
    uint32_t schema;
    uint32_t process;
    uint32_t processes;
    const char *version;
    const char *model;
    const char *parameters;
    const char *backend;
    const char *protocol;
    const char *pool;
    const char *mapping;
    const char *wait;
    const char *cpu_set;
    uint32_t cpus;
    uint32_t workers;
    uint32_t threads;
    uint32_t threshold;
    uint32_t clusters;
    uint32_t lps;
    uint64_t seed;
    double end;
    double warmup;
    uint64_t grain_ns;
    uint64_t calibration;
    uint32_t processor_time; /* 1 if spans are in processor time, 0 if in wall time */
    uint32_t pool_opaque;    /* 1 if an outside allocator hides hits and misses */
} run_config_record;

typedef struct run_detail_record {
    uint32_t level;
    double from; /* the simulated time that the deeper levels cover */
    double to;
    double any_lookahead;
    uint64_t state_bytes;
    uint64_t mean_grain_ns;
    uint64_t event_overhead_ps; /* what recording adds to each event, and its cost leaves out */
    uint64_t clock_overhead_ns;
    const char *counters; /* their names, with commas between */
    const char *counter_problems;
} run_detail_record;

/* The arrays run in parallel. */
typedef struct pairs_record {
    uint32_t count;
    const uint64_t *from;
    const uint64_t *to;
    const uint64_t *values; /* a lookahead's bits, or a number of events sent or undone */
} pairs_record;

/* Stints or events, packed; or the counters' rises, phase after phase. */
typedef struct words_record {
    uint32_t thread;
    uint64_t step;
    uint32_t count;
    const uint64_t *words;
} words_record;

/* Over one thread's part in the run. */
typedef struct thread_usage_record {
    uint32_t thread;
    uint64_t minor_faults;
    uint64_t major_faults;
    uint64_t voluntary_switches;
    uint64_t involuntary_switches;
    uint64_t queued_ns;
    uint64_t pool_miss_ns;
} thread_usage_record;

/* Likewise, if the pool is watched. */
typedef struct pool_watch_record {
    uint64_t timed_hits;
    uint64_t hits_ns;
    uint64_t timed_misses;
    uint64_t misses_ns;
    uint64_t timed_frees;
    uint64_t frees_ns;
    uint64_t frees;
    uint64_t remote_frees;
    uint64_t lock_waits;
    uint64_t lock_wait_ns;
    uint64_t peak_in_use;
} pool_watch_record;

typedef struct lp_names_record {
    uint32_t first;
    uint32_t count;
    uint32_t numbered;
    const char *name;
} lp_names_record;

/* What a thread is doing. At every instant of a run it is in exactly one phase. */
typedef enum phase {
    PHASE_WORK, /* event handlers, and the engine around them */
    PHASE_MAIL,
    PHASE_BARRIER,
    PHASE_SPAWN,
    PHASE_TRACING,
    PHASE_OTHER,
    PHASE_COUNT
} phase;

/* Everything one thread did since its previous step record. */
typedef struct step_record {
    uint32_t thread;
    uint32_t worker;
    uint64_t step;
    double gst;
    uint64_t phase_ns[PHASE_COUNT];
    uint64_t handler_ns; /* the estimated share of PHASE_WORK spent in event handlers */
    uint64_t events;
    uint64_t mail;
    uint64_t pool_allocations;
    uint64_t pool_misses;
    int64_t pool_bytes;
} step_record;

typedef struct spawn_costs_record {
    uint32_t thread;
    uint32_t kind;
    uint32_t count;
    const uint64_t *cost_ns;
} spawn_costs_record;

/* Running totals of some LPs of one cluster. The arrays run in parallel. */
typedef struct lp_load_record {
    uint32_t cluster;
    uint32_t count;
    const uint64_t *lp;
    const uint64_t *events;
    const uint64_t *samples;
    const uint64_t *sampled_ns;
    const uint64_t *longest_ns;
} lp_load_record;

/* The next three are for the protocols that can run asynchronously. */

typedef struct protocol_config_record {
    uint32_t asynchronous;
    uint32_t optimistic; /* the rest means something only if this is 1 */
    uint32_t save_every; /* 0 if it is tuned */
    const char *cancellation;
    double optimism; /* negative if it is tuned */
} protocol_config_record;

typedef enum protocol_count {
    NULL_MESSAGES,
    RECOVERIES,
    ROLLBACKS,
    UNDONE_EVENTS,
    CANCELLED_EVENTS,
    ANTI_MESSAGES, /* the cancellations that went to another cluster */
    LAZY_HITS,
    COASTED_EVENTS,
    SAVED_STATES,
    SAVED_BYTES,
    SAVING_NS, /* these three are parts of PHASE_WORK */
    FOSSIL_NS,
    ROLLBACK_NS,
    PROTOCOL_COUNTS
} protocol_count;

/* What one thread counted since its previous such record. */
typedef struct protocol_span_record {
    uint32_t worker;
    uint64_t counts[PROTOCOL_COUNTS];
    uint64_t samples; /* of the next three, one for each cluster and step */
    double lag_sum;
    double lag_max;
    double window_sum;
} protocol_span_record;

/* The channels into one cluster, since their previous record. The arrays run in parallel. */
typedef struct channels_record {
    uint32_t cluster;
    uint32_t count;
    const uint64_t *source;
    const uint64_t *from; /* the LPs at the ends of its shortest link, or ANY_LP */
    const uint64_t *to;
    const uint64_t *null_messages;
    const uint64_t *blocked_ns;
} channels_record;

#define ANY_LP UINT32_MAX

typedef struct run_end_record {
    uint32_t process;
    const char *stop_reason;
    uint64_t events;
    uint64_t steps;
    uint64_t digest;
    uint64_t wall_ns;
    uint64_t setup_ns;
    uint64_t peak_rss_bytes;
    uint64_t trace_events; /* emitted by this process for this run, this one included */
} run_end_record;
