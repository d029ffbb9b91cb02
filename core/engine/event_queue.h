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
    /* So many entries past the last sorted event may be read. They never run. */
    QUEUE_PREVIEW = 16,
    /* Buckets are chains of aligned chunks, whose first entry links to the chunk before. */
    QUEUE_CHUNK_BYTES = 1024
};

typedef struct event_queue {
    const event *next; /* the rest of the open bucket, in order; then events at infinity */
    event_heap near;
    event **tails; /* the ring: where each bucket's next event goes, or NULL */
    size_t ring_mask;
    double origin;
    double buckets_per_time; /* 0 while the queue is only the heap `near` */
    double first_closed;     /* the buckets in the ring, counted from the origin */
    double first_beyond;
    size_t in_ring;
    event_heap far;

    int64_t until_review; /* work left before the width is checked */
    size_t taken;         /* since the last review, */
    double reviewed_at;   /* which was at this time; NaN before the first */

    const event *sorted_end;
    event *sorted;
    size_t sorted_capacity;
    event *unsorted;
    size_t unsorted_capacity;
    event_sorter sorter;
    struct chunk *free_chunks;
    arena chunks;
    event popped;
    bool out_of_memory; /* then events are missing from the order, though none has leaked */
} event_queue;

void event_queue_init(event_queue *queue);

/* Calls `discard` for every event that is left. */
void event_queue_free(event_queue *queue, void (*discard)(void *owner, const event *event),
                      void *owner);

bool event_queue_add_chunk(event_queue *queue, event **tail);

/* False if out of memory. */
static inline bool event_queue_push(event_queue *queue, const event *pushed)
{
    double bucket = (pushed->time - queue->origin) * queue->buckets_per_time;
    if (bucket < queue->first_closed)
        return event_heap_push(&queue->near, pushed);
    if (UNLIKELY(bucket >= queue->first_beyond))
        return event_heap_push(&queue->far, pushed);
    event **tail = &queue->tails[(size_t)(int64_t)bucket & queue->ring_mask];
    if (UNLIKELY((uintptr_t)*tail % QUEUE_CHUNK_BYTES == 0) && !event_queue_add_chunk(queue, tail))
        return false;
    *(*tail)++ = *pushed;
    queue->in_ring++;
    return true;
}

/* MOMENT_NEVER if the queue is empty. */
moment event_queue_earliest(event_queue *queue);

const event *event_queue_pop_slowly(event_queue *queue, moment limit);

/* Removes the first event if it is before `limit`. It stays valid until the next pop. */
static inline const event *event_queue_pop(event_queue *queue, moment limit)
{
    if (LIKELY(queue->near.count == 0 && queue->next->time < limit.time))
        return queue->next++;
    return event_queue_pop_slowly(queue, limit);
}
