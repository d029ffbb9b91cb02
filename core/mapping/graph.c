#include "core/mapping/graph.h"

#include <stdlib.h>

/* From 1 for the model's longest lookahead, inversely up to 1,000 for a thousandth of it or less.
 */
static float link_cost(double lookahead, double longest)
{
    if (longest == 0)
        return 1;
    return lookahead * 1000 > longest ? (float)(longest / lookahead) : 1000;
}

/* Counts each node's edges two places up in `first`, or else files them one place up. */
static void add_edges(graph *graph, const network *network, const uint32_t *node_of,
                      direction direction)
{
    double longest = 0;
    for (uint32_t link = 0; link < network->link_count; link++)
        longest = fmax(longest, network->links[link].lookahead);
    for (uint32_t link = 0; link < network->link_count; link++) {
        lp_link ends = network->links[link];
        uint32_t nodes[2] = {node_of != NULL ? node_of[ends.from] : ends.from,
                             node_of != NULL ? node_of[ends.to] : ends.to};
        for (unsigned side = 0; side < 2 && nodes[0] != nodes[1]; side++) {
            if (!(direction & (side == 0 ? DIRECTION_FORWARD : DIRECTION_REVERSE)))
                continue;
            if (graph->edges == NULL)
                graph->first[nodes[side] + 2]++;
            else
                graph->edges[graph->first[nodes[side] + 1]++] = (edge){
                    nodes[1 - side], ends.lookahead, link, link_cost(ends.lookahead, longest)};
        }
    }
}

/* `kept_at` has a zero for each node, and remembers where the latest edge to it went, plus one. */
static void merge_parallel_edges(graph *graph, size_t *kept_at)
{
    size_t kept = 0;
    size_t read = 0;
    for (uint32_t node = 0; node < graph->node_count; node++) {
        size_t own_first = kept;
        for (; read < graph->first[node + 1]; read++) {
            edge next = graph->edges[read];
            if (kept_at[next.to] <= own_first) {
                graph->edges[kept++] = next;
                kept_at[next.to] = kept;
                continue;
            }
            edge *twin = &graph->edges[kept_at[next.to] - 1];
            float cost = twin->cost + next.cost;
            if (next.lookahead < twin->lookahead)
                *twin = next;
            twin->cost = cost;
        }
        graph->first[node + 1] = kept;
    }
}

bool graph_build(graph *graph, const network *network, const uint32_t *node_of, uint32_t node_count,
                 direction direction)
{
    *graph = (struct graph){node_count, calloc((size_t)node_count + 2, sizeof(size_t)), NULL};
    if (graph->first == NULL)
        return false;
    add_edges(graph, network, node_of, direction);
    for (uint32_t node = 0; node < node_count; node++)
        graph->first[node + 2] += graph->first[node + 1];
    graph->edges = calloc(graph->first[node_count + 1] + 1, sizeof(edge));
    size_t *kept_at = calloc((size_t)node_count + 1, sizeof *kept_at);
    bool ready = graph->edges != NULL && kept_at != NULL;
    if (ready) {
        add_edges(graph, network, node_of, direction);
        merge_parallel_edges(graph, kept_at);
    }
    free(kept_at);
    return ready;
}

void graph_free(graph *graph)
{
    free(graph->first);
    free(graph->edges);
}
