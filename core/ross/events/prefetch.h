/* The engine prefetches what it knows of: an LP's record, and the first line of a body. A ROSS
 * model has its state elsewhere, and messages of many lines. */
#pragma once

#include "core/engine/cluster.h"
#include "core/engine/queue/event_queue.h"
#include "core/ross/events/envelope.h"
#include "core/ross/model/placement.h"

enum {
    PREFETCHED_BYTES = 1024 /* of a body */
};

static inline void prefetch_body(const void *body, size_t bytes)
{
    for (size_t offset = CACHE_LINE; offset < bytes; offset += CACHE_LINE)
        PREFETCH_TO_WRITE((uintptr_t)body + offset);
}

/* For the running event's first send, and for the next event. An LP's state is found through its
 * tw_lp, so that comes one event sooner. */
static inline void prefetch_upcoming(const cluster *cluster)
{
    const event_queue *queue = cluster->queue;
    const event *own = cluster->running.event;
    size_t bytes = event_body_bytes(own->body);
    const void *block = cluster->worker->pool.shelves[size_class_of(bytes)].top;
    bytes = ROSS_MIN(bytes, PREFETCHED_BYTES);
    if (block != NULL)
        prefetch_body(block, bytes);
    bool is_in_burst = (uintptr_t)own - (uintptr_t)queue->next <
                       (uintptr_t)queue->sorted_end - (uintptr_t)queue->next;
    const event *next = is_in_burst ? own + 1 : queue->next;
    if (queue->sorted_end - next < 2)
        return;
    const tw_lp *lp = all_lps.local[next->target];
    const lp_group *group = cluster->lps[next->target].group;
    PREFETCH(all_lps.local[next[1].target]);
    PREFETCH(&group->handler);
    PREFETCH(&group->bytes);
    PREFETCH_TO_WRITE(lp->cur_state);
    PREFETCH_TO_WRITE(lp->rng);
    prefetch_body(next->body, bytes);
}
