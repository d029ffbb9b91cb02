/* What a run learns about its links, so that users can set their lookahead. */
#pragma once

#include "core/engine/model/network.h"
#include "probes/schema/packing.h"

/* Each field has one writer. A send looks its link up here and not in the network, so that it
 * touches one array only. */
typedef struct link_watch {
    /* The sender's, of the sends that kept to the lookahead. Its bits are inverted, so that a
     * lesser delay is greater, and 0 stands for none. */
    uint64_t least_delay;
    uint32_t held_back; /* the receiver's: the steps in which the link held an event back */
    ls_lp_id to;
} link_watch;

/* There is one for each link. The links between all LPs follow, with one for each cluster; those
 * are a cache line apart, because they are in constant use. */
enum {
    WATCHES_PER_LINE = CACHE_LINE / sizeof(link_watch)
};

static inline size_t link_watch_index(const network *network, uint32_t link, uint32_t cluster)
{
    return link != NO_LINK ? link : network->link_count + ((size_t)cluster + 1) * WATCHES_PER_LINE;
}

static inline size_t link_watch_count(const network *network, uint32_t clusters)
{
    return link_watch_index(network, NO_LINK, clusters);
}

/* Released with free; NULL if out of memory. */
link_watch *link_watches_make(const network *network, uint32_t clusters);

/* The link from one LP to another, or NO_LINK. */
static inline uint32_t link_watches_find(const link_watch *watches, const uint32_t *first_link,
                                         ls_lp_id from, ls_lp_id to)
{
    if (first_link == NULL)
        return NO_LINK;
    uint32_t link = first_link[from];
    uint32_t count = first_link[from + 1] - link;
    if (count == 0)
        return NO_LINK;
    /* If they are not in the cache, the search would miss one line after another. */
    PREFETCH(&watches[link]);
    PREFETCH(&watches[link + count - 1]);
    for (; count > 1; count -= count / 2)
        link += watches[link + count / 2].to <= to ? count / 2 : 0;
    return watches[link].to == to ? link : NO_LINK;
}

/* NaN if nothing has been sent. */
static inline double link_watch_least_delay(const link_watch *watch)
{
    return real_of_bits(~watch->least_delay);
}

/* For a delay that is less than any before. */
static inline void link_watch_delay(link_watch *watch, double delay)
{
    watch->least_delay = ~bits_of_real(fabs(delay)); /* it may be -0 */
}

typedef struct link_finding {
    uint32_t link; /* NO_LINK for the links between all LPs */
    double lookahead;
    double least_delay; /* NaN if nothing was sent on it */
    uint64_t held_back; /* the most steps for any one cluster */
} link_finding;

link_finding link_finding_of(const network *network, uint32_t link, link_watch watch);

typedef struct link_findings {
    link_finding quickest; /* has the least delay; that is NaN if no LP sent to another */
    link_finding limiting; /* held its receiver back most often, if at all */
    link_finding between_all;
} link_findings;

link_findings link_watches_summarise(const network *network, const link_watch *watches,
                                     size_t count);
