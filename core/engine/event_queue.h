/* Pending events, at a nearly constant cost each.
 *
 * Time is cut into buckets. A new event is appended to its bucket unsorted, and a bucket is sorted
 * once, when its turn comes. The events about to run then lie in an array, so their LPs can be
 * prefetched. Two heaps take the rest: `near` has what arrives for the open bucket, and `far` what
 * is beyond the ring of buckets. The width follows the rate of events; whatever the times are, the
 * worst case is a heap. */
#pragma once

#include "core/engine/event_heap.h"
#include "core/engine/event_sort.h"

enum {
    /* New events wait in a tray, to go to their buckets together. In a large queue each misses the
     * cache and the TLB, and only in a tight loop do those misses overlap. */
    QUEUE_TRAY = 64
};

typedef struct event_queue {
    const event *next; /* the rest of the open bucket, in order; then one at infinity */
    event_heap near;
    event **tails; /* the ring: where each bucket's next event goes, or NULL */
    size_t ring_mask;
    double origin;
    double buckets_per_time; /* 0 while the queue is only the heap `near` */
    double first_closed;     /* the buckets in the ring, counted from the origin */
    double first_beyond;
    size_t in_ring;
    size_t tray_count;
    event_heap far;

    int64_t until_review; /* work left before the width is checked */
    size_t taken;         /* since the last review, */
    double reviewed_at;   /* which was at this time; NaN before the first */

    const event *sorted_end;
    const event *previewed; /* the caller's mark in the open bucket; reset when one is opened */
    event *sorted;
    size_t sorted_capacity;
    event *unsorted;
    size_t unsorted_capacity;
    event_sorter sorter;
    struct chunk *free_chunks;
    arena chunks;
    event popped;
    bool out_of_memory; /* then events are missing from the order, though none has leaked */
    event tray[QUEUE_TRAY];
} event_queue;

void event_queue_init(event_queue *queue);

/* Calls `discard` for every event that is left. */
void event_queue_free(event_queue *queue, void (*discard)(void *owner, const event *event),
                      void *owner);

/* The quick way to push: the place for an event at `time`, which the caller must fill; or NULL. */
static inline event *event_queue_claim(event_queue *queue, double time)
{
    double bucket = (time - queue->origin) * queue->buckets_per_time;
    if (bucket < queue->first_closed || UNLIKELY(queue->tray_count == QUEUE_TRAY))
        return NULL;
    return &queue->tray[queue->tray_count++];
}

/* False if out of memory. */
bool event_queue_push(event_queue *queue, const event *pushed);

/* MOMENT_NEVER if the queue is empty. */
moment event_queue_earliest(event_queue *queue);

/* Removes the first event if it is before `limit`. It stays valid until the next pop.
 *
 * While `near` is empty, the events from `next` to `sorted_end` are the first ones, and may be
 * taken by advancing `next`. Pushing leaves them alone. */
const event *event_queue_pop(event_queue *queue, moment limit);
