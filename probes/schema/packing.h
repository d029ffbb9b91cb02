/* How events and stints are packed into 64-bit words. Babeltrace spends as long on an integer as
 * the engine on an event, so each takes as few as it can. docs/tracing.md has the layout, which is
 * fixed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t bits_of_real(double real)
{
    uint64_t bits = 0;
    memcpy(&bits, &real, sizeof bits);
    return bits;
}

static inline double real_of_bits(uint64_t bits)
{
    double real = 0;
    memcpy(&real, &bits, sizeof real);
    return real;
}

static inline uint32_t bit_field(uint64_t word, unsigned lowest, unsigned width)
{
    return (uint32_t)(word >> lowest & ((UINT64_C(1) << width) - 1));
}

/* One timed event, which stands for `weight` events of its handler. */
typedef struct handler_sample {
    uint32_t lp;
    uint32_t sender;
    uint32_t event_type;
    uint32_t weight;
    uint64_t cost_ns; /* the trace keeps its 11 highest bits */
    bool is_lump;     /* see handler_totals */
} handler_sample;

enum {
    SAMPLE_WORDS = 2,
    MOST_SAMPLE_WEIGHT = (1 << 16) - 1
};

static inline void sample_pack(const handler_sample *sample, uint64_t *words)
{
    uint64_t shift = 0;
    while (sample->cost_ns >> shift >= 1 << 11 && shift < 31)
        shift++;
    words[0] = sample->lp | (uint64_t)sample->sender << 30 | (uint64_t)sample->is_lump << 60;
    words[1] = sample->event_type | (uint64_t)sample->weight << 32 | shift << 48 |
               sample->cost_ns >> shift << 53;
}

static inline handler_sample sample_unpack(const uint64_t *words)
{
    return (handler_sample){bit_field(words[0], 0, 30),
                            bit_field(words[0], 30, 30),
                            (uint32_t)words[1],
                            bit_field(words[1], 32, 16),
                            words[1] >> 53 << bit_field(words[1], 48, 5),
                            bit_field(words[0], 60, 1)};
}

/* When the event at `place` in the next batch began. The events after it follow with no gap. */
typedef struct time_mark {
    uint32_t place;
    uint64_t ago_ns; /* before the trace event that holds it */
} time_mark;

static inline uint64_t time_mark_pack(time_mark mark)
{
    return mark.place | mark.ago_ns << 12;
}

static inline time_mark time_mark_unpack(uint64_t word)
{
    return (time_mark){bit_field(word, 0, 12), word >> 12};
}

/* Some events of one LP in one step. */
typedef struct stint {
    double time; /* midway between the first and the last */
    uint32_t lp;
    uint32_t events;
    uint64_t cost_ns;
    const uint32_t *event_type; /* only for a reader, of a stint that is one event of level event */
} stint;

enum {
    STINT_WORDS = 2,
    MOST_STINT_EVENTS = (1 << 10) - 1,
    MOST_STINT_NS = (1 << 24) - 1
};

static inline void stint_pack(const stint *stint, uint64_t *words)
{
    words[0] = bits_of_real(stint->time);
    words[1] = stint->lp | (uint64_t)stint->events << 30 | stint->cost_ns << 40;
}

static inline stint stint_unpack(const uint64_t *words)
{
    return (stint){real_of_bits(words[0]), bit_field(words[1], 0, 30), bit_field(words[1], 30, 10),
                   words[1] >> 40, NULL};
}

/* In the shorter forms `first_send` follows from the LP's previous event. In the shortest, for an
 * event that the LP sent itself, `serial` counts back from that. */
typedef enum event_form {
    OWN_FORM = 2, /* each is its number of words */
    USUAL_FORM = 3,
    LONG_FORM = 6
} event_form;

/* An event is known by its sender and serial. Its LP's sends have consecutive serials, so the event
 * that caused it is the one at the sender whose sends include that serial. */
typedef struct traced_event {
    double time;
    uint32_t lp;
    uint32_t sender;
    uint32_t serial; /* like `first_send`, modulo 2^32 */
    uint32_t type;
    uint32_t sends;
    uint32_t pool_misses;
    uint64_t cost_ns;
    uint32_t first_send; /* the serial of its first send */
    uint32_t depth;      /* only in LONG_FORM, and 0 unless the run is optimistic */
    event_form form;
    bool is_cancelled; /* a timer that did not go off, and so no event */
} traced_event;

#define MOST_EVENT_NS ((UINT64_C(1) << 44) - 1)

/* Takes the shortest form that will do, unless `form` is LONG_FORM. */
static inline event_form event_pack(const traced_event *event, uint64_t *words)
{
    uint32_t back = event->first_send - event->serial;
    uint64_t flags = (uint64_t)event->is_cancelled << 61;
    words[0] = bits_of_real(event->time);
    if (event->form != LONG_FORM && !event->is_cancelled &&
        ((event->lp ^ event->sender) | event->cost_ns >> 16 | event->type >> 4 | event->sends >> 2 |
         back >> 8 | event->pool_misses) == 0) {
        words[1] = event->lp | event->cost_ns << 30 |
                   (uint64_t)(event->type | event->sends << 4 | back << 6) << 46 |
                   UINT64_C(1) << 62;
        return OWN_FORM;
    }
    words[1] = event->lp | (uint64_t)event->sender << 30 | flags;
    words[2] = event->serial;
    if (event->form != LONG_FORM && (event->type >> 6 | event->sends >> 4 |
                                     event->pool_misses >> 2 | event->cost_ns >> 20) == 0) {
        words[2] |= (uint64_t)(event->type | event->sends << 6 | event->pool_misses << 10) << 32 |
                    event->cost_ns << 44;
        return USUAL_FORM;
    }
    words[1] |= UINT64_C(1) << 60;
    words[3] = event->type | (uint64_t)event->pool_misses << 32;
    words[4] = event->first_send | (uint64_t)event->sends << 32;
    words[5] = (event->cost_ns < MOST_EVENT_NS ? event->cost_ns : MOST_EVENT_NS) |
               (uint64_t)event->depth << 44;
    return LONG_FORM;
}

/* False if the `count` words that are left do not hold a whole event. In OWN_FORM the serial is
 * left as the count back. */
static inline bool event_unpack(const uint64_t *words, size_t count, traced_event *event)
{
    if (count < OWN_FORM)
        return false;
    uint32_t lp = bit_field(words[1], 0, 30);
    if (bit_field(words[1], 62, 1)) {
        *event = (traced_event){real_of_bits(words[0]),
                                lp,
                                lp,
                                bit_field(words[1], 52, 8),
                                bit_field(words[1], 46, 4),
                                bit_field(words[1], 50, 2),
                                .cost_ns = bit_field(words[1], 30, 16),
                                .form = OWN_FORM};
        return true;
    }
    event_form form = bit_field(words[1], 60, 1) ? LONG_FORM : USUAL_FORM;
    if (count < form)
        return false;
    *event = (traced_event){real_of_bits(words[0]),
                            lp,
                            bit_field(words[1], 30, 30),
                            (uint32_t)words[2],
                            bit_field(words[2], 32, 6),
                            bit_field(words[2], 38, 4),
                            bit_field(words[2], 42, 2),
                            words[2] >> 44,
                            .form = form,
                            .is_cancelled = bit_field(words[1], 61, 1)};
    if (form == LONG_FORM) {
        event->type = (uint32_t)words[3];
        event->pool_misses = (uint32_t)(words[3] >> 32);
        event->first_send = (uint32_t)words[4];
        event->sends = (uint32_t)(words[4] >> 32);
        event->cost_ns = words[5] & MOST_EVENT_NS;
        event->depth = bit_field(words[5], 44, 20);
    }
    return true;
}

/* The values of pool_holder.kind. Stored traces hold them, so they are never renumbered. */
typedef enum holder_kind {
    HOLDER_EVENTS = 0,
    HOLDER_LUMP = 1,      /* of the large event types that there was no room for */
    HOLDER_PROCESSES = 2, /* their requests and interrupts, which are no events */
    HOLDER_KIND_COUNT
} holder_kind;

typedef struct holder_id {
    uint32_t lp_type;
    uint32_t event_type; /* 0 unless the kind is HOLDER_EVENTS */
    uint32_t kind;
} holder_id;

static inline uint64_t holder_pack(holder_id id)
{
    return (uint64_t)id.kind << 48 | (uint64_t)id.lp_type << 32 | id.event_type;
}
