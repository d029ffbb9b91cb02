/* What the handlers are called in a trace: the names of the LP types, and of their event types. */
#pragma once

#include <lockstep/model.h>

#include "core/base/memory.h"
#include "probes/schema/records.h"

typedef struct event_name {
    uint32_t lp_type; /* or ANY_LP_TYPE */
    uint32_t event_type;
    const char *name;
} event_name;

/* Starts zeroed. The caller frees `events`. */
typedef struct handler_names {
    uint32_t lp_type_count;
    const char *lp_types[MOST_LP_TYPES];
    event_name *events;
    size_t event_count;
    size_t event_capacity;
} handler_names;

/* Types of one name are one type. The last index stands for all that there is no room for. */
uint32_t handler_names_index(handler_names *names, const ls_lp_type *type);

/* Why an event type cannot have that name, or NULL. It must be fit for `--what-if`. */
const char *event_name_flaw(const char *name);

/* The earlier name that is for the same LP type, and has the same number or the same text. */
const event_name *handler_names_clash(const handler_names *names, event_name added);

/* NULL if it has none. */
const char *handler_names_event(const handler_names *names, uint32_t lp_type, uint32_t event_type);
