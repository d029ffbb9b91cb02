/* Where each field of each tracepoint goes in a trace_event. */
#pragma once

#include <stddef.h>

#include "analysis/read/trace_event.h"

typedef enum field_type {
    FIELD_U32,
    FIELD_U64,
    FIELD_I64,
    FIELD_REAL,
    FIELD_STRING,
    FIELD_SEQUENCE
} field_type;

typedef struct field {
    const char *name;
    field_type type;
    size_t offset;
} field;

enum {
    MOST_FIELDS = 32
};

typedef struct event_layout {
    const char *name;    /* without the provider */
    const field *fields; /* ends with a NULL name */
    size_t count_offset; /* where the common length of its sequences goes */
} event_layout;

/* Indexed by kind, TRACE_UNKNOWN included. */
extern const event_layout event_layouts[];
