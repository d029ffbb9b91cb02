/* The paper's link clocks, carried over to the total event order. */
#pragma once

#include "core/engine/model/network.h"

typedef struct input {
    event_key clock; /* nothing that has yet to arrive on the link is before it */
    uint32_t link;
} input;

/* Shared by the clusters, each of which touches only the links into its own LPs. */
typedef struct link_clocks {
    const network *network;
    uint32_t *first_input; /* per LP, and one more */
    input *inputs;         /* by receiver; each one's are a binary heap, since a hub has many */
    uint32_t *positions;   /* per link, in that heap */
} link_clocks;

/* False if out of memory; the clocks must be freed all the same. */
bool link_clocks_init(link_clocks *links, const network *network);
void link_clocks_free(link_clocks *links);

static inline size_t link_clocks_bytes(const link_clocks *links)
{
    return links->network->lp_count * sizeof *links->first_input +
           links->network->link_count * (sizeof *links->inputs + sizeof *links->positions);
}

/* Notes that `event` has arrived. */
void link_clocks_advance(link_clocks *links, const event *event);

/* InClock. Links between all LPs have no clocks, and so stay at their lookahead from time 0. */
static inline event_key link_clocks_least(const link_clocks *links, ls_lp_id lp)
{
    event_key any = {links->network->any_lookahead, 0, 0, 0};
    const input *least = &links->inputs[links->first_input[lp]];
    return links->first_input[lp] < links->first_input[lp + 1] && key_before(least->clock, any)
               ? least->clock
               : any;
}
