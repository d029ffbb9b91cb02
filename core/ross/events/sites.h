/* ROSS's events have no type that an engine could see. So the place of the call that sent an event
 * stands for its type. */
#pragma once

#include "probes/lttng/emitter.h"

typedef struct site {
    const char *function;
    int line;
    uint32_t event_type; /* a hash of those two, and so the same on every rank */
} site;

/* `function` must last. */
site site_at(const char *function, int line);

typedef struct site_name {
    char text[64];
} site_name;

/* Of a site that has sent from this rank. */
site_name name_of_site(uint32_t event_type);

/* Traces the names that have not been yet. */
void sites_describe(emitter *emitter);

void sites_free(void);
