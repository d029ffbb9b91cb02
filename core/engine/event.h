/* Events, and the one order in which every LP sees them. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "core/base/memory.h"

/* Depth is 0 for an event that is later than its cause, and one more than the cause's otherwise.
 * So an effect always sorts after its cause, and zero delays need no special case. A hosted model
 * may add an event's priority, in multiples of 256. */
typedef struct moment {
    double time;
    uint32_t depth;
} moment;

#define MOMENT_NEVER ((struct moment){INFINITY, 0})

static inline bool moment_before(moment a, moment b)
{
    return a.time < b.time || (a.time == b.time && a.depth < b.depth);
}

/* Of an event that is sent at `now`. */
static inline moment moment_after(const moment *now, double delay)
{
    double time = now->time + delay;
    return (moment){time, time > now->time ? 0 : now->depth + 1};
}

/* For estimates only: every 256th event of a chain with no delay passes for the first. */
static inline bool is_later_than_cause(uint32_t depth)
{
    return (uint8_t)depth == 0;
}

static inline moment moment_min(moment a, moment b)
{
    return moment_before(b, a) ? b : a;
}

/* The limit that lets the events at `time` run, and no later ones. */
static inline moment through_time(double time)
{
    return (moment){time, UINT32_MAX};
}

/* The part of an event that comes from the pool. The payload follows it. */
typedef struct event_body {
    uint64_t serial; /* how many events the sender had sent before */
    union {
        double sent_at;
        uint64_t ticket; /* instead, under a protocol that may cancel the event */
    };
    uint32_t type;
    uint32_t size;
} event_body;

static inline size_t event_body_bytes(const event_body *body)
{
    return sizeof *body + body->size;
}

enum {
    SMALL_PAYLOAD = 40
};

/* For up to SMALL_PAYLOAD bytes. A call to memcpy would cost more than the copy, and make ls_send
 * save its registers. */
static inline void copy_small(char *to, const char *from, size_t size)
{
    if (size < sizeof(uint64_t)) {
        if (size >= sizeof(uint32_t)) {
            memcpy(to, from, 4);
            memcpy(to + size - 4, from + size - 4, 4);
        } else if (size > 0) {
            to[0] = from[0];
            to[size / 2] = from[size / 2];
            to[size - 1] = from[size - 1];
        }
        return;
    }
    memcpy(to, from, 8);
    memcpy(to + size - 8, from + size - 8, 8);
    if (LIKELY(size <= 16))
        return;
    memcpy(to + size - 16, from + size - 16, 8);
    if (size > 24)
        memcpy(to + 8, from + 8, 16);
}

/* For more than SMALL_PAYLOAD bytes, and up to 128. */
static inline void copy_medium(char *to, const char *from, size_t size)
{
    memcpy(to, from, 32);
    memcpy(to + size - 32, from + size - 32, 32);
    if (size > 64)
        memcpy(to + 32, from + 32, 32);
    if (size > 96)
        memcpy(to + 64, from + 64, 32);
}

static inline void copy_payload(void *to, const void *from, size_t size)
{
    if (size <= SMALL_PAYLOAD)
        copy_small(to, from, size);
    else if (size <= 128)
        copy_medium(to, from, size);
    else
        memcpy(to, from, size);
}

#define NO_LINK UINT32_MAX
#define TIMER_LINK (UINT32_MAX - 1) /* marks an event that may have been cancelled */
#define NOTE_LINK (UINT32_MAX - 2)  /* marks a protocol's own message, which has no body */

/* The part that queues and mail hold by value. Whoever holds it owns the body. */
typedef struct event {
    double time;
    uint32_t depth;
    uint32_t sender; /* an LP id */
    uint32_t target; /* the receiver's index within its cluster */
    uint32_t link;   /* NO_LINK unless it travels a link that was declared by itself */
    union {
        event_body *body;
        uint64_t note; /* on NOTE_LINK */
    };
} event;

static inline moment event_moment(const event *event)
{
    return (moment){event->time, event->depth};
}

/* The total order: by time, then depth, then sender, and then `serial_is_less`. It is a macro so
 * that an event's body, which is far off in memory, is read only for a tie. */
#define IS_EARLIER(a, b, serial_is_less)                                                           \
    ((a)->time != (b)->time       ? (a)->time < (b)->time                                          \
     : (a)->depth != (b)->depth   ? (a)->depth < (b)->depth                                        \
     : (a)->sender != (b)->sender ? (a)->sender < (b)->sender                                      \
                                  : (serial_is_less))

static inline bool event_before(const event *a, const event *b)
{
    return IS_EARLIER(a, b, a->body->serial < b->body->serial);
}

/* A place in the total order. An LP's init sorts as if the LP had sent it for minus infinity, and
 * its finish as if for infinity. */
typedef struct event_key {
    double time;
    uint32_t depth;
    uint32_t sender;
    uint64_t serial;
} event_key;

#define KEY_BEFORE_ALL ((struct event_key){.time = -INFINITY})

static inline event_key event_key_of(const event *event)
{
    return (event_key){event->time, event->depth, event->sender, event->body->serial};
}

static inline moment key_moment(event_key key)
{
    return (moment){key.time, key.depth};
}

static inline bool key_before(event_key a, event_key b)
{
    return IS_EARLIER(&a, &b, a.serial < b.serial);
}
