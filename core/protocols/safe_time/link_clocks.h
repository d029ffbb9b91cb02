/* The paper's link clocks, carried over to the total event order. */
#pragma once

#include "core/engine/network.h"

/* A point in the event order. Nothing that has yet to arrive on a link is before its clock. */
typedef struct link_clock {
    double time;
    uint32_t depth;
    uint32_t sender;
    uint64_t serial;
} link_clock;

static inline link_clock link_clock_at(const event *event)
{
    return (link_clock){event->time, event->depth, event->sender, event->body->serial};
}

static inline bool link_clock_before(link_clock a, link_clock b)
{
    if (a.time != b.time)
        return a.time < b.time;
    if (a.depth != b.depth)
        return a.depth < b.depth;
    return a.sender != b.sender ? a.sender < b.sender : a.serial < b.serial;
}

/* Shared by the clusters, each of which touches only the links into its own LPs. */
typedef struct link_clocks {
    const network *network;
    link_clock *clocks;    /* per link */
    uint32_t *first_input; /* per LP, and one more */
    uint32_t *inputs;      /* links, by receiver */
} link_clocks;

/* The least clock of one LP's input links. It holds until the link that set it advances, so an LP
 * with many inputs seldom looks at them all. */
typedef struct in_clock {
    link_clock least;
    uint32_t slowest_link;
    bool known;
} in_clock;

/* False if out of memory; the clocks must be freed all the same. */
bool link_clocks_init(link_clocks *links, const network *network);
void link_clocks_free(link_clocks *links);

/* Notes that `event` has arrived for the LP that `in_clock` belongs to. */
void link_clocks_advance(link_clocks *links, const event *event, in_clock *in_clock);

link_clock link_clocks_least(const link_clocks *links, ls_lp_id lp, in_clock *in_clock);
