/* Cancellable timers. A queue cannot remove one event, so a cancelled timer stays in it until its
 * time comes, or until there are enough of them to pay for a sweep. */
#pragma once

#include <lockstep/model.h>

#include "core/engine/event.h"

/* An LP's running timers, in the order of their serials. Starts zeroed. */
typedef struct timer_list {
    uint64_t *entries; /* twice the serial, plus 1 once it is over */
    size_t count;
    size_t capacity;
    size_t over;
    size_t cancelled; /* and still queued */
} timer_list;

/* A cluster's. Starts zeroed. */
typedef struct timer_lists {
    timer_list *of_lp; /* NULL until one has started a timer */
    size_t cancelled;  /* and still queued */
} timer_lists;

/* Writes the entries that are not over to `into`, and returns how many. */
size_t timers_copy(const timer_list *list, uint64_t *into);
/* Goes back to such a copy of the same list, which never shrinks and so has room. */
void timers_restore(timer_list *list, const uint64_t *copy, size_t count);

/* Whether such entries have the timer as running. */
bool timers_have(const uint64_t *entries, size_t count, uint64_t serial);

struct cluster;

/* A process has at most two timers, and knows them itself, so they are in no list. Its id is their
 * payload. The second is for one that the running LP's process has stopped knowing. */
ls_timer timer_start_for_process(ls_lp *lp, double delay, uint32_t type, ls_process process);
void timer_note_cancelled(struct cluster *cluster);

/* For any queued event of the cluster's. */
bool timer_is_cancelled(const struct cluster *cluster, const event *event);

/* Whether the event that is first in a queue is a cancelled timer beyond the end time. The protocol
 * must drop those, since they are not events that are left. */
bool timer_is_left_over(const struct cluster *cluster, const event *first);

/* Notes that a cancelled timer has left its queue for good. */
void timer_forget(struct cluster *cluster, const event *timer);

/* Takes a cancelled timer before its turn, and frees it. */
void timer_drop_early(struct cluster *cluster, const event *timer);

/* Both at once, as a sweep's filter. */
bool timer_drop_if_cancelled(void *cluster, const event *queued);

/* A sweep looks at all of a queue, so it waits until most of that is dead, and more than `few`. */
static inline bool is_worth_sweeping(size_t dead, size_t queued, size_t few)
{
    return dead > few + queued / 2;
}

/* For an event on TIMER_LINK: whether it goes off, because it was not cancelled. */
bool timer_goes_off(struct cluster *cluster, const event *event);

/* False if out of memory. */
bool timers_make_lists(struct cluster *cluster);
void timers_free(struct cluster *cluster);
