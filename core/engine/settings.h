/* What the user chose for a run, and how it was then laid out on the machine. */
#pragma once

#include <float.h>
#include <lockstep/simulation.h>
#include <sched.h>
#include <stdatomic.h>

#include "core/base/memory.h"
#include "core/base/option.h"
#include "probes/schema/protocol_description.h"

struct worker;

/* The value of an option that a protocol declares. */
typedef struct protocol_setting {
    const option *option;
    bool is_default;
    const choice *choice; /* NULL for a number */
    double number;        /* NaN for `auto`, and for a choice */
} protocol_setting;

/* The end time of a run that goes on until no event is left, and closes its statistics at the last.
 * It is finite, since infinity is the time of no event. */
#define END_AT_LAST DBL_MAX

/* Beyond the usual figures of each statistic. */
typedef struct results_wanted {
    bool distributions;
    bool series;
    double interval;               /* of the series; 0 for one that suits the run */
    const char *const *statistics; /* see statistic_choose */
    size_t statistic_count;
} results_wanted;

/* The time on a machine that is only imagined. */
typedef struct played_clock {
    uint64_t (*read_ns)(const struct played_clock *clock);
} played_clock;

/* Each choice is a row of its own table. */
typedef struct settings {
    const ls_model *model;
    const char *const *assignments; /* NAME=VALUE */
    size_t assignment_count;
    const choice *backend;
    const choice *protocol;
    const choice *pool;
    const char *pool_file; /* for library_pool */
    const choice *mapping;
    const char *mapping_file; /* for the file mapper */
    const choice *wait;
    uint32_t workers;   /* 0: see machine_cpu_count */
    uint32_t threshold; /* 0: the backend's choice */
    uint64_t seed;
    uint64_t grain_ns;
    uint64_t calibration; /* grain rounds per millisecond; 0: measure it */
    double end;           /* NaN until it is given, or taken from the model */
    double warmup;
    results_wanted wanted;
    uint64_t (*calibrate)(void); /* NULL to just measure */
    /* Optional. A thread calls it before it runs model code as `worker`, perhaps more than once,
     * and with NULL when it is done. */
    void (*note_thread)(const struct worker *worker);
    const played_clock *clock; /* NULL for the wall clock. A run that has one is not traced. */
    ls_log_sink *log_sink;     /* NULL for no log */
    void *log_argument;
    bool log_events;
    protocol_setting of_protocols[MOST_PROTOCOL_OPTIONS]; /* see protocol_option_get */
} settings;

static inline const char *settings_pool_name(const settings *settings)
{
    return settings->pool_file != NULL ? settings->pool_file : settings->pool->name;
}

typedef struct layout {
    uint32_t run_id;
    uint32_t process; /* this one */
    uint32_t processes;
    uint32_t workers; /* the next three count over all processes */
    uint32_t threads;
    uint32_t cpus;
    uint32_t clusters;
    uint32_t most_clusters; /* that it may come to have, if it adapts */
    /* Clusters go on between steps, and read their mail as it comes. A step only reduces GST. */
    bool is_asynchronous;
    uint64_t program_bytes; /* of heap and stack that the process had before the model was built */
    double cpu_quota;       /* this process's; see machine_cpu_quota */
    cpu_set_t cpu_set;      /* on this host */
    char cpu_set_text[256];
} layout;

static inline bool layout_is_crowded(const layout *layout)
{
    return layout->threads > layout->cpus;
}

/* Lets another thread or a signal handler follow a run and stop it. Starts zeroed. */
typedef struct monitor {
    _Alignas(CACHE_LINE) atomic_bool interrupt;
    const struct monitor *parent; /* whose interrupt counts too, or NULL */
    _Alignas(CACHE_LINE) _Atomic double gst;
} monitor;

static inline bool monitor_interrupted(const monitor *monitor)
{
    return atomic_load_explicit(&monitor->interrupt, memory_order_relaxed) ||
           (monitor->parent != NULL &&
            atomic_load_explicit(&monitor->parent->interrupt, memory_order_relaxed));
}
