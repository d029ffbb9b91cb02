#include "core/engine/queue/near_events.h"

/* Events in order are a heap. */
static void become_heap(near_events *near)
{
    event *events = near->all.events;
    for (event *last = events + near->all.count - 1; events < last; events++, last--) {
        event swapped = *events;
        *events = *last;
        *last = swapped;
    }
    near->is_heap = true;
}

NOINLINE void near_settle_tie(const near_events *near, event *placed)
{
    event moving = event_read(placed);
    for (; placed > near->all.events && event_before(placed - 1, &moving); placed--)
        *placed = event_read(placed - 1);
    *placed = moving;
}

bool near_push(near_events *near, const event *pushed)
{
    event_heap *all = &near->all;
    if (!near->is_heap && all->count == MOST_LISTED_EVENTS)
        become_heap(near);
    if (near->is_heap)
        return event_heap_push(all, pushed);
    if (!ARRAY_RESERVE(all->events, all->capacity, all->count + 1))
        return false;
    event *place = near_make_place(near, pushed->time);
    *place = event_read(pushed);
    near_settle(near, place);
    return true;
}

void near_relax(near_events *near)
{
    size_t count = near->all.count;
    if (!near->is_heap || count > MOST_LISTED_EVENTS * 3 / 4)
        return;
    while (near->all.count > 0) {
        event first = event_heap_pop(&near->all);
        near->all.events[near->all.count] = first;
    }
    *near = (near_events){{near->all.events, count, near->all.capacity}, false};
}
