/* Cancellable timers. A cancelled one stays queued, and is dropped when its time comes. */
#pragma once

#include "core/engine/event.h"

/* An LP's running timers, in the order of their serials. Starts zeroed. */
typedef struct timer_list {
    uint64_t *entries; /* twice the serial, plus 1 once it is over */
    size_t count;
    size_t capacity;
    size_t over;
} timer_list;

/* Writes the entries that are not over to `into`, and returns how many. */
size_t timers_copy(const timer_list *list, uint64_t *into);
/* Goes back to such a copy of the same list, which never shrinks and so has room. */
void timers_restore(timer_list *list, const uint64_t *copy, size_t count);

struct cluster;

/* For an event on TIMER_LINK: whether it goes off, because it was not cancelled. */
bool timer_goes_off(struct cluster *cluster, const event *event);

void timers_free(struct cluster *cluster);
