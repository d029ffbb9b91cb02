/* Sorting a batch of events in about linear time. */
#pragma once

#include "core/engine/event.h"

/* Working memory, kept from one sort to the next. Starts zeroed. */
typedef struct event_sorter {
    uint32_t *counts;
    size_t capacity;
} event_sorter;

/* Puts the events of `from` into `to` in the total order, and leaves `from` in disarray. It is
 * quickest if their times are spread over the 1 / `per_time` that follows `start`. */
void event_sort(event_sorter *sorter, event *from, event *to, size_t count, double start,
                double per_time);
