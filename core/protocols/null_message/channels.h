/* A channel stands for all the links from one cluster to another. */
#pragma once

#include "core/engine/cluster.h"

/* One end of it. */
typedef struct channel {
    moment clock;     /* the sender has promised that no further event will be before this */
    double lookahead; /* the least of its links', */
    uint32_t link;    /* which is this one's; NO_LINK for the links between all LPs */
    uint32_t peer;    /* the cluster at the other end */
    bool is_on_cycle; /* of channels, where alone clusters can deadlock */
    /* At the receiving end, since they were last traced. */
    uint64_t null_messages;
    uint64_t blocked_ns;
} channel;

typedef struct channels {
    channel *ends; /* in the order of their peers */
    uint32_t count;
} channels;

/* The cluster's inputs or outputs, by the direction of `links`. `component_of` numbers that graph's
 * strongly connected components. False if out of memory; free `ends` either way. */
bool channels_init(channels *channels, const cluster *cluster, const graph *links,
                   const uint32_t *component_of);

channel *channels_find(const channels *channels, uint32_t peer);

/* The one with the earliest clock; NULL if there are none. */
channel *channels_laggard(const channels *channels);

void channels_describe(const channels *inputs, cluster *cluster);
