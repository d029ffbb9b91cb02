/* What a protocol declares, as a trace carries it. Every view of a protocol is made from this. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "probes/schema/records.h"

enum {
    MOST_PROTOCOL_OPTIONS = 16 /* of all protocols together */
};

typedef struct protocol_description {
    protocol_traits_record traits;
    size_t counter_count;
    protocol_counter_record counters[PROTOCOL_COUNTS];
    size_t option_count;
    protocol_option_record options[MOST_PROTOCOL_OPTIONS];
} protocol_description;

static inline bool protocol_has_counter(const protocol_description *description,
                                        protocol_count slot)
{
    for (size_t i = 0; i < description->counter_count; i++) {
        if (description->counters[i].slot == slot)
            return true;
    }
    return false;
}

/* NULL if it has none. */
static inline const protocol_counter_record *
protocol_counter_named(const protocol_description *description, const char *name)
{
    for (size_t i = 0; i < description->counter_count; i++) {
        if (strcmp(description->counters[i].name, name) == 0)
            return &description->counters[i];
    }
    return NULL;
}

/* Likewise. */
static inline const protocol_option_record *
protocol_option_named(const protocol_description *description, const char *name)
{
    for (size_t i = 0; i < description->option_count; i++) {
        if (strcmp(description->options[i].name, name) == 0)
            return &description->options[i];
    }
    return NULL;
}

/* NaN unless the user gave one. */
static inline double protocol_option_number(const protocol_description *description,
                                            const char *name)
{
    const protocol_option_record *option = protocol_option_named(description, name);
    return option != NULL ? option->number : NAN;
}

/* Whether there is more to tell of it than of any lock-step run. */
static inline bool protocol_has_figures(const protocol_description *description)
{
    return description->traits.asynchronous || description->traits.optimistic ||
           description->counter_count > 0 || description->option_count > 0;
}

/* Adds to `totals` the counts of a span that was read from a trace. */
static inline void protocol_span_add(const protocol_span_record *span, uint64_t *totals)
{
    for (size_t slot = 0; slot < FIRST_OWN_COUNT; slot++)
        totals[slot] += span->counts[slot];
    for (size_t own = 0; own < span->count && FIRST_OWN_COUNT + own < PROTOCOL_COUNTS; own++)
        totals[FIRST_OWN_COUNT + own] += span->own_counts[own];
}
