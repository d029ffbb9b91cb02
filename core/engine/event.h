/* Events, and the one order in which every LP sees them. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Depth is 0 for an event that is later than its cause, and one more than the cause's otherwise.
 * So an effect always sorts after its cause, and zero delays need no special case. */
typedef struct moment {
    double time;
    uint32_t depth;
} moment;

#define MOMENT_NEVER ((struct moment){INFINITY, 0})

static inline bool moment_before(moment a, moment b)
{
    return a.time < b.time || (a.time == b.time && a.depth < b.depth);
}

static inline moment moment_min(moment a, moment b)
{
    return moment_before(b, a) ? b : a;
}

/* The part of an event that comes from the pool. The payload follows it. */
typedef struct event_body {
    uint64_t serial; /* how many events the sender had sent before */
    double sent_at;
    uint32_t type;
    uint32_t size;
} event_body;

static inline size_t event_body_bytes(const event_body *body)
{
    return sizeof *body + body->size;
}

#define NO_LINK UINT32_MAX

/* The part that queues and mail hold by value. Whoever holds it owns the body. */
typedef struct event {
    double time;
    uint32_t depth;
    uint32_t sender; /* an LP id */
    uint32_t target; /* the receiver's index within its cluster */
    uint32_t link;   /* NO_LINK unless it travels a link that was declared by itself */
    event_body *body;
} event;

static inline moment event_moment(const event *event)
{
    return (moment){event->time, event->depth};
}

/* The total order: time, depth, sender, serial. */
static inline bool event_before(const event *a, const event *b)
{
    if (a->time != b->time)
        return a->time < b->time;
    if (a->depth != b->depth)
        return a->depth < b->depth;
    if (a->sender != b->sender)
        return a->sender < b->sender;
    return a->body->serial < b->body->serial;
}
