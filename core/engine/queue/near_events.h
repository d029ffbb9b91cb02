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

static inline bool near_has_room_in_list(const near_events *near)
{
    return !near->is_heap && near->all.count < near->all.capacity &&
           near->all.count < MOST_LISTED_EVENTS;
}

/* Makes a place in the list for an event at `time`, before any of that very time. */
static inline event *near_make_place(near_events *near, double time)
{
    assert(near_has_room_in_list(near));
    event *events = near->all.events;
    event *hole = events + near->all.count++;
    for (; hole > events && hole[-1].time < time; hole--)
        *hole = hole[-1];
    return hole;
}

/* Call once that place is filled. */
void near_settle_tie(const near_events *near, event *placed);

static inline void near_settle(const near_events *near, event *placed)
{
    if (UNLIKELY(placed > near->all.events && placed[-1].time == placed->time))
        near_settle_tie(near, placed);
}

/* False if out of memory. */
bool near_push(near_events *near, const event *pushed);

/* Goes back to a list, if they have become few. */
void near_relax(near_events *near);
