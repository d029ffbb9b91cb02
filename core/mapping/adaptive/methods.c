#include "core/mapping/adaptive/methods.h"

#include <stdlib.h>

#include "core/mapping/deal.h"

enum {
    PIECES_PER_CLUSTER = 16,
    MOST_START_NS = 4000000, /* less than 1 % of a run that is long enough to notice */
    BARRIER_NS = 1000,
    FEW_LINKS = 64 /* then a load is dealt as well as METIS would cut it */
};

bool method_applies(method method, const network *network)
{
    return method == BY_METIS    ? network->link_count > FEW_LINKS
           : method == BY_SLICES ? network->link_count > 0
                                 : true;
}

double method_cost_ns(method method, const network *network)
{
    double links = network->link_count;
    if (method == BY_BLOCKS || links == 0)
        return 20.0 * network->lp_count;
    /* Each bound for "short" that is tried takes a pass over the graph, which is quicker in the
     * cache. */
    double passes =
        network->least_lookahead == network->greatest_lookahead || links <= MOST_HURRIED_LINKS ? 1
        : method == BY_METIS ? log2(links)
                             : 3;
    return 100 * (passes + (method == BY_METIS ? 3 : 0)) * (links + network->lp_count);
}

double move_cost_ns(const network *network)
{
    return 100e3 + 80.0 * network->lp_count + 5.0 * network->link_count;
}

/* The weight of the heaviest cluster. There are no more of those in use than pieces. */
static double heaviest(const uint32_t *weights, const uint32_t *cluster_of, uint32_t pieces)
{
    double loads[MOST_WORKERS] = {0};
    double most = 0;
    for (uint32_t piece = 0; piece < pieces; piece++)
        most = fmax(most, loads[cluster_of[piece]] += weights[piece]);
    return most;
}

/* The pieces have equal numbers of LPs, and go round in turn if that is nearly as even as a deal by
 * their load. So the deal still holds when the load has moved. */
static status deal_pieces(const mapping_request *request, assignment *dealt, failure *failure)
{
    const network *network = request->network;
    uint32_t count = (uint32_t)fmin(fmin(network->lp_count, MOST_WORKERS),
                                    (double)PIECES_PER_CLUSTER * request->clusters);
    TRY(auto_mapper.assign(
        &(mapping_request){network, .workers = count, .clusters = count, .is_hurried = true},
        &(assignment){dealt->cluster_of, count, count}, failure));
    uint32_t weights[MOST_WORKERS] = {0};
    uint32_t cluster_of[MOST_WORKERS];
    for (ls_lp_id lp = 0; lp < network->lp_count; lp++)
        weights[dealt->cluster_of[lp]] += request_weight(request, lp);
    if (!deal_out(weights, count, dealt->clusters, cluster_of))
        return out_of_memory(failure);
    uint32_t in_turn[MOST_WORKERS];
    for (uint32_t piece = 0; piece < count; piece++)
        in_turn[piece] = piece % dealt->clusters;
    const uint32_t *chosen =
        heaviest(weights, in_turn, count) < 1.1 * heaviest(weights, cluster_of, count) ? in_turn
                                                                                       : cluster_of;
    for (ls_lp_id lp = 0; lp < network->lp_count; lp++)
        dealt->cluster_of[lp] = chosen[dealt->cluster_of[lp]];
    return STATUS_OK;
}

status method_assign(method method, const mapping_request *request, assignment *assignment,
                     failure *failure)
{
    mapping_request own = *request;
    own.is_hurried = method != BY_METIS;
    return (method == BY_BLOCKS    ? assign_blocks
            : method == BY_DEALING ? deal_pieces
                                   : auto_mapper.assign)(&own, assignment, failure);
}

method method_at_start(const network *network)
{
    if (method_applies(BY_METIS, network) && method_cost_ns(BY_METIS, network) <= MOST_START_NS)
        return BY_METIS;
    return method_applies(BY_SLICES, network) && method_cost_ns(BY_SLICES, network) <= MOST_START_NS
               ? BY_SLICES
               : BY_BLOCKS;
}

static double least_cut_lookahead(const network *network, const uint32_t *cluster_of)
{
    double least = network->any_lookahead;
    for (uint32_t i = 0; least > network->least_lookahead && i < network->link_count; i++) {
        const lp_link *link = &network->links[i];
        if (link->lookahead < least && cluster_of[link->from] != cluster_of[link->to])
            least = link->lookahead;
    }
    return least;
}

/* A move costs a large model much, so it should start as it will go on. If it may take so many
 * steps that their barriers alone cost more than a move, either they are thin, or the run is long.
 */
static bool should_start_alone(const mapping_request *request, method method,
                               const assignment *assignment)
{
    const network *network = request->network;
    if (method != BY_BLOCKS)
        return request->workers > 1 &&
               assignment_balance(assignment, request) * request->workers < 1.001;
    double lookahead = least_cut_lookahead(network, assignment->cluster_of);
    return lookahead == 0 || (move_cost_ns(network) > MOST_START_NS &&
                              request->end / lookahead * BARRIER_NS > move_cost_ns(network));
}

status assign_at_start(const mapping_request *request, assignment *assignment, failure *failure)
{
    const network *network = request->network;
    method method = method_at_start(network);
    if (network->any_lookahead > 0 && network->lp_count > 1) {
        TRY(method_assign(method, request, assignment, failure));
        if (!should_start_alone(request, method, assignment))
            return STATUS_OK;
    }
    assignment->clusters = assignment->workers = 1;
    memset(assignment->cluster_of, 0, network->lp_count * sizeof *assignment->cluster_of);
    return STATUS_OK;
}
