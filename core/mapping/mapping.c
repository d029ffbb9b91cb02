#include "core/mapping/mapping.h"

#include <stdlib.h>

double assignment_balance(const assignment *assignment, const mapping_request *request)
{
    uint32_t loads[MOST_WORKERS] = {0};
    uint32_t all = 0;
    uint32_t greatest = 0;
    for (ls_lp_id lp = 0; lp < request->network->lp_count; lp++) {
        uint32_t *load = &loads[share_holding(assignment->clusters, assignment->workers,
                                              assignment->cluster_of[lp])];
        all += request_weight(request, lp);
        *load += request_weight(request, lp);
        greatest = *load > greatest ? *load : greatest;
    }
    return (double)all / assignment->workers / greatest;
}

static status index_clusters(mapping *mapping, const uint32_t *cluster_of, failure *failure)
{
    mapping->first = allocate_lines((size_t)mapping->cluster_count + 1, sizeof *mapping->first);
    if (mapping->first == NULL)
        return out_of_memory(failure);
    mapping->clusters_per_lp =
        (uint64_t)(((unsigned __int128)mapping->cluster_count << 64) / mapping->lp_count) + 1;
    bool equal_blocks = mapping->cluster_count < mapping->lp_count;
    for (ls_lp_id lp = 0; lp < mapping->lp_count && equal_blocks; lp++)
        equal_blocks = cluster_of[lp] == mapping_place(mapping, lp).cluster;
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

status mapping_adopt(mapping *mapping, const mapping_request *request, const assignment *assignment,
                     failure *failure)
{
    const network *network = request->network;
    const uint32_t *cluster_of = assignment->cluster_of;
    mapping->lp_count = network->lp_count;
    mapping->cluster_count = assignment->clusters;
    mapping->workers = assignment->workers;
    mapping->request = *request;
    mapping->balance = assignment_balance(assignment, request);
    for (uint32_t link = 0; assignment->clusters > 1 && link < network->link_count; link++)
        mapping->cut_links +=
            cluster_of[network->links[link].from] != cluster_of[network->links[link].to];
    return index_clusters(mapping, cluster_of, failure);
}

status mapping_create(mapping *mapping, const mapper *mapper, const mapping_request *request,
                      failure *failure)
{
    assignment assignment = {calloc(request->network->lp_count, sizeof(uint32_t)),
                             request->clusters, request->workers};
    if (assignment.cluster_of == NULL)
        return out_of_memory(failure);
    status status = mapper->assign(request, &assignment, failure);
    if (status == STATUS_OK)
        status = mapping_adopt(mapping, request, &assignment, failure);
    free(assignment.cluster_of);
    return status;
}

void mapping_list_clusters(const mapping *mapping, uint32_t *cluster_of)
{
    for (uint32_t cluster = 0; cluster < mapping->cluster_count; cluster++) {
        for (uint32_t index = 0; index < mapping_cluster_size(mapping, cluster); index++)
            cluster_of[mapping_member(mapping, cluster, index)] = cluster;
    }
}

bool mapping_cluster_graph(const mapping *mapping, const network *network, direction direction,
                           graph *graph)
{
    *graph = (struct graph){0};
    uint32_t *cluster_of = calloc(mapping->lp_count, sizeof *cluster_of);
    if (cluster_of != NULL && network->link_count > 0)
        mapping_list_clusters(mapping, cluster_of);
    bool built = cluster_of != NULL &&
                 graph_build(graph, network, cluster_of, mapping->cluster_count, direction);
    free(cluster_of);
    return built;
}

void mapping_free(mapping *mapping)
{
    free(mapping->first);
    free(mapping->places);
    free(mapping->members);
}
