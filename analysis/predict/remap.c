#include "analysis/predict/remap.h"

#include <float.h>
#include <stdlib.h>

#include "core/base/text/number.h"
#include "core/mapping/deal.h"
#include "core/mapping/partition.h"
#include "core/mapping/slices.h"

/* A later, more scattered mapping must be this much quicker, since the replay knows nothing of
 * caches. */
#define MARGIN 0.98

typedef struct remapper {
    predictor *predictor;
    const backend *backend;
    uint32_t workers;
    remapping *best;
    graph inputs;
    network by_traffic; /* has a link for each pair that had traffic, which is dearer to cut the
                      more it had */
    uint32_t group_count;
    /* Each has room for an entry per LP. */
    uint32_t *group_of;
    uint32_t *weights;
    uint32_t *part_of;
    uint32_t *cluster_of;
} remapper;

/* A graph's edge costs the longest lookahead over its own. */
static bool link_by_traffic(remapper *remapper)
{
    const workload *workload = &remapper->predictor->workload;
    network *by_traffic = &remapper->by_traffic;
    double most = 1;
    for (size_t slot = 0; slot < workload->traffic_slots; slot++)
        most = fmax(most, workload->traffic[slot].events);
    by_traffic->links = calloc(workload->traffic_slots + 1, sizeof(lp_link));
    for (size_t slot = 0; by_traffic->links != NULL && slot < workload->traffic_slots; slot++) {
        traffic traffic = workload->traffic[slot];
        if (traffic.pair != 0)
            by_traffic->links[by_traffic->link_count++] =
                (lp_link){(ls_lp_id)(traffic.pair >> 32), (ls_lp_id)traffic.pair,
                          1 / (1 + 999 * traffic.events / most)};
    }
    return by_traffic->links != NULL;
}

static bool make_groups(remapper *remapper, double limit)
{
    const workload *workload = &remapper->predictor->workload;
    uint32_t lps = workload->network.lp_count;
    uint32_t *of_lp = remapper->cluster_of;
    remapper->group_count = graph_order_components(&remapper->inputs, limit, remapper->group_of);
    workload_weigh(workload, of_lp);
    memset(remapper->weights, 0, lps * sizeof *remapper->weights);
    for (ls_lp_id lp = 0; remapper->group_count > 0 && lp < lps; lp++)
        remapper->weights[remapper->group_of[lp]] += of_lp[lp];
    return remapper->group_count > 0;
}

/* Replays the groups' parts, and keeps them if they are the best so far. */
static status try_parts(remapper *remapper, const char *method, failure *failure)
{
    const network *network = &remapper->predictor->workload.network;
    for (ls_lp_id lp = 0; lp < network->lp_count; lp++)
        remapper->cluster_of[lp] = remapper->part_of[remapper->group_of[lp]];
    mapping candidate = {0};
    prediction predicted;
    status status = mapping_adopt(
        &candidate, &(mapping_request){.network = network, .workers = remapper->workers},
        &(assignment){remapper->cluster_of, remapper->workers, remapper->workers}, failure);
    if (status == STATUS_OK)
        status = predict_one(remapper->predictor, remapper->backend, remapper->workers, &candidate,
                             &predicted, failure);
    remapping *best = remapper->best;
    if (status == STATUS_OK &&
        (best->method == NULL || MARGIN * predicted.speedup > best->after.speedup)) {
        mapping beaten = best->mapping;
        *best = (remapping){candidate, method, predicted, best->before};
        candidate = beaten;
    }
    mapping_free(&candidate);
    return status;
}

static status try_methods(remapper *remapper, const graph *groups, failure *failure)
{
    uint32_t all = 0;
    uint32_t largest = 0;
    for (uint32_t group = 0; group < remapper->group_count; group++) {
        all += remapper->weights[group];
        largest = remapper->weights[group] > largest ? remapper->weights[group] : largest;
    }
    if (!slice_row(groups, remapper->weights, remapper->workers, remapper->workers,
                   remapper->part_of))
        return out_of_memory(failure);
    TRY(try_parts(remapper, "slices of equal load", failure));
    if (partition_is_possible(remapper->group_count, all, largest, remapper->workers)) {
        TRY(partition_graph(groups, remapper->weights, remapper->workers, remapper->part_of,
                            failure));
        TRY(try_parts(remapper, "METIS on the load and traffic", failure));
    }
    if (!deal_out(remapper->weights, remapper->group_count, remapper->workers, remapper->part_of))
        return out_of_memory(failure);
    return try_parts(remapper, "the heaviest first", failure);
}

/* It keeps together the cycles of links with less lookahead than: any, the median, and the least
 * above 0. Where a protocol takes the same steps anyway, it also tries keeping none. */
static status try_groupings(remapper *remapper, failure *failure)
{
    const network *network = &remapper->predictor->workload.network;
    double sample[101] = {0};
    for (size_t i = 0; network->link_count > 0 && i < COUNT_OF(sample); i++)
        sample[i] = network->links[i * network->link_count / COUNT_OF(sample)].lookahead;
    qsort(sample, COUNT_OF(sample), sizeof *sample, compare_reals);
    const double limits[] = {INFINITY, fmax(sample[COUNT_OF(sample) / 2], DBL_MIN), DBL_MIN,
                             remapper->predictor->keeps_steps ? 0 : DBL_MIN};
    uint32_t tried_count = 0;
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        if (!make_groups(remapper, limits[i]))
            return out_of_memory(failure);
        if (remapper->group_count == tried_count)
            continue;
        tried_count = remapper->group_count;
        graph groups;
        status status = graph_build(&groups, &remapper->by_traffic, remapper->group_of,
                                    remapper->group_count, DIRECTION_BOTH)
                            ? try_methods(remapper, &groups, failure)
                            : out_of_memory(failure);
        graph_free(&groups);
        TRY(status);
    }
    return STATUS_OK;
}

status remap(predictor *predictor, const backend *backend, uint32_t workers, remapping *result,
             failure *failure)
{
    const network *network = &predictor->workload.network;
    size_t lps = network->lp_count;
    TRY(predict_one(predictor, backend, workers, NULL, &result->before, failure));
    uint32_t *memory = calloc(4 * lps, sizeof *memory);
    if (memory == NULL)
        return out_of_memory(failure);
    remapper remapper = {predictor,
                         backend,
                         workers,
                         result,
                         .group_of = memory,
                         .weights = memory + lps,
                         .part_of = memory + 2 * lps,
                         .cluster_of = memory + 3 * lps};
    status status =
        graph_build(&remapper.inputs, network, NULL, network->lp_count, DIRECTION_REVERSE) &&
                link_by_traffic(&remapper)
            ? try_groupings(&remapper, failure)
            : out_of_memory(failure);
    graph_free(&remapper.inputs);
    free(remapper.by_traffic.links);
    free(memory);
    return status;
}
