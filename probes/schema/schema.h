/* What writer and reader of a trace agree on, beyond the fields in fields.def. */
#pragma once

#define TRACE_PROVIDER "lockstep"

/* Raised only when an existing field changes its meaning. New fields and events keep it. */
enum {
    TRACE_SCHEMA = 1
};

/* The values of spawn_costs.kind. Stored traces hold them, so they are never renumbered. */
typedef enum spawn_kind {
    SPAWN_THREAD = 0, /* creating a kernel or user-level thread */
    SPAWN_TASK = 1,   /* making a task available to thieves */
    SPAWN_STEAL = 2,  /* taking a task or thread from another worker */
    SPAWN_SWITCH = 3, /* switching to a user-level thread */
    SPAWN_KIND_COUNT
} spawn_kind;

/* The values of migration.reason, which are never renumbered either. */
typedef enum move_reason {
    MOVE_START = 0,     /* no move, but where the run began */
    MOVE_GATHER = 1,    /* to try fewer workers */
    MOVE_SPREAD = 2,    /* to try more */
    MOVE_REBALANCE = 3, /* because their loads were uneven */
    MOVE_RECUT = 4,     /* to try another way of dividing the LPs */
    MOVE_UNDO = 5,      /* back, since the previous move did not pay */
    MOVE_REASON_COUNT
} move_reason;

/* The values of migration.obstacle: why more workers do not pay. */
typedef enum obstacle {
    OBSTACLE_NONE = 0,
    OBSTACLE_NO_LOOKAHEAD = 1, /* ties the LPs together */
    OBSTACLE_THIN_STEPS = 2,
    OBSTACLE_LOPSIDED = 3, /* the load cannot be divided */
    OBSTACLE_NO_GAIN = 4,  /* they were no faster, for none of those reasons */
    OBSTACLE_COUNT
} obstacle;

/* The values of run_detail.level. */
typedef enum trace_level {
    LEVEL_STEP = 0,
    LEVEL_LP = 1,
    LEVEL_EVENT = 2,
    LEVEL_COUNT
} trace_level;

static inline const char *level_name(trace_level level)
{
    return level == LEVEL_STEP ? "step" : level == LEVEL_LP ? "lp" : "event";
}

/* What a recording asks of the traced program, beyond enabling tracepoints. */
#define LEVEL_VARIABLE "LOCKSTEP_LEVEL"
#define RANGE_VARIABLE "LOCKSTEP_TIME_RANGE"
#define WATCH_VARIABLE "LOCKSTEP_WATCH_POOL"
#define PROFILE_VARIABLE "LOCKSTEP_PROFILE"
#define COUNTERS_VARIABLE "LOCKSTEP_COUNTERS"

/* Names the socket on which `lockstep record` admits processes to its recording. */
#define RECORDER_VARIABLE "LOCKSTEP_RECORDER"
