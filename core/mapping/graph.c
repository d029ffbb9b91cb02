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

static void merge_edge(edge *twin, edge next)
{
    float cost = twin->cost + next.cost;
    if (next.lookahead < twin->lookahead)
        *twin = next;
    twin->cost = cost;
}

static double longest_lookahead(const network *network)
{
    double longest = network->greatest_lookahead;
    for (uint32_t link = 0; network->first_link == NULL && link < network->link_count; link++)
        longest = fmax(longest, network->links[link].lookahead); /* they were not indexed */
    return longest;
}

/* Counts each node's edges two places up in `first`, or else files them one place up. With
 * `places`, which has a zero for each pair of nodes, parallel edges are merged as they come. */
static void add_edges(graph *graph, const network *network, const uint32_t *node_of,
                      direction direction, uint32_t *places)
{
    double longest = longest_lookahead(network);
    for (uint32_t link = 0; link < network->link_count; link++) {
        lp_link ends = network->links[link];
        uint32_t nodes[2] = {node_of != NULL ? node_of[ends.from] : ends.from,
                             node_of != NULL ? node_of[ends.to] : ends.to};
        for (unsigned side = 0; side < 2 && nodes[0] != nodes[1]; side++) {
            if (!(direction & (side == 0 ? DIRECTION_FORWARD : DIRECTION_REVERSE)))
                continue;
            if (graph->edges == NULL) {
                graph->first[nodes[side] + 2]++;
                continue;
            }
            edge next = {nodes[1 - side], ends.lookahead, link, link_cost(ends.lookahead, longest)};
            uint32_t *place = places != NULL ? &places[nodes[side] * graph->node_count + next.to]
                                             : &(uint32_t){0};
            if (*place > 0) {
                merge_edge(&graph->edges[*place - 1], next);
                continue;
            }
            graph->edges[graph->first[nodes[side] + 1]++] = next;
            *place = (uint32_t)graph->first[nodes[side] + 1];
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
            merge_edge(&graph->edges[kept_at[next.to] - 1], next);
        }
        graph->first[node + 1] = kept;
    }
}

/* Each node gets room for an edge to every other, so one pass over the links does. */
static bool build_dense(graph *graph, const network *network, const uint32_t *node_of,
                        direction direction)
{
    size_t nodes = graph->node_count;
    uint32_t *places = calloc(nodes * nodes, sizeof *places);
    graph->edges = calloc(nodes * nodes, sizeof(edge));
    bool ready = places != NULL && graph->edges != NULL;
    for (size_t node = 0; node < nodes; node++)
        graph->first[node + 1] = node * nodes;
    if (ready && nodes > 1)
        add_edges(graph, network, node_of, direction, places);
    for (size_t node = 0; ready && node < nodes; node++) {
        size_t count = graph->first[node + 1] - node * nodes;
        memmove(graph->edges + graph->first[node], graph->edges + node * nodes,
                count * sizeof(edge));
        graph->first[node + 1] = graph->first[node] + count;
    }
    free(places);
    return ready;
}

bool graph_build(graph *graph, const network *network, const uint32_t *node_of, uint32_t node_count,
                 direction direction)
{
    *graph = (struct graph){node_count, calloc((size_t)node_count + 2, sizeof(size_t)), NULL};
    if (graph->first == NULL)
        return false;
    if ((uint64_t)node_count * node_count <= network->link_count / 4)
        return build_dense(graph, network, node_of, direction);
    add_edges(graph, network, node_of, direction, NULL);
    for (uint32_t node = 0; node < node_count; node++)
        graph->first[node + 2] += graph->first[node + 1];
    graph->edges = calloc(graph->first[node_count + 1] + 1, sizeof(edge));
    size_t *kept_at = calloc((size_t)node_count + 1, sizeof *kept_at);
    bool ready = graph->edges != NULL && kept_at != NULL;
    if (ready) {
        add_edges(graph, network, node_of, direction, NULL);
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
