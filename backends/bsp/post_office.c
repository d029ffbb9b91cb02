#include "backends/bsp/post_office.h"

#include <string.h>

enum {
    PREFETCH_DISTANCE = 16
};

typedef struct wire_event {
    double time;
    uint32_t depth;
    uint32_t sender;
    uint32_t target;
    uint32_t link;
    uint64_t cluster;
    event_body body; /* of a note, an empty one whose serial is the note */
} wire_event;

static size_t wire_bytes(const event_body *body)
{
    return sizeof(wire_event) + round_up(body->size, sizeof(uint64_t));
}

/* A buffer begins with this, and the local minima. */
typedef struct head {
    report report;
    double stop_time;
} head;

size_t post_office_head_bytes(const simulation *simulation)
{
    return sizeof(head) + simulation->minima.clusters * sizeof(double);
}

static void pack_head(const simulation *simulation, uint64_t number, report own, char *bytes)
{
    double *times = mempcpy(bytes, &(head){own, simulation_stop_time(simulation)}, sizeof(head));
    for (uint32_t cluster = 0; cluster < simulation->minima.clusters; cluster++)
        times[cluster] =
            local_minima_read(&local_minima_board(&simulation->minima, number)[cluster]);
}

/* Other processes' clusters do not run here, so their entries are wiped for them. */
static report unpack_head(simulation *simulation, uint64_t number, const char *bytes)
{
    const local_minima *minima = &simulation->minima;
    const double *times = (const double *)(bytes + sizeof(head));
    for (uint32_t cluster = 0; cluster < minima->clusters; cluster++) {
        local_minima_lower(&local_minima_board(minima, number)[cluster], times[cluster]);
        local_minima_wipe(minima, number, cluster);
    }
    simulation_stop_at(simulation, ((const head *)bytes)->stop_time);
    return ((const head *)bytes)->report;
}

/* An event has been lost, so no handler here may run on. */
static void fail_for_memory(simulation *simulation)
{
    simulation_run_out_of_memory(simulation, simulation->monitor->gst);
    for (uint32_t index = simulation->local.first; index < simulation->local.end; index++)
        cluster_out_of_memory(&simulation->clusters[index]);
}

static inline void pack(worker *worker, buffer *buffer, const event *event, const event_body *body,
                        uint32_t cluster)
{
    size_t bytes = wire_bytes(body);
    if (!ARRAY_RESERVE(buffer->bytes, buffer->capacity, buffer->size + bytes)) {
        fail_for_memory(worker->simulation);
        return;
    }
    wire_event *wire = (wire_event *)(buffer->bytes + buffer->size);
    *wire = (wire_event){event->time, event->depth, event->sender, event->target,
                         event->link, cluster,      *body};
    memcpy(wire + 1, body + 1, body->size);
    buffer->size += bytes;
}

static void pack_event(worker *worker, buffer *buffer, const event *event, uint32_t cluster)
{
    if (UNLIKELY(event->link == NOTE_LINK)) {
        pack(worker, buffer, event, &(event_body){.serial = event->note}, cluster);
        return;
    }
    pack(worker, buffer, event, event->body, cluster);
    pool_release(&worker->pool, event->sender, event->body, event_body_bytes(event->body));
}

static void pack_buffer(post_office *office, uint32_t process, inbox *inboxes)
{
    const layout *layout = &office->worker->simulation->layout;
    buffer *buffer = exchange_outgoing(office->exchange, process);
    buffer->size = post_office_head_bytes(office->worker->simulation);
    range theirs = share_range(layout->clusters, layout->processes, process);
    for (uint32_t cluster = theirs.first; cluster < theirs.end; cluster++) {
        for (const parcel *mail = inbox_collect(&inboxes[cluster]); mail != NULL;
             mail = mail->next) {
            for (size_t i = 0; i < mail->count; i++) {
                if (i + PREFETCH_DISTANCE < mail->count)
                    PREFETCH_TO_WRITE(mail->events[i + PREFETCH_DISTANCE].body);
                pack_event(office->worker, buffer, &mail->events[i], cluster);
            }
        }
    }
}

report post_office_pack(post_office *office, uint64_t number, report own)
{
    simulation *simulation = office->worker->simulation;
    const layout *layout = &simulation->layout;
    for (uint32_t process = 0; process < layout->processes; process++) {
        if (process != layout->process)
            pack_buffer(office, process, simulation->inboxes.by_parity[number % 2]);
    }
    if (simulation->is_out_of_memory)
        own.stop = STOP_FAILED;
    for (uint32_t process = 0; process < layout->processes; process++)
        pack_head(simulation, number, own, exchange_outgoing(office->exchange, process)->bytes);
    return own;
}

/* The sender has reported when the event is due. */
static bool arrive(post_office *office, const wire_event *wire, const event *event)
{
    return outbox_add(&office->arrivals, office->worker->open_parcels, (uint32_t)wire->cluster,
                      event, MOMENT_NEVER);
}

/* An optimistic protocol has put a ticket in its place, so GST stands in. */
static double sending_time(const simulation *simulation, const wire_event *wire)
{
    if (!simulation->protocol->traits.is_optimistic)
        return wire->body.sent_at;
    return fmin(wire->time, atomic_load_explicit(&simulation->monitor->gst, memory_order_relaxed));
}

/* False if out of memory. */
static bool unpack_event(post_office *office, const wire_event *wire)
{
    pool_client *pool = &office->worker->pool;
    size_t bytes = event_body_bytes(&wire->body);
    event event = {wire->time,   wire->depth, wire->sender,
                   wire->target, wire->link,  {.note = wire->body.serial}};
    if (UNLIKELY(wire->link == NOTE_LINK))
        return arrive(office, wire, &event);
    const simulation *simulation = office->worker->simulation;
    event.body =
        POOL_ALLOCATE(pool, bytes, sending_time(simulation, wire), wire->time, wire->sender,
                      mapping_member(&simulation->mapping, (uint32_t)wire->cluster, wire->target),
                      wire->body.type);
    if (event.body == NULL)
        return false;
    memcpy(event.body, (const char *)wire + offsetof(wire_event, body), bytes);
    if (arrive(office, wire, &event))
        return true;
    pool_release(pool, wire->sender, event.body, bytes);
    return false;
}

report post_office_unpack(post_office *office, uint64_t number)
{
    simulation *simulation = office->worker->simulation;
    report others = REPORT_EMPTY;
    outbox_reuse(&office->arrivals);
    for (uint32_t process = 0; process < simulation->layout.processes; process++) {
        if (process == simulation->layout.process)
            continue;
        const buffer *buffer = exchange_incoming(office->exchange, process);
        others = report_merge(others, unpack_head(simulation, number, buffer->bytes));
        size_t posted = office->arrivals.used;
        for (size_t at = post_office_head_bytes(simulation); at < buffer->size;) {
            const wire_event *wire = (const wire_event *)(buffer->bytes + at);
            if (!unpack_event(office, wire))
                fail_for_memory(simulation);
            at += wire_bytes(&wire->body);
        }
        if (office->arrivals.used == posted)
            continue;
        outbox theirs = {office->arrivals.parcels + posted, .used = office->arrivals.used - posted};
        outbox_sign(&theirs, process);
        outbox_post(&theirs, office->worker->open_parcels,
                    simulation->inboxes.by_parity[number % 2]);
    }
    return others;
}
