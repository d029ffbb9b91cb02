/* Pending events, at a nearly constant cost each.
 *
 * Time is cut into buckets. A new event is appended to its bucket unsorted, and a bucket is sorted
 * once, when its turn comes. The events about to run then lie in an array, so their LPs can be
 * prefetched. Of the rest, `near` has what arrives for the open bucket, and the heap `far` what
 * is beyond the ring of buckets. The width follows the rate of events.
 *
 * Whatever the times are, the worst case is a small multiple of a heap, because the events that are
 * taken out pay for each change of width. If too few have been, the queue becomes one heap instead,
 * and stays so until as many have been taken as it holds.
 *
 * Where lookahead allows, a bucket is concurrent: no event in it can affect another LP's. It is
 * then not even sorted, but for the events of each LP. */
#pragma once

#include "core/engine/queue/event_sort.h"
#include "core/engine/queue/near_events.h"

enum {
    /* Buckets are chains of aligned chunks, whose first entry links to the chunk before. */
    QUEUE_CHUNK_BYTES = 1024,
    /* In a large queue new events wait in a tray, to go to their buckets together. Each misses the
     * cache and the TLB, and only in a tight loop do those misses overlap. */
    QUEUE_TRAY = 64,
    FEWEST_FOR_BUCKETS = 24, /* a shorter list is as quick */
    FEWEST_TO_SWEEP = 256    /* events that are dead */
};

typedef struct event_queue {
    const event *next; /* the rest of the open bucket, in order; then one at infinity */
    near_events near;
    event **tails; /* the ring: where each bucket's next event goes, or NULL */
    size_t ring_mask;
    double origin;
    double buckets_per_time; /* 0 while the queue is only `near` */
    double first_closed;     /* the buckets in the ring, counted from the origin */
    double first_beyond;
    size_t in_ring;
    bool is_large;
    size_t tray_count;
    event_heap far;

    int64_t until_review; /* work left before the width is checked */
    size_t taken;         /* since the last review, */
    double reviewed_at;   /* which was at this time; NaN before the first */
    int64_t paid_at;      /* the next rebuild is paid for when unpaid_work falls to this */

    double lookahead;   /* the least between any two LPs; 0 to keep to the total order */
    bool is_concurrent; /* the open bucket is in order for each LP only */
    /* Grows when such a bucket has to be sorted after all, and fades with each that opens.
     */
    uint32_t distrust;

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

void event_queue_init(event_queue *queue, double lookahead);

/* Calls `discard` for every event that is left. */
void event_queue_free(event_queue *queue, void (*discard)(void *owner, const event *event),
                      void *owner);

size_t event_queue_count(const event_queue *queue);

/* Its resident memory. */
static inline size_t event_queue_bytes(const event_queue *queue)
{
    const event_sorter *sorter = &queue->sorter;
    return queue->chunks.total + (queue->ring_mask + 1) * sizeof(event *) +
           event_heap_bytes(&queue->near.all) + event_heap_bytes(&queue->far) +
           machine_resident_part(queue->sorted, queue->sorted_capacity * sizeof(event)) +
           machine_resident_part(queue->unsorted, queue->unsorted_capacity * sizeof(event)) +
           machine_resident_part(sorter->counts, sorter->capacity * sizeof(uint32_t)) +
           sorter->latest_size * sizeof(uint32_t);
}

/* Removes the events for which `drop` returns true; or none, if memory is short. */
void event_queue_sweep(event_queue *queue, event_filter *drop, void *owner);

static inline double event_queue_bucket(const event_queue *queue, double time)
{
    return (time - queue->origin) * queue->buckets_per_time;
}

static inline bool event_queue_is_near(const event_queue *queue, double time)
{
    return event_queue_bucket(queue, time) < queue->first_closed;
}

/* The quick way to push an event that is not near: the place for one at `time`, which the caller
 * must fill; or NULL. */
static inline event *event_queue_claim(event_queue *queue, double time)
{
    double bucket = event_queue_bucket(queue, time);
    assert(bucket >= queue->first_closed);
    if (queue->is_large)
        return LIKELY(queue->tray_count < QUEUE_TRAY) ? &queue->tray[queue->tray_count++] : NULL;
    if (UNLIKELY(bucket >= queue->first_beyond))
        return NULL;
    event **tail = &queue->tails[(size_t)(int64_t)bucket & queue->ring_mask];
    if (UNLIKELY((uintptr_t)*tail % QUEUE_CHUNK_BYTES == 0))
        return NULL;
    queue->in_ring++;
    PREFETCH_TO_WRITE(*tail);
    return (*tail)++;
}

/* False if out of memory. */
bool event_queue_push(event_queue *queue, const event *pushed);

/* The earliest event, or one at infinity. It stays valid until the next push or pop. */
const event *event_queue_first(event_queue *queue);

/* MOMENT_NEVER if the queue is empty. */
static inline moment event_queue_earliest(event_queue *queue)
{
    return event_moment(event_queue_first(queue));
}

/* The caller takes events from `next` on in a loop of its own, for as long as this allows. Pushing
 * leaves them in place. */
static inline bool event_queue_next_may_go(const event_queue *queue, const event *next,
                                           double limit)
{
    return queue->near.all.count == 0 && next->time < limit;
}

/* If so, it stays so until the next call of event_queue_first or event_queue_pop, unless the list
 * turns into a heap. */
static inline bool event_queue_is_one_list(const event_queue *queue)
{
    return !queue->near.is_heap && event_queue_count(queue) == queue->near.all.count &&
           queue->buckets_per_time == 0 && queue->near.all.count < FEWEST_FOR_BUCKETS;
}

/* Takes the first event of `near`, if it is plainly the first of all. */
static inline bool event_queue_pop_near(event_queue *queue, const event *next, double limit,
                                        event *popped)
{
    if (queue->near.all.count == 0 || queue->until_review <= 0 || queue->is_concurrent)
        return false;
    const event *first = near_first(&queue->near);
    if (first->time >= next->time || first->time >= limit)
        return false;
    queue->taken += is_later_than_cause(first->depth); /* the others could never go to a bucket */
    queue->until_review--;
    *popped = near_pop(&queue->near);
    return true;
}

/* Removes an event before `limit` that nothing can come before at its LP, or returns NULL. The
 * event stays valid until the next pop. */
const event *event_queue_pop(event_queue *queue, moment limit);
