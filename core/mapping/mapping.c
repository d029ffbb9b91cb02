#include "core/mapping/mapping.h"

#include <stdlib.h>

static status assign_blocks(const network *network, uint32_t clusters, uint32_t *cluster_of,
                            failure *failure)
{
    (void)failure;
    for (ls_lp_id lp = 0; lp < network->lp_count; lp++)
        cluster_of[lp] = share_holding(network->lp_count, clusters, lp);
    return STATUS_OK;
}

static status assign_in_turn(const network *network, uint32_t clusters, uint32_t *cluster_of,
                             failure *failure)
{
    (void)failure;
    for (ls_lp_id lp = 0; lp < network->lp_count; lp++)
        cluster_of[lp] = lp % clusters;
    return STATUS_OK;
}

static const mapper block_mapper = {{"block", "consecutive LPs stay together"}, assign_blocks};
static const mapper round_robin_mapper = {{"round-robin", "LPs are dealt out in turn"},
                                          assign_in_turn};

const choice *const mappers[] = {&block_mapper.choice, &round_robin_mapper.choice, NULL};

static status index_clusters(mapping *mapping, const uint32_t *cluster_of, failure *failure)
{
    bool equal_blocks = true;
    for (ls_lp_id lp = 0; lp < mapping->lp_count && equal_blocks; lp++)
        equal_blocks =
            cluster_of[lp] == share_holding(mapping->lp_count, mapping->cluster_count, lp);
    if (!equal_blocks) {
        mapping->places = allocate_lines(mapping->lp_count, sizeof *mapping->places);
        mapping->members = allocate_lines(mapping->lp_count, sizeof *mapping->members);
        if (mapping->places == NULL || mapping->members == NULL)
            return out_of_memory(failure);
    }
    for (ls_lp_id lp = 0; lp < mapping->lp_count; lp++) {
        uint32_t index = mapping->first[cluster_of[lp] + 1]++;
        if (!equal_blocks)
            mapping->places[lp] = (place){cluster_of[lp], index};
    }
    for (uint32_t cluster = 0; cluster < mapping->cluster_count; cluster++)
        mapping->first[cluster + 1] += mapping->first[cluster];
    for (ls_lp_id lp = 0; lp < mapping->lp_count && !equal_blocks; lp++)
        mapping->members[mapping->first[cluster_of[lp]] + mapping->places[lp].index] = lp;
    return STATUS_OK;
}

status mapping_create(mapping *mapping, const mapper *mapper, const network *network,
                      uint32_t clusters, failure *failure)
{
    mapping->lp_count = network->lp_count;
    mapping->cluster_count = clusters;
    mapping->first = allocate_lines((size_t)clusters + 1, sizeof *mapping->first);
    uint32_t *cluster_of = calloc(network->lp_count, sizeof *cluster_of);
    status status = mapping->first == NULL || cluster_of == NULL
                        ? out_of_memory(failure)
                        : mapper->assign(network, clusters, cluster_of, failure);
    if (status == STATUS_OK)
        status = index_clusters(mapping, cluster_of, failure);
    free(cluster_of);
    return status;
}

void mapping_free(mapping *mapping)
{
    free(mapping->first);
    free(mapping->places);
    free(mapping->members);
}
