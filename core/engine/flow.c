#include "core/engine/flow.h"

static inline void enqueue(cluster *cluster, event_queue *queue, const event *event)
{
    if (UNLIKELY(!event_queue_push(queue, event)))
        cluster_drop(cluster, event);
}

static inline void route(cluster *cluster, event_queue *queue)
{
    const sent_event *end = cluster->sent + cluster->sent_count;
    for (const sent_event *sent = cluster->sent; sent < end; sent++) {
        if (sent->cluster == cluster->index)
            enqueue(cluster, queue, &sent->event);
        else
            cluster_mail(cluster, sent);
    }
    cluster->sent_count = 0;
}

void flow_route(cluster *cluster, event_queue *queue)
{
    if (cluster->sent_count > 0)
        route(cluster, queue);
}

void flow_receive_mail(cluster *cluster, event_queue *queue)
{
    for (const parcel *mail = cluster_collect_mail(cluster); mail != NULL; mail = mail->next) {
        for (size_t i = 0; i < mail->count; i++)
            enqueue(cluster, queue, &mail->events[i]);
    }
}

/* An LP's state is found through its record, so it is fetched half-way. */
static inline void prefetch_upcoming(const cluster *cluster, const event_queue *queue)
{
    const event *distant = &queue->next[QUEUE_PREVIEW];
    __builtin_prefetch(&cluster->lps[distant->target], 1);
    __builtin_prefetch(distant->body, 1);
    __builtin_prefetch(cluster->lps[queue->next[QUEUE_PREVIEW / 2].target].state, 1);
}

uint64_t flow_simulate(cluster *cluster, event_queue *queue, moment limit, uint64_t budget)
{
    uint64_t done = 0;
    probe_phase(&cluster->worker->probe, PHASE_WORK);
    for (const event *event; done < budget && (event = event_queue_pop(queue, limit)) != NULL;
         done++) {
        prefetch_upcoming(cluster, queue);
        cluster_simulate(cluster, event);
        route(cluster, queue);
    }
    cluster_count_events(cluster, done);
    return done;
}

moment flow_earliest(cluster *cluster, event_queue *queue)
{
    moment earliest = event_queue_earliest(queue);
    if (UNLIKELY(queue->out_of_memory))
        cluster_out_of_memory(cluster);
    return earliest;
}

static void discard(void *cluster, const event *event)
{
    cluster_discard(cluster, event);
}

void flow_close(cluster *cluster, event_queue *queue)
{
    event_queue_free(queue, discard, cluster);
}
