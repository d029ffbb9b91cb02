/* A way of dividing the LPs into clusters. */
#pragma once

#include "core/base/choice.h"
#include "core/engine/model/network.h"

enum {
    MOST_WORKERS = 1024,
    MOST_HURRIED_LINKS =
        4096,            /* beyond that, a hurried mapping tries only a few bounds for "short" */
    ALL_WEIGHT = 1 << 28 /* the whole load, in the units that the partitioners count in */
};

typedef struct mapping_request {
    const network *network;
    uint32_t workers;  /* each gets an equal share of consecutive clusters */
    uint32_t clusters; /* how many to make */
    /* If more, so many would suit the cache. They pay only if no cycle joins them, since only then
     * does each run long enough at a time. */
    uint32_t small_clusters;
    bool may_cut_cycles; /* of zero lookahead, where the balance needs it */
    const char *file;
    double end; /* of the run, in simulated time */
    const uint32_t
        *weights;    /* of each LP's load, with a sum of about ALL_WEIGHT; NULL for 1 each */
    bool is_hurried; /* so neither METIS nor a long search is worth its time */
} mapping_request;

static inline uint32_t request_weight(const mapping_request *request, ls_lp_id lp)
{
    return request->weights != NULL ? request->weights[lp] : 1;
}

/* A cluster may be empty. */
typedef struct assignment {
    uint32_t *cluster_of; /* per LP */
    uint32_t clusters;    /* these two start as the request's */
    uint32_t workers;
} assignment;

typedef struct mapper {
    choice choice;
    status (*assign)(const mapping_request *request, assignment *assignment, failure *failure);
    const struct adapter *adapter; /* NULL if the mapping is fixed for the whole run */
} mapper;

/* Rows are mapper; the first is the default. */
extern const choice *const mappers[];

/* Stands in for a mapper that adapts, in a run that cannot. */
extern const mapper auto_mapper;

/* Not in the table, because users choose it by naming a file. */
extern const mapper file_mapper;

status assign_blocks(const mapping_request *request, assignment *assignment, failure *failure);
