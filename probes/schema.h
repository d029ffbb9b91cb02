/* What writer and reader of a trace agree on, beyond the field names in tracepoints.h. */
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

/* Names the socket on which `lockstep record` admits processes to its recording. */
#define RECORDER_VARIABLE "LOCKSTEP_RECORDER"
