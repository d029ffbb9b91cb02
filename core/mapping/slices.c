#include "core/mapping/slices.h"

#include <stdlib.h>

#include "core/base/share.h"

/* Of a worker's share: how far a cut between two workers may move to become cheaper. */
#define WORKER_SLACK 0.05

typedef struct row {
    const graph *neighbours;
    uint32_t *before; /* per node, and one more: the LPs in the nodes before it */
} row;

/* The first cut from `from` on with at least `lps` before it. Cut n lies before node n. */
static uint32_t cut_reaching(const row *row, uint32_t from, double lps)
{
    while (from < row->neighbours->node_count && row->before[from] < lps)
        from++;
    return from;
}

/* Only links within `nodes` count, since the others are cut wherever this cut goes. */
static uint32_t choose_cut(const row *row, range nodes, double even, double slack)
{
    uint32_t best = nodes.first;
    double best_cost = INFINITY;
    double best_distance = INFINITY;
    double crossing = 0;
    for (uint32_t cut = nodes.first;; cut++) {
        double distance = fabs(row->before[cut] - even);
        double cost = distance <= slack ? round(crossing * 16) : INFINITY;
        if (cost < best_cost || (cost == best_cost && distance < best_distance)) {
            best = cut;
            best_cost = cost;
            best_distance = distance;
        }
        if (cut == nodes.end)
            return best;
        for (const edge *edge = graph_begin(row->neighbours, cut);
             edge < graph_end(row->neighbours, cut); edge++) {
            if (edge->to >= nodes.first && edge->to < nodes.end)
                crossing += edge->to > cut ? edge->cost : -edge->cost;
        }
    }
}

bool slice_row(const graph *neighbours, const uint32_t *sizes, uint32_t workers, uint32_t clusters,
               uint32_t *cluster_of)
{
    uint32_t count = neighbours->node_count;
    row row = {neighbours, calloc((size_t)count + 1, sizeof(uint32_t))};
    if (row.before == NULL)
        return false;
    for (uint32_t node = 0; node < count; node++)
        row.before[node + 1] = row.before[node] + sizes[node];

    double size = (double)row.before[count] / clusters;
    uint32_t node = 0;
    for (uint32_t cluster = 0; cluster < clusters; cluster++) {
        double even = (cluster + 1) * size;
        double slack = size / 3;
        if (share_holding(clusters, workers, cluster) !=
            share_holding(clusters, workers, cluster + 1))
            slack = fmin(slack, WORKER_SLACK * row.before[count] / workers);
        uint32_t cut = count;
        if (cluster + 1 < clusters)
            cut = choose_cut(&row, (range){node, cut_reaching(&row, node, even + size / 2)}, even,
                             slack);
        for (; node < cut; node++)
            cluster_of[node] = cluster;
    }
    free(row.before);
    return true;
}
