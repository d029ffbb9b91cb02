/* Cuts a cluster's work into turns of about equal wall time, whatever its events cost. Mail is read
 * before a turn and posted after it. */
#pragma once

#include "core/engine/simulation.h"

enum {
    /* Long beside the microsecond that mail and a round of GST take, and short enough for news. */
    ASYNCHRONOUS_TURN_NS = 20000,
    SUPERSTEP_TURN_NS = 200000,
    SLICES = 16 /* of a turn, between which it may read the clock */
};

typedef struct turn_meter {
    uint64_t length_ns;
    uint64_t budget; /* events */
    uint64_t began_ns;
    const played_clock *clock;
} turn_meter;

static inline uint64_t turn_clock(const turn_meter *meter)
{
    return LIKELY(meter->clock == NULL) ? clock_wall() : meter->clock->read_ns(meter->clock);
}

static inline turn_meter turn_meter_make(const simulation *simulation)
{
    uint64_t length_ns =
        simulation->layout.is_asynchronous ? ASYNCHRONOUS_TURN_NS : SUPERSTEP_TURN_NS;
    return (turn_meter){length_ns, 1 + length_ns / (simulation->mean_grain_ns + 1000), 0,
                        simulation->settings.clock};
}

/* Returns the most events that the turn may take. */
static inline uint64_t turn_begin(turn_meter *meter)
{
    meter->began_ns = turn_clock(meter);
    return meter->budget;
}

/* In a superstep the others wait for the longest turn, and events may differ much in cost. So such
 * a turn goes by the clock. Returns the events that it may have taken by the next look at that. */
static inline uint64_t turn_extend(const turn_meter *meter, uint64_t events)
{
    if (meter->length_ns == ASYNCHRONOUS_TURN_NS)
        return meter->budget;
    bool is_over = events > 0 && (events >= 4 * meter->budget ||
                                  turn_clock(meter) - meter->began_ns >= meter->length_ns);
    return is_over ? events : events + 1 + meter->budget / SLICES;
}

/* The budget changes by at most half, since one turn may have lost its CPU. */
static inline void turn_end(turn_meter *meter, uint64_t events)
{
    if (2 * events < meter->budget)
        return;
    uint64_t fitting = 1 + events * meter->length_ns / (turn_clock(meter) - meter->began_ns + 1);
    uint64_t least = (meter->budget + 1) / 2;
    uint64_t most = meter->budget + least;
    meter->budget = fitting < least ? least : fitting > most ? most : fitting;
}

static inline double turn_event_ns(const turn_meter *meter)
{
    return (double)meter->length_ns / (double)meter->budget;
}
