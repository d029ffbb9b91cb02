/* A step is as long as the shortest cycle of lookahead between clusters. So this mapping keeps
 * every cycle of short links within one cluster, and lets short links between clusters run one way
 * only. "Short" is as long as the workers' balance allows, and includes zero unless the protocol
 * needs no lookahead.
 *
 * The cycles of short links become groups, in a row along which those links lead forward. The row
 * is sliced, unless METIS finds a cheaper cut with the same guarantee. */
#include <stdlib.h>
#include <string.h>

#include "core/base/text/number.h"
#include "core/mapping/mapping.h"
#include "core/mapping/partition.h"
#include "core/mapping/slices.h"

/* The least balance that is worth a longer step. */
#define FAIR_BALANCE 0.85

typedef struct planner {
    const mapping_request *request;
    const network *network;
    graph inputs; /* between LPs */
    double limit; /* links with less lookahead are short */
    uint32_t group_count;
    graph groups; /* with edges in both directions */
    /* Each has room for an entry per LP. */
    uint32_t *group_of;
    uint32_t *sizes;
    uint32_t *part_of; /* per group */
    uint32_t *rival;   /* per LP */
} planner;

static bool make_groups(planner *planner, double limit)
{
    const network *network = planner->network;
    planner->limit = limit;
    planner->group_count = graph_order_components(&planner->inputs, limit, planner->group_of);
    if (planner->group_count == 0)
        return false;
    memset(planner->sizes, 0, planner->group_count * sizeof *planner->sizes);
    for (ls_lp_id lp = 0; lp < network->lp_count; lp++)
        planner->sizes[planner->group_of[lp]] += request_weight(planner->request, lp);
    graph_free(&planner->groups);
    return graph_build(&planner->groups, network, planner->group_of, planner->group_count,
                       DIRECTION_BOTH);
}

static void spread_parts(const planner *planner, uint32_t *cluster_of)
{
    for (ls_lp_id lp = 0; lp < planner->network->lp_count; lp++)
        cluster_of[lp] = planner->part_of[planner->group_of[lp]];
}

static bool slice(planner *planner, double limit, assignment *assignment)
{
    if (!make_groups(planner, limit) ||
        !slice_row(&planner->groups, planner->sizes, assignment->workers, assignment->clusters,
                   planner->part_of))
        return false;
    spread_parts(planner, assignment->cluster_of);
    return true;
}

static double balance_of(const planner *planner, const assignment *assignment)
{
    return assignment_balance(assignment, planner->request);
}

static double least_positive_lookahead(const network *network)
{
    double least = INFINITY;
    for (const lp_link *link = network->links; link < network->links + network->link_count; link++)
        least = link->lookahead > 0 && link->lookahead < least ? link->lookahead : least;
    return least;
}

/* Leaves `least`, and at most two of the sorted limits. Returns how many that makes. */
static size_t keep_quantiles(double *limits, size_t count, double least)
{
    double kept[] = {fmin(least, limits[0]), limits[count / 3], limits[2 * count / 3]};
    size_t size = count < COUNT_OF(kept) ? count : COUNT_OF(kept);
    memcpy(limits, kept, size * sizeof *kept);
    return size;
}

/* Bisects the positive lookaheads for the greatest limit that leaves the workers balanced. */
static bool slice_at_best_limit(planner *planner, assignment *assignment)
{
    const network *network = planner->network;
    double *limits = calloc((size_t)network->link_count + 2, sizeof *limits);
    if (limits == NULL)
        return false;
    size_t count = planner->request->may_cut_cycles ? 1 : 0; /* a limit of 0 makes no link short */
    bool is_sampled = planner->request->is_hurried && network->link_count > MOST_HURRIED_LINKS;
    uint32_t stride = is_sampled ? network->link_count / 64 : 1;
    for (uint32_t link = 0; link < network->link_count; link += stride) {
        double lookahead = network->links[link].lookahead;
        if (lookahead > 0 && lookahead < network->any_lookahead)
            limits[count++] = lookahead;
    }
    qsort(limits, count, sizeof *limits, compare_reals);
    if (is_sampled && count > 0)
        count = keep_quantiles(limits, count, least_positive_lookahead(network));
    limits[count++] = network->any_lookahead; /* no step is longer than that anyway */
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        if (distinct == 0 || limits[i] > limits[distinct - 1])
            limits[distinct++] = limits[i];
    }

    size_t low = 0;
    bool ready = true;
    for (size_t high = distinct - 1; ready && low < high;) {
        size_t middle = high - (high - low) / 2;
        ready = slice(planner, limits[middle], assignment);
        if (ready && balance_of(planner, assignment) >= FAIR_BALANCE)
            low = middle;
        else
            high = middle - 1;
    }
    ready = ready && slice(planner, limits[low], assignment);
    free(limits);
    return ready;
}

typedef struct cut {
    double cost;
    bool has_short_cycle;
} cut;

static bool judge_cut(planner *planner, const assignment *assignment, cut *cut)
{
    graph inputs;
    uint32_t components = 0;
    if (graph_build(&inputs, planner->network, assignment->cluster_of, assignment->clusters,
                    DIRECTION_REVERSE))
        components = graph_order_components(&inputs, planner->limit, planner->part_of);
    *cut = (struct cut){0, components < assignment->clusters};
    for (size_t i = 0; components > 0 && i < graph_edge_count(&inputs); i++)
        cut->cost += inputs.edges[i].cost;
    graph_free(&inputs);
    return components > 0;
}

static status try_metis(planner *planner, assignment *best, failure *failure)
{
    uint32_t lps = planner->network->lp_count;
    uint32_t largest = 0;
    uint32_t all = 0;
    for (uint32_t group = 0; group < planner->group_count; group++) {
        all += planner->sizes[group];
        largest = planner->sizes[group] > largest ? planner->sizes[group] : largest;
    }
    if (!partition_is_possible(planner->group_count, all, largest, best->clusters))
        return STATUS_OK;
    TRY(partition_graph(&planner->groups, planner->sizes, best->clusters, planner->part_of,
                        failure));
    assignment rival = {planner->rival, best->clusters, best->workers};
    spread_parts(planner, rival.cluster_of);
    cut ours;
    cut theirs;
    if (!judge_cut(planner, best, &ours) || !judge_cut(planner, &rival, &theirs))
        return out_of_memory(failure);
    if (!theirs.has_short_cycle && theirs.cost < ours.cost &&
        balance_of(planner, &rival) >= fmin(FAIR_BALANCE, balance_of(planner, best)))
        memcpy(best->cluster_of, rival.cluster_of, lps * sizeof *rival.cluster_of);
    return STATUS_OK;
}

static status plan(planner *planner, const mapping_request *request, assignment *assignment,
                   failure *failure)
{
    if (request->small_clusters > request->clusters && isinf(planner->network->any_lookahead)) {
        assignment->clusters = request->small_clusters;
        if (!slice(planner, INFINITY, assignment))
            return out_of_memory(failure);
        if (balance_of(planner, assignment) >= FAIR_BALANCE)
            return STATUS_OK;
        assignment->clusters = request->clusters;
    }
    if (!slice_at_best_limit(planner, assignment))
        return out_of_memory(failure);
    return request->is_hurried ? STATUS_OK : try_metis(planner, assignment, failure);
}

static status assign(const mapping_request *request, assignment *assignment, failure *failure)
{
    const network *network = request->network;
    size_t lps = network->lp_count;
    if (network->link_count == 0 || (request->clusters == 1 && request->small_clusters <= 1))
        return assign_blocks(request, assignment, failure);
    uint32_t *memory = calloc(4 * lps, sizeof *memory);
    if (memory == NULL)
        return out_of_memory(failure);
    planner planner = {.request = request,
                       .network = network,
                       .group_of = memory,
                       .sizes = memory + lps,
                       .part_of = memory + 2 * lps,
                       .rival = memory + 3 * lps};
    status status =
        graph_build(&planner.inputs, network, NULL, network->lp_count, DIRECTION_REVERSE)
            ? plan(&planner, request, assignment, failure)
            : out_of_memory(failure);
    graph_free(&planner.inputs);
    graph_free(&planner.groups);
    free(memory);
    return status;
}

const mapper auto_mapper = {
    {"auto", "keeps cycles of short lookahead together, and cuts links with long lookahead"},
    .assign = assign};
