/* Which cluster holds each LP. Within a cluster, LPs are in the order of their ids. */
#pragma once

#include <assert.h>

#include "core/base/share.h"
#include "core/mapping/graph.h"
#include "core/mapping/mapper.h"

typedef struct place {
    uint32_t cluster;
    uint32_t index;
} place;

typedef struct mapping {
    uint32_t lp_count;
    uint32_t cluster_count;
    uint32_t workers; /* that share the clusters */
    uint32_t *first;  /* per cluster, and one more: the LPs in the clusters before it */
    /* Both are NULL for equal blocks, where arithmetic beats a cache miss. */
    place *places;            /* per LP */
    ls_lp_id *members;        /* cluster after cluster */
    uint64_t clusters_per_lp; /* then this, in units of 2^-64 and rounded up, spares a division */

    double balance;          /* see assignment_balance */
    uint32_t cut_links;      /* of those that were declared one by one */
    mapping_request request; /* that it was made for */
} mapping;

/* `mapping` starts zeroed, and must be freed even after a failure. */
status mapping_create(mapping *mapping, const mapper *mapper, const mapping_request *request,
                      failure *failure);
/* The same, for an assignment that is already made. */
status mapping_adopt(mapping *mapping, const mapping_request *request, const assignment *assignment,
                     failure *failure);
void mapping_free(mapping *mapping);

/* The workers' mean weight over the greatest: 1 if they are even. */
double assignment_balance(const assignment *assignment, const mapping_request *request);

/* Fills in each LP's cluster. */
void mapping_list_clusters(const mapping *mapping, uint32_t *cluster_of);

/* The links between clusters. False if out of memory; free the graph either way. */
bool mapping_cluster_graph(const mapping *mapping, const network *network, direction direction,
                           graph *graph);

static inline place mapping_place(const mapping *mapping, ls_lp_id lp)
{
    if (mapping->places != NULL)
        return mapping->places[lp];
    uint32_t cluster = (uint32_t)((unsigned __int128)lp * mapping->clusters_per_lp >> 64);
    assert(cluster == share_holding(mapping->lp_count, mapping->cluster_count, lp));
    return (place){cluster, lp - mapping->first[cluster]};
}

static inline ls_lp_id mapping_member(const mapping *mapping, uint32_t cluster, uint32_t index)
{
    uint32_t position = mapping->first[cluster] + index;
    return mapping->members != NULL ? mapping->members[position] : position;
}

static inline uint32_t mapping_cluster_size(const mapping *mapping, uint32_t cluster)
{
    return mapping->first[cluster + 1] - mapping->first[cluster];
}
