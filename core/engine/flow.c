#include "core/engine/flow.h"

enum {
    PREVIEW = 32 /* events that are prefetched together */
};

static inline event_queue *queue_of(const cluster *cluster)
{
    return cluster->protocol_state;
}

NOINLINE static void deliver_slowly(cluster *cluster, uint32_t target, double time, uint32_t depth,
                                    uint32_t link, event_body *body)
{
    event event = sent_event(cluster, target, time, depth, link, body);
    if (!event_queue_push(queue_of(cluster), &event))
        cluster_drop(cluster, body);
}

/* Every way out is a tail call, so no register has to be saved. */
void flow_deliver(cluster *cluster, uint32_t to, uint32_t target, double time, uint32_t depth,
                  uint32_t link, event_body *body)
{
    if (to != cluster->index) {
        cluster_mail(cluster, to, target, time, depth, link, body);
        return;
    }
    event *slot = event_queue_claim(queue_of(cluster), time);
    if (LIKELY(slot != NULL))
        *slot = sent_event(cluster, target, time, depth, link, body);
    else
        deliver_slowly(cluster, target, time, depth, link, body);
}

void flow_receive_mail(cluster *cluster)
{
    for (const parcel *mail = cluster_collect_mail(cluster); mail != NULL; mail = mail->next) {
        for (const event *event = mail->events; event < mail->events + mail->count; event++) {
            PREFETCH((uintptr_t)event + PREVIEW * sizeof *event);
            if (!event_queue_push(queue_of(cluster), event))
                cluster_drop(cluster, event->body);
        }
    }
}

/* In a burst, because a prefetch that misses the TLB holds up the instructions behind it, and a
 * whole event's worth of those would keep the next one from overlapping. */
static void prefetch_burst(const cluster *cluster, event_queue *queue)
{
    const lp_record *lps = cluster->lps;
    const event *first = queue->previewed;
    queue->previewed = queue->sorted_end - first > PREVIEW ? first + PREVIEW : queue->sorted_end;
    for (const event *event = first; event < queue->previewed; event++) {
        PREFETCH_TO_WRITE(&lps[event->target]);
        PREFETCH_TO_WRITE(event->body);
    }
    for (const event *event = first; cluster->has_state && event < queue->previewed; event++)
        PREFETCH_TO_WRITE(lps[event->target].state);
}

/* The open bucket's events, for as long as nothing else comes between them. */
static uint64_t simulate_sorted(cluster *cluster, event_queue *queue, double limit, uint64_t budget)
{
    if (queue->next >= queue->previewed)
        prefetch_burst(cluster, queue);
    const event *first = queue->next;
    const event *end =
        queue->previewed - first > (int64_t)budget ? first + budget : queue->previewed;
    const event *event = first;
    for (; event < end && event->time < limit && queue->near.count == 0; event++)
        cluster_simulate(cluster, event);
    queue->next = event;
    return (uint64_t)(event - first);
}

uint64_t flow_simulate(cluster *cluster, moment limit, uint64_t budget)
{
    event_queue *queue = queue_of(cluster);
    uint64_t done = 0;
    probe_phase(&cluster->worker->probe, PHASE_WORK);
    for (;;) {
        uint64_t sorted = simulate_sorted(cluster, queue, limit.time, budget - done);
        done += sorted;
        if (sorted > 0)
            continue;
        const event *event = done < budget ? event_queue_pop(queue, limit) : NULL;
        if (event == NULL)
            break;
        cluster_simulate(cluster, event);
        done++;
    }
    cluster_count_events(cluster, done);
    return done;
}

moment flow_earliest(cluster *cluster)
{
    moment earliest = event_queue_earliest(queue_of(cluster));
    if (UNLIKELY(queue_of(cluster)->out_of_memory))
        cluster_out_of_memory(cluster);
    return earliest;
}

static void discard(void *cluster, const event *event)
{
    cluster_discard(cluster, event);
}

void flow_close(cluster *cluster)
{
    event_queue_free(queue_of(cluster), discard, cluster);
}
