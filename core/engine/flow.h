/* A cluster whose events flow freely among its own LPs, through one queue. Only events for other
 * clusters wait for the next step. */
#pragma once

#include "core/engine/cluster.h"
#include "core/engine/event_queue.h"

/* Queues or mails what the LP that just ran has sent. */
void flow_route(cluster *cluster, event_queue *queue);

void flow_receive_mail(cluster *cluster, event_queue *queue);

/* Simulates events before `limit` in order, but at most `budget` of them. Returns how many. */
uint64_t flow_simulate(cluster *cluster, event_queue *queue, moment limit, uint64_t budget);

moment flow_earliest(cluster *cluster, event_queue *queue);

/* The limit that lets the events at `time` run, and no later ones. */
static inline moment through_time(double time)
{
    return (moment){time, UINT32_MAX};
}

/* Discards the queued events, and frees the queue's memory. */
void flow_close(cluster *cluster, event_queue *queue);
