#include "core/protocols/safe_time/link_clocks.h"

#include <stdlib.h>

bool link_clocks_init(link_clocks *links, const network *network)
{
    links->network = network;
    links->clocks = allocate_lines(network->link_count, sizeof *links->clocks);
    links->first_input = allocate_lines((size_t)network->lp_count + 2, sizeof(uint32_t));
    links->inputs = allocate_lines(network->link_count, sizeof(uint32_t));
    if (links->clocks == NULL || links->first_input == NULL || links->inputs == NULL)
        return false;

    /* Counted two places up, so that filling moves each start down to its own place. */
    for (uint32_t link = 0; link < network->link_count; link++)
        links->first_input[network->links[link].to + 2]++;
    for (ls_lp_id lp = 0; lp < network->lp_count; lp++)
        links->first_input[lp + 2] += links->first_input[lp + 1];
    for (uint32_t link = 0; link < network->link_count; link++) {
        links->inputs[links->first_input[network->links[link].to + 1]++] = link;
        links->clocks[link].time = network->links[link].lookahead;
    }
    return true;
}

void link_clocks_free(link_clocks *links)
{
    free(links->clocks);
    free(links->first_input);
    free(links->inputs);
}

void link_clocks_advance(link_clocks *links, const event *event, in_clock *in_clock)
{
    if (event->link == NO_LINK)
        return;
    /* After a delayed send, the next may be sooner: only the lookahead is promised. After one with
     * no delay, as in the paper, everything that follows sorts behind it. */
    link_clock promised = {event->body->sent_at + links->network->links[event->link].lookahead, 0,
                           0, 0};
    if (event->depth > 0) {
        promised = link_clock_at(event);
        promised.serial++;
    }
    if (link_clock_before(links->clocks[event->link], promised))
        links->clocks[event->link] = promised;
    if (event->link == in_clock->slowest_link)
        in_clock->known = false;
}

link_clock link_clocks_least(const link_clocks *links, ls_lp_id lp, in_clock *in_clock)
{
    if (in_clock->known)
        return in_clock->least;
    /* Links between all LPs have no clocks, and so stay at their lookahead from time 0. */
    *in_clock = (struct in_clock){{links->network->any_lookahead, 0, 0, 0}, NO_LINK, true};
    for (uint32_t i = links->first_input[lp]; i < links->first_input[lp + 1]; i++) {
        uint32_t link = links->inputs[i];
        if (link_clock_before(links->clocks[link], in_clock->least))
            *in_clock = (struct in_clock){links->clocks[link], link, true};
    }
    return in_clock->least;
}
