/* A binary heap of events. A zeroed heap is empty. */
#pragma once

#include <assert.h>
#include <stdlib.h>

#include "core/base/memory.h"
#include "core/base/system/machine_memory.h"
#include "core/engine/event.h"

typedef struct event_heap {
    event *events;
    size_t count;
    size_t capacity;
} event_heap;

static inline size_t event_heap_bytes(const event_heap *heap)
{
    return machine_resident_part(heap->events, heap->capacity * sizeof(event));
}

/* NULL if the heap is empty. */
static inline const event *event_heap_first(const event_heap *heap)
{
    return heap->count > 0 ? heap->events : NULL;
}

/* Field by field, because an event in a small heap has often just been written that way, and a
 * wider load would have to wait for those stores. */
static inline event event_read(const volatile event *from)
{
    return (event){from->time, from->depth, from->sender, from->target, from->link, {from->body}};
}

static inline void event_heap_rise(event *events, size_t hole, const event *rising)
{
    while (hole > 0 && event_before(rising, &events[(hole - 1) / 2])) {
        events[hole] = events[(hole - 1) / 2];
        hole = (hole - 1) / 2;
    }
    events[hole] = event_read(rising);
}

/* False if out of memory. */
static inline bool event_heap_push(event_heap *heap, const event *pushed)
{
    if (!ARRAY_RESERVE(heap->events, heap->capacity, heap->count + 1))
        return false;
    event_heap_rise(heap->events, heap->count++, pushed);
    return true;
}

typedef bool event_filter(void *owner, const event *event);

/* Removes the events for which `drop` returns true. The rest need not have been in order. */
static inline void event_heap_sweep(event_heap *heap, event_filter *drop, void *owner)
{
    size_t count = heap->count;
    heap->count = 0;
    for (size_t i = 0; i < count; i++) {
        event moved = heap->events[i];
        if (!drop(owner, &moved))
            event_heap_rise(heap->events, heap->count++, &moved);
    }
}

/* Gives back the memory that the events do not need. */
static inline void event_heap_trim(event_heap *heap)
{
    event *events = realloc(heap->events, (heap->count + 1) * sizeof *events);
    if (events != NULL)
        *heap = (event_heap){events, heap->count, heap->count + 1};
}

/* The hole sinks all the way before the last event rises from it. That event usually belongs near
 * the bottom, so this takes half the comparisons of sinking it from the top. */
static inline event event_heap_pop(event_heap *heap)
{
    assert(heap->count > 0);
    event *events = heap->events;
    event first = event_read(events);
    size_t count = --heap->count;
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += event_before(&events[child + 1], &events[child]);
        if (child == count)
            break;
        events[hole] = events[child];
        hole = child;
    }
    if (count > 0)
        event_heap_rise(events, hole, &events[count]);
    assert(count == 0 || events[0].time >= first.time);
    return first;
}
