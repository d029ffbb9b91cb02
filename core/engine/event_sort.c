/* Events are dealt into slots by where their time lies in the batch's range, twice as many slots as
 * events, and an insertion sort mends the few that share one. A crowded slot is dealt again over
 * its own range, or by depth and sender if its times are all equal. */
#include "core/engine/event_sort.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    CROWD = 12,     /* more than this is too many for an insertion sort */
    MOST_DEALS = 4, /* then the times are too skewed, and comparing is quicker */
};

static int compare(const void *left, const void *right)
{
    return event_before(left, right) ? -1 : event_before(right, left);
}

static void insertion_sort(event *events, size_t count)
{
    for (size_t next = 1; next < count; next++) {
        if (LIKELY(events[next].time > events[next - 1].time))
            continue;
        event moving = events[next];
        size_t hole = next;
        for (; hole > 0 && event_before(&moving, &events[hole - 1]); hole--)
            events[hole] = events[hole - 1];
        events[hole] = moving;
    }
}

/* Maps events to slots. Rounding never reverses an order, so neither does this. */
typedef struct scale {
    bool by_time;
    double least;
    double slots_per_unit;
} scale;

static inline double key_of(bool by_time, const event *event)
{
    return by_time ? event->time : (double)((int64_t)event->depth << 32 | event->sender);
}

static inline uint32_t slot_of(scale scale, const event *event)
{
    return (uint32_t)((key_of(scale.by_time, event) - scale.least) * scale.slots_per_unit);
}

/* False if the keys are too close to tell apart. */
static inline bool find_scale(scale *scale, bool by_time, const event *events, size_t count,
                              size_t slots)
{
    double least = key_of(by_time, events);
    double most = least;
    for (size_t i = 1; i < count; i++) {
        double key = key_of(by_time, &events[i]);
        least = key < least ? key : least;
        most = key > most ? key : most;
    }
    *scale =
        (struct scale){by_time, least, most > least ? (double)(slots - 1) / (most - least) : 0};
    return most > least;
}

/* Returns the most events in any slot. */
static inline uint32_t deal(scale scale, uint32_t *counts, size_t slots, const event *from,
                            event *to, size_t count)
{
    memset(counts, 0, slots * sizeof *counts);
    for (size_t i = 0; i < count; i++)
        counts[slot_of(scale, &from[i])]++;
    uint32_t start = 0;
    uint32_t fullest = 0;
    for (size_t slot = 0; slot < slots; slot++) {
        uint32_t size = counts[slot];
        fullest = size > fullest ? size : fullest;
        counts[slot] = start;
        start += size;
    }
    for (size_t i = 0; i < count; i++)
        to[counts[slot_of(scale, &from[i])]++] = from[i];
    return fullest;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_DEALS deep */
static void sort(uint32_t *counts, event *from, event *to, size_t count, int deals_left)
{
    size_t slots = 2 * count;
    scale scale;
    bool scaled = deals_left > 0 && (find_scale(&scale, true, from, count, slots) ||
                                     find_scale(&scale, false, from, count, slots));
    if (!scaled || isinf(scale.slots_per_unit)) {
        memcpy(to, from, count * sizeof *to);
        qsort(to, count, sizeof *to, compare);
        return;
    }
    bool crowded = deal(scale, counts, slots, from, to, count) > CROWD;
    for (size_t first = 0, end = 0; crowded && first < count; first = end) {
        while (end < count && slot_of(scale, &to[end]) == slot_of(scale, &to[first]))
            end++;
        if (end - first > CROWD) {
            memcpy(from, to + first, (end - first) * sizeof *from);
            sort(counts, from, to + first, end - first, deals_left - 1);
        }
    }
    insertion_sort(to, count);
}

void event_sort(event_sorter *sorter, event *from, event *to, size_t count)
{
    if (count <= CROWD / 2) {
        memcpy(to, from, count * sizeof *to);
        insertion_sort(to, count);
        return;
    }
    bool can_deal =
        count < UINT32_MAX / 2 && ARRAY_RESERVE(sorter->counts, sorter->capacity, 2 * count);
    sort(sorter->counts, from, to, count, can_deal ? MOST_DEALS : 0);
}
