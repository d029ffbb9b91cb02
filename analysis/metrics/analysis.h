/* Everything that is known of one run from its trace. Text, JSON and CSV are views of this.
 * Times are in seconds, and a figure that cannot be known is NaN. */
#pragma once

#include <math.h>

#include "analysis/metrics/adaptation.h"
#include "analysis/metrics/histogram.h"
#include "analysis/metrics/memory_figures.h"
#include "analysis/metrics/model_figures.h"
#include "core/base/failure.h"
#include "core/base/memory.h"
#include "probes/counters.h"
#include "probes/schema/protocol_description.h"
#include "probes/schema/schema.h"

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
    COST_BLOCKED, /* these four are for asynchronous and optimistic runs */
    COST_UNDONE,
    COST_ROLLBACK,
    COST_SAVING,
    COST_MIGRATION, /* and these two for adaptive ones */
    COST_PARKED,
    COST_COUNT
} cost;

extern const char *const cost_names[COST_COUNT];
extern const char *const phase_names[PHASE_COUNT];
extern const char *const spawn_kind_names[SPAWN_KIND_COUNT];

#define CLUSTER_UNKNOWN UINT32_MAX

/* One CPU of a virtual machine is often so many times slower than another for seconds. */
#define CPU_DRIFT 1.5

typedef struct lp_load {
    const char *name; /* NULL if it was lost */
    uint32_t number;  /* follows the name, unless it is UINT32_MAX */
    uint32_t cluster; /* CLUSTER_UNKNOWN if none of its load arrived */
    uint64_t events;  /* committed */
    double busy;
    uint64_t undone_events;
    double undone_busy;
    double busy_low; /* both are NaN in a trace that has no handlers' samples */
    double busy_high;
    uint32_t type;
} lp_load;

typedef struct worker_load {
    uint64_t events;
    double costs[COST_COUNT];
} worker_load;

typedef struct efficiency {
    double load_balance;
    double serialization;
    double transfer;
    double parallel;
} efficiency;

typedef struct path_share {
    uint32_t lp;
    double share; /* of the span */
} path_share;

typedef struct critical_path {
    bool is_known; /* from a complete trace at level event */
    double work;
    double span;
    uint64_t events;
    uint64_t path_events;
    size_t lp_count;
    path_share lps[20]; /* the greatest first */
} critical_path;

typedef struct counter_totals {
    const char *name;
    uint64_t by_phase[PHASE_COUNT];
    uint64_t total;
} counter_totals;

/* Rollbacks that LP `from` caused at LP `to`. */
typedef struct rollback_link {
    uint32_t from;
    uint32_t to;
    uint64_t rollbacks;
    uint64_t undone_events;
} rollback_link;

typedef struct channel_wait {
    uint32_t source; /* the clusters at its ends, */
    uint32_t cluster;
    uint32_t from; /* and the LPs at those of its shortest link, or ANY_LP */
    uint32_t to;
    uint64_t null_messages;
    double blocked;
} channel_wait;

enum {
    LISTED_CULPRITS = 20
};

typedef struct protocol_figures {
    protocol_description declared;
    uint64_t counts[PROTOCOL_COUNTS];
    double mean_lag; /* these three are in simulated time */
    double max_lag;
    double mean_optimism;
    histogram_summary rollback_lengths;
    double blocked; /* the sum over all channels */
    size_t link_count;
    rollback_link links[LISTED_CULPRITS]; /* the most undone events first */
    size_t channel_count;
    channel_wait channels[LISTED_CULPRITS]; /* the longest blocked first */
} protocol_figures;

/* Ways of dividing the LPs that need no knowledge of the links. */
typedef enum simple_layout {
    IN_BLOCKS,
    IN_TURN,
    STOLEN_BLOCKS, /* several for each worker, which go to whichever is free */
    SIMPLE_LAYOUTS
} simple_layout;

enum {
    BLOCKS_PER_THIEF = 8
};

/* How the load would have fallen under such a layout, on as many workers as had a CPU. */
typedef struct layout_figures {
    double unevenness; /* the busiest worker's load in each stretch of the run, over the mean's */
    double cross_workers;  /* the shares of the events that would go between workers, */
    double cross_clusters; /* and between clusters */
} layout_figures;

/* How the load falls over the workers and the run. Losses are of the mean worker. */
typedef struct load_shape {
    bool is_known;
    double mean_work; /* on a busy machine these four are in processor time */
    double imbalance; /* the busiest worker's excess over the whole run */
    double moving;    /* the further excess of the busiest in each stretch of the run */
    double speed;     /* what may only be one CPU running slower than another, and is in neither */
    uint32_t busiest;
    uint32_t idlest;
    double most_work;
    double least_work;
    double cost_spread; /* the mean square of an event's cost, over the square of its mean */
    layout_figures layouts[SIMPLE_LAYOUTS];
} load_shape;

enum {
    FEW_LPS = 16,
    LONGEST_OPTIONS = 96,
    MOST_OTHER_PROTOCOLS = 8,
    MOST_REMEDIES = 20,
    MOST_TRAFFIC_ROWS = 64
};

/* Options to add to the command. */
typedef struct remedy {
    char options[LONGEST_OPTIONS]; /* words with blanks between; empty for none */
    double gain;                   /* the time now over the time then, set-up included */
} remedy;

/* What a replay of the run's events expects of another protocol. */
typedef struct protocol_outlook {
    const char *name;
    bool is_optimistic;
    double time_ratio; /* its time over the recorded protocol's */
    double undone_share;
} protocol_outlook;

typedef struct finding {
    const char *code;
    double cost; /* the time that it is thought to lose */
    char message[1024];
    char advice[768];
    remedy remedy;
} finding;

typedef struct analysis {
    uint32_t run; /* its number in the trace's events */
    run_config_record config;
    run_detail_record detail;
    double cpu_quota;   /* of a host, in CPUs; 0 if there was none */
    int64_t began_ns;   /* on the trace's clock */
    bool closed;        /* the run's closing totals arrived */
    run_end_record end; /* if not, what was seen stands in, and there is no digest */
    double wall;
    double last_gst; /* of any step */

    bool complete;
    uint64_t lost_events; /* trace events; a lower bound unless the run is closed */
    uint32_t hosts;       /* these two are the whole trace's */
    double clock_offset;
    uint64_t stalls; /* times a thread was blocked by the tracer */

    double costs[COST_COUNT]; /* they sum to workers times wall */
    worker_load *workers;
    lp_load *lps;
    double all_busy; /* the LPs' sum, which is another estimate than COST_EVENTS */
    histogram_summary events_per_step;
    histogram_summary barrier_waits;
    histogram_summary spawns[SPAWN_KIND_COUNT];
    uint64_t mail;
    pool_behaviour pool;
    memory_figures *watched_memory; /* NULL unless the pool was watched */
    efficiency efficiency;
    bool has_usage;
    thread_usage_record usage; /* the sum over the threads */
    size_t counter_count;
    counter_totals counters[MOST_COUNTERS];
    uint64_t *worker_counters; /* for each worker, each counter's total */
    critical_path critical_path;
    protocol_figures protocol;
    adaptation_figures adaptation;
    uint32_t lp_type_count; /* 0 if the trace does not tell of types and handlers */
    const char *lp_types[MOST_LP_TYPES];
    size_t event_name_count;
    event_name_record *event_names;
    size_t handler_count;
    handler_cost *handlers; /* the costliest first */
    size_t blame_count;
    blame *blame;          /* the longest wait first */
    double blamed;         /* their sum */
    double usual_busy;     /* an LP stands out if it is surely busier than this; NaN if unknown */
    uint32_t traffic_rows; /* each is for an equal share of the workers */
    uint64_t *traffic;     /* the events mailed, by sender's row and then receiver's; or NULL */
    lookahead_figures lookahead;
    code_profile profile;
    load_shape shape;
    size_t outlook_count; /* 0 unless the events have been replayed */
    protocol_outlook outlooks[MOST_OTHER_PROTOCOLS];
    size_t finding_count;
    finding findings[25]; /* the costliest first */
    size_t remedy_count;
    remedy remedies[MOST_REMEDIES]; /* the greatest gain first */

    arena memory; /* holds the strings and arrays */
} analysis;

/* The time that the workers spent waiting for one another. */
static inline double waiting_in(const double *costs)
{
    return costs[COST_BARRIER] + costs[COST_BLOCKED];
}

/* Which of the two it is booked as. */
static inline cost waiting_cost(const analysis *analysis)
{
    return analysis->protocol.declared.traits.asynchronous ? COST_BLOCKED : COST_BARRIER;
}

/* Of all the events that ran, the share that was undone. */
static inline double undone_share(const analysis *analysis)
{
    double undone = (double)analysis->protocol.counts[UNDONE_EVENTS];
    return undone / (undone + (double)analysis->end.events);
}

/* The time that the workers spent simulating events that were committed. */
static inline double work_in(const double *costs)
{
    return costs[COST_EVENTS] + costs[COST_ENGINE];
}

static inline double handlers_time(const analysis *run)
{
    double seconds = 0;
    for (size_t i = 0; i < run->handler_count; i++)
        seconds += run->handlers[i].seconds;
    return seconds;
}

static inline double counter_per_event(const analysis *analysis, const counter_totals *counter)
{
    return analysis->end.events > 0 ? (double)counter->total / (double)analysis->end.events : NAN;
}

static inline double setup_time(const analysis *analysis)
{
    return (double)analysis->end.setup_ns * 1e-9;
}

static inline double whole_time(const analysis *analysis)
{
    return setup_time(analysis) + analysis->wall;
}

/* The workers that can run at once. */
static inline uint32_t usable_workers(const run_config_record *config)
{
    return config->workers < config->cpus ? config->workers : config->cpus;
}

/* Whether the deeper levels cover only a part of the run. */
static inline bool analysis_is_ranged(const analysis *analysis)
{
    return analysis->detail.level > LEVEL_STEP &&
           (analysis->detail.from > 0 || analysis->detail.to < analysis->config.end);
}

/* Rejects a run that was not recorded whole at `level` or deeper, and says what `purpose` needs. */
status analysis_require(const analysis *analysis, trace_level level, const char *purpose,
                        failure *failure);

/* The seconds for which the mean worker waited for a CPU; 0 if times are processor time. */
double analysis_crowding(const analysis *analysis);
/* The share of its time awake for which it had one. */
double analysis_running_share(const analysis *analysis);
/* The workers' work without that waiting, which the handlers' times leave out too. */
double analysis_work_on_cpu(const analysis *analysis);

/* An unknown name is rejected with the nearest match. */
status analysis_find_lp(const analysis *analysis, const char *name, uint32_t *lp, failure *failure);

typedef struct lp_label {
    char text[272];
} lp_label;

lp_label analysis_lp_name(const analysis *analysis, uint32_t lp);

typedef struct link_label {
    char text[2 * sizeof(lp_label) + 8];
} link_label;

/* "FROM -> TO"; either may be ANY_LP. */
link_label analysis_link_name(const analysis *analysis, uint32_t from, uint32_t to);

/* NULL if the trace does not say. */
const char *analysis_lp_type(const analysis *analysis, uint32_t type);
const char *analysis_event_name(const analysis *analysis, handler_id handler);

typedef struct handler_label {
    char text[336];
} handler_label;

/* "LPTYPE.EVENT", with the event's number if it has no name. */
handler_label analysis_handler_name(const analysis *analysis, handler_id handler);

handler_label analysis_holder_name(const analysis *analysis, const pool_holder_record *holder);

/* NULL if it had no event. An event type that has been lumped gives the lump. */
const handler_cost *analysis_find_handler(const analysis *analysis, handler_id handler);

/* Whether its load can be told from that of the usual LP. */
static inline bool lp_stands_out(const analysis *analysis, const lp_load *lp)
{
    return !(lp->busy_low <= analysis->usual_busy);
}

/* Fills `ids` with up to `most` LPs, the busiest first, and returns how many. Of more than a few,
 * they are only those that stand out. */
size_t analysis_busiest_lps(const analysis *analysis, uint32_t *ids, size_t most);
