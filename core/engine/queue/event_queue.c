#include "core/engine/queue/event_queue.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/text/number.h"

enum {
    CHUNK_EVENTS = QUEUE_CHUNK_BYTES / sizeof(event) - 1,
    LARGEST_BUCKET = 4096,  /* can be sorted within the second-level cache */
    RING_LAPS = 16,         /* the ring spans so many times the life of a typical event */
    FEWEST_CONCURRENT = 16, /* events that make it worth narrowing a bucket to the lookahead */
    DISTRUST = 16,          /* one such bucket in so many is borne */
    LARGE = 32768,          /* events */
    SAMPLES = 64
};

/* The ring is given up long before bucket numbers stop being exact as doubles. */
#define LAST_BUCKET 0x1p40

typedef struct chunk {
    _Alignas(sizeof(event)) struct chunk *earlier;
    _Alignas(sizeof(event)) event events[CHUNK_EVENTS];
} chunk;

static const event no_events[1] = {{.time = INFINITY}};

static void become_heap(event_queue *queue)
{
    queue->next = queue->previewed = queue->sorted_end = no_events;
    queue->is_concurrent = false;
    queue->origin = queue->buckets_per_time = 0;
    queue->first_closed = queue->first_beyond = 1;
}

void event_queue_init(event_queue *queue, double lookahead)
{
    *queue = (event_queue){.lookahead = lookahead, .reviewed_at = NAN};
    become_heap(queue);
}

/* Buckets */

static chunk *chunk_of(event *tail)
{
    char *last = (char *)tail - 1;
    return (chunk *)(last - (uintptr_t)last % QUEUE_CHUNK_BYTES);
}

static bool add_chunk(event_queue *queue, event **tail)
{
    chunk *added = queue->free_chunks;
    if (added != NULL)
        queue->free_chunks = added->earlier;
    else
        added = arena_allocate(&queue->chunks, sizeof *added, QUEUE_CHUNK_BYTES);
    if (added == NULL)
        return false;
    added->earlier = *tail != NULL ? chunk_of(*tail) : NULL;
    *tail = added->events;
    return true;
}

/* Takes the newest chunk off a bucket. Its events stay valid until the next push. */
static const event *take_chunk(event_queue *queue, event **tail, size_t *count)
{
    chunk *taken = chunk_of(*tail);
    *count = (size_t)(*tail - taken->events);
    *tail = taken->earlier != NULL ? taken->earlier->events + CHUNK_EVENTS : NULL;
    for (size_t line = 0; *tail != NULL && line < QUEUE_CHUNK_BYTES; line += CACHE_LINE)
        PREFETCH((char *)taken->earlier + line);
    assert(*count <= queue->in_ring);
    taken->earlier = queue->free_chunks;
    queue->free_chunks = taken;
    queue->in_ring -= *count;
    return taken->events;
}

/* False if out of memory. */
static inline bool file(event_queue *queue, const event *filed)
{
    double bucket = event_queue_bucket(queue, filed->time);
    assert(filed->time >= 0 && filed->time < INFINITY && !isnan(bucket));
    if (UNLIKELY(bucket < queue->first_closed || bucket >= queue->first_beyond))
        return bucket < queue->first_closed ? near_push(&queue->near, filed)
                                            : event_heap_push(&queue->far, filed);
    event **tail = &queue->tails[(size_t)(int64_t)bucket & queue->ring_mask];
    if (UNLIKELY((uintptr_t)*tail % QUEUE_CHUNK_BYTES == 0) && !add_chunk(queue, tail))
        return false;
    PREFETCH_TO_WRITE(*tail); /* stores that miss wait in turn, whereas prefetches overlap */
    *(*tail)++ = *filed;
    queue->in_ring++;
    return true;
}

static bool empty_tray(event_queue *queue)
{
    size_t left = queue->tray_count;
    while (left > 0 && file(queue, &queue->tray[left - 1]))
        left--;
    queue->tray_count = left;
    queue->out_of_memory |= left > 0;
    return left == 0;
}

bool event_queue_push(event_queue *queue, const event *pushed)
{
    return (queue->tray_count < QUEUE_TRAY || empty_tray(queue)) && file(queue, pushed);
}

/* Widths */

size_t event_queue_count(const event_queue *queue)
{
    return (size_t)(queue->sorted_end - queue->next) + queue->near.all.count + queue->in_ring +
           queue->tray_count + queue->far.count;
}

/* Half the lookahead leaves room for any rounding. */
static bool is_within_lookahead(const event_queue *queue, double buckets_per_time)
{
    return buckets_per_time * queue->lookahead >= 2;
}

typedef struct shape {
    double buckets_per_time; /* 0 for a heap */
    size_t ring_size;
} shape;

#define AS_HEAP ((struct shape){0, 1})

/* Larger buckets spread the cost of opening one. Smaller ones get fewer events while they are open,
 * and make the work of short steps more even. */
static shape shape_for(const event_queue *queue, size_t count, double rate)
{
    double per_bucket = fmin(1.5 * sqrt((double)count), LARGEST_BUCKET);
    double per_half_lookahead = rate * queue->lookahead / 2.1;
    if (per_half_lookahead >= FEWEST_CONCURRENT && per_half_lookahead < per_bucket)
        per_bucket = per_half_lookahead;
    shape shape = {rate / per_bucket, 1};
    while ((double)shape.ring_size < RING_LAPS * (double)count / per_bucket)
        shape.ring_size *= 2;
    return shape;
}

static bool is_worth_rebuilding(const event_queue *queue, shape wanted)
{
    double present = queue->buckets_per_time;
    return wanted.buckets_per_time > 2 * present || 2 * wanted.buckets_per_time < present ||
           wanted.ring_size > 2 * (queue->ring_mask + 1) ||
           is_within_lookahead(queue, wanted.buckets_per_time) >
               is_within_lookahead(queue, present);
}

/* Moves the events that are not in the ring into `all`, in no order. It must have room. */
static void gather_loose(event_queue *queue, event_heap *all)
{
    event *end = all->events + all->count;
    end = mempcpy(end, queue->next, (size_t)(queue->sorted_end - queue->next) * sizeof *end);
    end = mempcpy(end, queue->tray, queue->tray_count * sizeof *end);
    if (queue->far.count > 0)
        end = mempcpy(end, queue->far.events, queue->far.count * sizeof *end);
    all->count = (size_t)(end - all->events);
    queue->far.count = queue->tray_count = 0;
    become_heap(queue);
}

/* Calls `take` for the `count` events of a ring, which may meanwhile push others. */
static inline void empty_ring(event_queue *queue, event **tails, size_t count,
                              void (*take)(void *owner, const event *event), void *owner)
{
    event copy[CHUNK_EVENTS];
    for (size_t taken = 0; count > 0; tails++) {
        for (; *tails != NULL; count -= taken) {
            const event *events = take_chunk(queue, tails, &taken);
            memcpy(copy, events, taken * sizeof *copy);
            for (size_t i = 0; i < taken; i++)
                take(owner, &copy[i]);
        }
    }
}

/* `near` has room reserved, which is touched only if it is needed. */
static void file_anew(void *subject, const event *moved)
{
    event_queue *queue = subject;
    if (queue->out_of_memory || !file(queue, moved)) {
        queue->out_of_memory = true;
        near_push(&queue->near, moved);
    }
}

/* Files every event anew. If memory is short, the queue stays as it is, or becomes a heap. */
static void rebuild(event_queue *queue, double now, shape shape)
{
    size_t count = event_queue_count(queue);
    size_t in_old_ring = queue->in_ring;
    event_heap *near = &queue->near.all;
    event **tails = calloc(shape.ring_size, sizeof *tails);
    if (tails == NULL || !ARRAY_RESERVE(near->events, near->capacity, count)) {
        free(tails);
        return;
    }
    gather_loose(queue, near);
    event **old_tails = queue->tails;
    queue->tails = tails;
    queue->ring_mask = shape.ring_size - 1;
    queue->origin = now;
    queue->buckets_per_time = shape.buckets_per_time;
    queue->first_beyond = 1 + (double)shape.ring_size;

    /* `near` grows over the entries that have been read. */
    size_t loose = near->count;
    near->count = 0;
    queue->near.is_heap = false;
    for (size_t i = 0; i < loose; i++) {
        event moved = near->events[i];
        file_anew(queue, &moved);
    }
    empty_ring(queue, old_tails, in_old_ring, file_anew, queue);
    free(old_tails);
    event_heap_trim(near);
    assert(event_queue_count(queue) == count);
}

/* Before anything has run, the rate is guessed from the earliest quarter of a sample. */
static double guess_rate(const event_heap *heap)
{
    double times[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++)
        times[i] = heap->events[i * heap->count / SAMPLES].time;
    qsort(times, SAMPLES, sizeof *times, compare_reals);
    return (double)heap->count / 4 / (times[SAMPLES / 4] - times[0]);
}

/* Falls by one for each event that is taken out, and for each empty bucket that is passed. */
static int64_t unpaid_work(const event_queue *queue)
{
    return queue->until_review + (queue->sorted_end - queue->next);
}

static void schedule_review(event_queue *queue, double now)
{
    size_t count = event_queue_count(queue);
    near_relax(&queue->near);
    queue->is_large = count >= LARGE;
    queue->until_review = 512 + (int64_t)count;
    queue->paid_at = unpaid_work(queue) - (int64_t)count / 8;
    queue->taken = 0;
    queue->reviewed_at = now;
}

/* A rebuild costs one pass over the events. Reviews are at least that much work apart, but the work
 * may have been passing empty buckets, or opening one that holds nearly everything. */
static void review(event_queue *queue, double now)
{
    size_t count = event_queue_count(queue);
    shape wanted = AS_HEAP;
    if (count >= FEWEST_FOR_BUCKETS)
        wanted = shape_for(queue, count,
                           isnan(queue->reviewed_at)
                               ? guess_rate(&queue->near.all)
                               : (double)queue->taken / (now - queue->reviewed_at));
    bool time_has_moved = wanted.buckets_per_time >= 0 && wanted.buckets_per_time < INFINITY;
    if (time_has_moved && is_worth_rebuilding(queue, wanted))
        rebuild(queue, now, unpaid_work(queue) <= queue->paid_at ? wanted : AS_HEAP);
    schedule_review(queue, now);
}

/* Taking events out */

/* The first bucket with an event, or infinity. */
static double find_next_bucket(event_queue *queue)
{
    double bucket = queue->far.count > 0
                        ? floor(event_queue_bucket(queue, queue->far.events[0].time))
                        : INFINITY;
    if (queue->in_ring == 0)
        return bucket;
    int64_t in_ring = (int64_t)queue->first_closed;
    while (queue->tails[(size_t)in_ring & queue->ring_mask] == NULL && (double)in_ring < bucket)
        in_ring++;
    int64_t passed = in_ring - (int64_t)queue->first_closed;
    queue->until_review -= passed;
    queue->paid_at -= passed; /* that pays for nothing */
    return (double)in_ring;
}

static bool reserve_batch(event_queue *queue, size_t count)
{
    size_t needed = count + COUNT_OF(no_events);
    queue->out_of_memory |= !ARRAY_RESERVE(queue->unsorted, queue->unsorted_capacity, needed) ||
                            !ARRAY_RESERVE(queue->sorted, queue->sorted_capacity, needed);
    return !queue->out_of_memory;
}

/* Moves the bucket's events to `unsorted`, and returns how many. */
static size_t collect_bucket(event_queue *queue, double bucket)
{
    event **tail = &queue->tails[(size_t)(int64_t)bucket & queue->ring_mask];
    size_t count = 0;
    for (size_t added = 0; *tail != NULL && reserve_batch(queue, count + CHUNK_EVENTS);) {
        const event *events = take_chunk(queue, tail, &added);
        for (event *into = queue->unsorted + count; added > 0; count++)
            *into++ = events[--added];
    }
    while (queue->far.count > 0 &&
           event_queue_bucket(queue, queue->far.events[0].time) < bucket + 1 &&
           reserve_batch(queue, count + 1))
        queue->unsorted[count++] = event_heap_pop(&queue->far);
    return count;
}

static inline bool are_of_open_bucket(const event_queue *queue, const event *events, size_t count)
{
    while (count > 0 &&
           floor(event_queue_bucket(queue, events[count - 1].time)) + 1 == queue->first_closed)
        count--;
    return count == 0;
}

static inline bool are_in_order(const event *events, size_t count)
{
    while (count > 1 && !event_before(&events[count - 1], &events[count - 2]))
        count--;
    return count <= 1;
}

static void present(event_queue *queue, event *events, size_t count, bool is_concurrent)
{
    assert(are_of_open_bucket(queue, events, count) || queue->out_of_memory);
    assert(is_concurrent || are_in_order(events, count));
    events[count] = no_events[0];
    queue->next = queue->previewed = events;
    queue->sorted_end = events + count;
    queue->is_concurrent = is_concurrent;
}

static void sort_open_bucket(event_queue *queue, event *events, size_t count)
{
    double start = queue->origin + (queue->first_closed - 1) / queue->buckets_per_time;
    event_sort(&queue->sorter, events, queue->sorted, count, start, queue->buckets_per_time);
    present(queue, queue->sorted, count, false);
}

/* All of it must be about to run, at times that are fine enough to tell the lookahead from 0. */
static bool may_be_concurrent(event_queue *queue, double limit)
{
    if (!is_within_lookahead(queue, queue->buckets_per_time) ||
        event_queue_bucket(queue, limit) < queue->first_closed)
        return false;
    queue->distrust -= queue->distrust > 0;
    return queue->distrust < DISTRUST && queue->unsorted[0].time * 0x1p-48 < queue->lookahead;
}

static void open_bucket(event_queue *queue, double bucket, double limit)
{
    assert(queue->next == queue->sorted_end && queue->near.all.count == 0 &&
           queue->tray_count == 0);
    assert(bucket >= queue->first_closed || queue->out_of_memory);
    queue->next = queue->previewed = queue->sorted_end = no_events;
    queue->first_closed = bucket + 1;
    queue->first_beyond = queue->first_closed + (double)(queue->ring_mask + 1);
    size_t count = collect_bucket(queue, bucket);
    if (count == 0)
        return;
    bool is_tried = may_be_concurrent(queue, limit);
    bool is_concurrent = is_tried && event_sort_each_target(&queue->sorter, queue->unsorted, count);
    queue->distrust += is_tried && !is_concurrent ? DISTRUST : 0;
    if (is_concurrent)
        present(queue, queue->unsorted, count, true);
    else
        sort_open_bucket(queue, queue->unsorted, count);
    queue->taken += count;
    queue->until_review -= (int64_t)count;
}

/* If a concurrent bucket's run was cut short, what is left of it must now go in the total order. */
static void sort_the_rest(event_queue *queue)
{
    size_t done = (size_t)(queue->next - queue->unsorted);
    size_t left = (size_t)(queue->sorted_end - queue->next);
    queue->is_concurrent = false;
    if (left > 0 && queue->near.all.count > 0)
        queue->distrust += DISTRUST;
    if (left > 0)
        sort_open_bucket(queue, queue->unsorted + done, left);
}

/* After a leap in time that the width cannot span, and so says nothing about. */
static void start_afresh(event_queue *queue)
{
    rebuild(queue, 0, AS_HEAP);
    if (queue->near.all.count > 0)
        schedule_review(queue, near_first(&queue->near)->time);
}

static const event *first_of_open_bucket(const event_queue *queue)
{
    if (queue->near.all.count > 0 && event_before(near_first(&queue->near), queue->next))
        return near_first(&queue->near);
    return queue->next;
}

/* An event at infinity if the queue is empty. It is the earliest, unless a concurrent bucket before
 * `limit` has just been opened. */
static const event *find_first(event_queue *queue, double limit)
{
    if (queue->is_concurrent)
        sort_the_rest(queue);
    const event *first = first_of_open_bucket(queue);
    if (LIKELY(first->time < INFINITY && queue->until_review > 0))
        return first;
    if (first->time == INFINITY && empty_tray(queue)) {
        double bucket = find_next_bucket(queue);
        if (bucket < LAST_BUCKET)
            open_bucket(queue, bucket, limit);
        else if (event_queue_count(queue) > 0)
            start_afresh(queue);
        first = first_of_open_bucket(queue);
        queue->out_of_memory |= first->time == INFINITY && event_queue_count(queue) > 0;
    }
    if (first->time < INFINITY && queue->until_review <= 0)
        review(queue, first->time);
    return first_of_open_bucket(queue);
}

const event *event_queue_first(event_queue *queue)
{
    return find_first(queue, -INFINITY);
}

const event *event_queue_pop(event_queue *queue, moment limit)
{
    const event *first = find_first(queue, limit.time);
    if (!moment_before(event_moment(first), limit))
        return NULL;
    if (first == queue->next)
        return queue->next++;
    queue->taken += is_later_than_cause(first->depth);
    queue->until_review--;
    queue->popped = near_pop(&queue->near);
    return &queue->popped;
}

static void append(void *subject, const event *event)
{
    event_heap *all = subject;
    all->events[all->count++] = *event;
}

void event_queue_sweep(event_queue *queue, event_filter *drop, void *owner)
{
    event_heap *all = &queue->near.all;
    size_t count = event_queue_count(queue);
    if (!ARRAY_RESERVE(all->events, all->capacity, count))
        return;
    shape kept = {queue->buckets_per_time, queue->ring_mask + 1};
    gather_loose(queue, all);
    empty_ring(queue, queue->tails, queue->in_ring, append, all);
    event_heap_sweep(all, drop, owner);
    queue->near.is_heap = all->count > 0;
    if (kept.buckets_per_time > 0 && all->count > 0) /* the rate of the other events is as it was */
        rebuild(queue, all->events[0].time, kept);
}

void event_queue_free(event_queue *queue, void (*discard)(void *owner, const event *event),
                      void *owner)
{
    for (; queue->next < queue->sorted_end; queue->next++)
        discard(owner, queue->next);
    for (size_t i = 0; i < queue->near.all.count; i++)
        discard(owner, &queue->near.all.events[i]);
    for (size_t i = 0; i < queue->tray_count; i++)
        discard(owner, &queue->tray[i]);
    for (size_t i = 0; i < queue->far.count; i++)
        discard(owner, &queue->far.events[i]);
    empty_ring(queue, queue->tails, queue->in_ring, discard, owner);
    free(queue->near.all.events);
    free(queue->far.events);
    free(queue->tails);
    free(queue->sorted);
    free(queue->unsorted);
    event_sorter_free(&queue->sorter);
    arena_free(&queue->chunks);
}
