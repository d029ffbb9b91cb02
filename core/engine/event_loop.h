/* The event loop of a cluster whose LPs share one queue. Only events for other clusters wait for
 * the next step. */
#pragma once

#include "core/engine/cluster.h"
#include "core/engine/queue/event_queue.h"

/* Makes `queue` the cluster's. `lookahead` is as event_queue has it. */
static inline void event_loop_open(cluster *cluster, event_queue *queue, double lookahead)
{
    cluster->queue = queue;
    event_queue_init(queue, lookahead);
}

deliverer event_loop_deliver, event_loop_queue_near, event_loop_queue_slowly;

/* The first of those, for ls_send to take in whole. Every way out is a tail call. */
static inline __attribute__((always_inline)) void
event_loop_deliver_inline(cluster *cluster, uint32_t to, uint32_t target, double time,
                          uint32_t depth, uint32_t link, event_body *body)
{
    event *slot = NULL;
    if (to != cluster->index)
        cluster_mail(cluster, to, target, time, depth, link, body);
    else if (event_queue_is_near(cluster->queue, time))
        event_loop_queue_near(cluster, to, target, time, depth, link, body);
    else if (LIKELY((slot = event_queue_claim(cluster->queue, time)) != NULL))
        *slot = sent_event(cluster, target, time, depth, link, body);
    else
        event_loop_queue_slowly(cluster, to, target, time, depth, link, body);
}

/* Queues the events in the mail. `take_note` gets the rest, and may be NULL if there are no notes.
 */
void event_loop_receive_mail(cluster *cluster,
                             void (*take_note)(struct cluster *cluster, const event *note));

/* Simulates events before `limit` in order, but at most `budget` of them, and fewer after an
 * interrupt or the end of the cluster's turn. Returns how many. */
uint64_t event_loop_run(cluster *cluster, moment limit, uint64_t budget);

/* Of the queued events. The first also drops cancelled timers, as timers.h asks. */
moment event_loop_earliest(cluster *cluster);
moment event_loop_first_queued(cluster *cluster);

/* Discards the queued events, and frees the queue's memory. */
void event_loop_close(cluster *cluster);
