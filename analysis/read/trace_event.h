/* One of Lockstep's events, as read back from a trace. */
#pragma once

#include "probes/records.h"

typedef enum trace_event_kind {
    TRACE_RUN_CONFIG,
    TRACE_LP_NAMES,
    TRACE_RUN_BEGIN,
    TRACE_STEP,
    TRACE_THREAD_END,
    TRACE_SPAWN_COSTS,
    TRACE_LP_LOAD,
    TRACE_RUN_END,
    TRACE_RUN_DETAIL,
    TRACE_THREAD_USAGE,
    TRACE_COUNTERS,
    TRACE_LINKS,
    TRACE_TRAFFIC,
    TRACE_LP_STINTS,
    TRACE_EVENT_BATCH,
    TRACE_POOL_WATCH,
    TRACE_PROTOCOL_CONFIG,
    TRACE_PROTOCOL_SPAN,
    TRACE_CHANNELS,
    TRACE_ROLLBACKS,
    TRACE_CPU_QUOTA,
    TRACE_UNKNOWN /* added by a later version; it only counts towards the totals */
} trace_event_kind;

/* Its strings and arrays are valid until the next event is read. */
typedef struct trace_event {
    trace_event_kind kind;
    uint32_t run;
    int64_t timestamp_ns;
    union {
        run_config_record config;
        lp_names_record names;
        uint32_t process; /* of TRACE_RUN_BEGIN */
        step_record step; /* of TRACE_THREAD_END too */
        spawn_costs_record spawns;
        lp_load_record load;
        run_end_record end;
        run_detail_record detail;
        double cpu_quota;
        thread_usage_record usage;
        pool_watch_record watch;
        protocol_config_record protocol;
        protocol_span_record counted;
        channels_record channels;
        pairs_record pairs; /* links, traffic and rollbacks */
        words_record words; /* counters, stints and events */
    };
    int64_t correction_ns; /* that has been added to the time on its host's own clock */
} trace_event;
