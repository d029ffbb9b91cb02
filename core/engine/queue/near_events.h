/* The events that are due soonest. While they are few they lie in a list, the latest first. An
 * event with no delay then just goes on top, and taking one out compares nothing, whereas a heap
 * mispredicts a branch at each level. When they grow many, the list turns into a heap in place. */
#pragma once

#include "core/engine/queue/event_heap.h"

enum {
    MOST_LISTED_EVENTS = 32
};

/* Starts zeroed. */
typedef struct near_events {
    event_heap all; /* which is in a heap's order only if `is_heap` */
    bool is_heap;
} near_events;

/* There must be one. */
static inline const event *near_first(const near_events *near)
{
    return near->all.events + (UNLIKELY(near->is_heap) ? 0 : near->all.count - 1);
}

static inline event near_pop(near_events *near)
{
    if (LIKELY(!near->is_heap))
        return event_read(&near->all.events[--near->all.count]);
    near->is_heap = near->all.count > 1;
    return event_heap_pop(&near->all);
}

/* The place for an event at `time`, which the caller must fill; or NULL if that takes near_push. */
static inline event *near_claim(near_events *near, double time)
{
    event *events = near->all.events;
    size_t count = near->all.count;
    if (UNLIKELY(count == near->all.capacity))
        return NULL;
    if (UNLIKELY(near->is_heap))
        return time > events[(count - 1) / 2].time ? &events[near->all.count++] : NULL;
    if (UNLIKELY(count == MOST_LISTED_EVENTS))
        return NULL;
    event *hole = events + count;
    for (; hole > events && hole[-1].time < time; hole--)
        *hole = event_read(hole - 1);
    if (UNLIKELY(hole > events && hole[-1].time == time)) {
        for (; hole < events + count; hole++)
            *hole = event_read(hole + 1);
        return NULL;
    }
    near->all.count++;
    return hole;
}

/* False if out of memory. */
bool near_push(near_events *near, const event *pushed);

/* Goes back to a list, if they have become few. */
void near_relax(near_events *near);
