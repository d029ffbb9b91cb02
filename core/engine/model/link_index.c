#include "core/engine/model/link_index.h"

#include <stdlib.h>

enum {
    MOST_INSERTED = 64 /* beyond so many links of one sender, qsort is quicker */
};

/* Leaves in `first_link` where each sender's links are to begin. */
static status count_links(network *network, bool *is_by_sender, failure *failure)
{
    const lp_link *links = network->links;
    *is_by_sender = true;
    for (const lp_link *link = links; link < links + network->link_count; link++) {
        if (link->from >= network->lp_count || link->to >= network->lp_count)
            return reject(failure, "a link joins LPs %u and %u, but there are only %u LPs",
                          link->from, link->to, network->lp_count);
        *is_by_sender &= link == links || link[-1].from <= link->from;
        network->first_link[link->from + 1]++;
    }
    for (uint32_t lp = 0; lp < network->lp_count; lp++)
        network->first_link[lp + 1] += network->first_link[lp];
    return STATUS_OK;
}

/* A counting sort. False if out of memory. */
static bool sort_by_sender(network *network)
{
    uint32_t *first = network->first_link;
    lp_link *sorted = allocate_lines(network->link_count, sizeof *sorted);
    if (sorted == NULL)
        return false;
    for (const lp_link *link = network->links; link < network->links + network->link_count; link++)
        sorted[first[link->from]++] = *link;
    memmove(first + 1, first, network->lp_count * sizeof *first);
    first[0] = 0;
    free(network->links);
    network->links = sorted;
    return true;
}

static int compare_receivers(const void *left, const void *right)
{
    return COMPARE(((const lp_link *)left)->to, ((const lp_link *)right)->to);
}

static void sort_by_receiver(lp_link *links, size_t count)
{
    if (count > MOST_INSERTED) {
        qsort(links, count, sizeof *links, compare_receivers);
        return;
    }
    for (lp_link *next = links; next < links + count; next++) {
        lp_link moving = *next;
        lp_link *hole = next;
        for (; hole > links && moving.to < hole[-1].to; hole--)
            *hole = hole[-1];
        *hole = moving;
    }
}

/* Moves one sender's links down to `kept`, without loops or twins. Returns where they end. */
static lp_link *keep_distinct(lp_link *kept, const lp_link *links, size_t count)
{
    const lp_link *own = kept;
    for (const lp_link *link = links; link < links + count; link++) {
        if (kept > own && kept[-1].to == link->to)
            kept[-1].lookahead = fmin(kept[-1].lookahead, link->lookahead);
        else if (link->from != link->to)
            *kept++ = *link;
    }
    return kept;
}

status link_index_build(network *network, failure *failure)
{
    network->least_lookahead = network->is_hosted ? 0 : network->any_lookahead;
    if (network->link_count == 0)
        return STATUS_OK;
    uint32_t *first = network->first_link = calloc((size_t)network->lp_count + 1, sizeof *first);
    bool is_by_sender = false;
    if (first == NULL)
        return out_of_memory(failure);
    TRY(count_links(network, &is_by_sender, failure));
    if (!is_by_sender && !sort_by_sender(network))
        return out_of_memory(failure);
    lp_link *kept = network->links;
    for (uint32_t lp = 0; lp < network->lp_count; lp++) {
        lp_link *links = network->links + first[lp];
        size_t count = first[lp + 1] - first[lp];
        lp_link *own = kept;
        sort_by_receiver(links, count);
        first[lp] = (uint32_t)(kept - network->links);
        for (kept = keep_distinct(kept, links, count); own < kept; own++) {
            if (own->lookahead < network->least_lookahead)
                network->least_lookahead = own->lookahead;
            if (own->lookahead > network->greatest_lookahead)
                network->greatest_lookahead = own->lookahead;
        }
    }
    network->link_count = first[network->lp_count] = (uint32_t)(kept - network->links);
    return STATUS_OK;
}
