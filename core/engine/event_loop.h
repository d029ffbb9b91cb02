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

deliverer event_loop_deliver;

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
