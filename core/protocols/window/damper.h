/* Keeps clusters on a cycle from see-sawing.
 *
 * One that runs to its horizon gets ahead of the other, which then has more room than it, and gets
 * ahead in turn. Each would do a long step while the other does a short one, for ever. So a busy
 * cluster takes only half of any growth in its room, and the rest waits for the next step. */
#pragma once

#include "core/protocols/window/horizon.h"

enum {
    FEWEST_DAMPED_EVENTS = 32 /* in two steps; in thinner ones, chance outweighs the see-saw */
};

/* Starts zeroed. */
typedef struct damper {
    double room;             /* from the cluster's next event to its horizon, in the last step, */
    uint64_t events;         /* and what it ran there, */
    uint64_t earlier_events; /* and in the one before; at worst, every second step has none */
} damper;

static inline void damper_note(damper *damper, uint64_t events)
{
    damper->earlier_events = damper->events;
    damper->events = events;
}

/* `minima` is as for horizon_find. */
static inline horizon damp(damper *damper, horizon horizon, const _Atomic double *minima,
                           uint32_t cluster)
{
    if (horizon.link == NO_LINK) /* it follows GST, which is the same for all */
        return horizon;
    double next = local_minima_read(&minima[cluster]);
    double room = horizon.limit.time - next;
    double damped = next + (room + damper->room) / 2;
    if (damper->events + damper->earlier_events >= FEWEST_DAMPED_EVENTS && damped > next &&
        damped < horizon.limit.time)
        horizon.limit = (moment){damped, 0};
    damper->room = room;
    return horizon;
}
