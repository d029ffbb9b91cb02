/* LTTng writes an event into every channel that has it enabled, each time with a timestamp of its
 * own. A folder may hold several such channels, of one session or of several, and any of them may
 * lack some events. This lets each event through once.
 *
 * Equal events do occur, so what passes is the union of the channels as multisets: an event passes
 * if no other channel has shown its content as often. Channels of different processes add up. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "analysis/read/trace_event.h"

typedef struct trace_channel {
    const void *identity;
    int64_t process; /* whose buffers these are, or 0 if they are a user's */
} trace_channel;

/* Starts zeroed. */
typedef struct duplicate_filter {
    trace_channel *channels;
    size_t channel_count;
    size_t channel_capacity;
    struct tally *recent; /* NULL while no two channels can hold the same event */
    struct tally *older;
    size_t recent_count;
} duplicate_filter;

/* Every channel is added before the first event, any number of times. False if out of memory. */
bool duplicate_filter_add(duplicate_filter *filter, trace_channel channel);
void duplicate_filter_free(duplicate_filter *filter);

static inline bool duplicate_filter_is_needed(const duplicate_filter *filter)
{
    return filter->recent != NULL;
}

/* Events come in the order of time. It remembers at least the last 100,000. */
bool duplicate_filter_passes(duplicate_filter *filter, trace_channel channel,
                             const trace_event *event);
