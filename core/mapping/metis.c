#include <metis.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "core/mapping/mapper.h"
#include "core/mapping/partition.h"

typedef struct metis_graph {
    idx_t nodes;
    idx_t *first;
    idx_t *neighbours;
    idx_t *costs;
    idx_t *sizes;
    idx_t *part_of;
} metis_graph;

/* METIS adds costs up in its own index type, so they are scaled to fit. */
static void convert(metis_graph *converted, const graph *graph, const uint32_t *sizes)
{
    double total = 0;
    for (size_t i = 0; i < graph_edge_count(graph); i++)
        total += graph->edges[i].cost;
    double scale = fmin(4, 0x1p29 / total);
    for (size_t i = 0; i < graph_edge_count(graph); i++) {
        converted->neighbours[i] = (idx_t)graph->edges[i].to;
        converted->costs[i] = (idx_t)fmax(1, scale * graph->edges[i].cost);
    }
    for (uint32_t node = 0; node < graph->node_count; node++) {
        converted->first[node + 1] = (idx_t)graph->first[node + 1];
        converted->sizes[node] = sizes != NULL ? (idx_t)sizes[node] : 1;
    }
}

/* METIS reseeds rand and replaces two signal handlers. The program's own are put back. All three
 * belong to the whole process, so simulations take turns. A SIGTERM from outside waits until then,
 * or METIS would take it for an error of its own. */
static int call_metis(metis_graph *graph, idx_t parts)
{
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&turn);
    _Alignas(uint32_t) char random_state[128];
    struct sigaction on_abort;
    struct sigaction on_terminate;
    char *own_random_state = initstate(1, random_state, sizeof random_state);
    sigaction(SIGABRT, NULL, &on_abort);
    sigaction(SIGTERM, NULL, &on_terminate);
    sigset_t terminate;
    sigset_t blocked;
    sigemptyset(&terminate);
    sigaddset(&terminate, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &terminate, &blocked);
    idx_t constraints = 1;
    idx_t cut = 0;
    int result = METIS_PartGraphRecursive(&graph->nodes, &constraints, graph->first,
                                          graph->neighbours, graph->sizes, NULL, graph->costs,
                                          &parts, NULL, NULL, NULL, &cut, graph->part_of);
    sigaction(SIGABRT, &on_abort, NULL);
    sigaction(SIGTERM, &on_terminate, NULL);
    pthread_sigmask(SIG_SETMASK, &blocked, NULL);
    setstate(own_random_state);
    pthread_mutex_unlock(&turn);
    return result;
}

status partition_graph(const graph *graph, const uint32_t *sizes, uint32_t parts, uint32_t *part_of,
                       failure *failure)
{
    size_t nodes = graph->node_count;
    size_t edges = graph_edge_count(graph);
    if (edges > 1U << 30)
        return reject(failure, "there are too many links for METIS; use --mapping block");
    idx_t *memory = calloc(3 * nodes + 1 + 2 * edges, sizeof *memory);
    if (memory == NULL)
        return out_of_memory(failure);
    metis_graph converted = {(idx_t)nodes, .first = memory, .sizes = memory + nodes + 1};
    converted.part_of = converted.sizes + nodes;
    converted.neighbours = converted.part_of + nodes;
    converted.costs = converted.neighbours + edges;
    convert(&converted, graph, sizes);
    int result = call_metis(&converted, (idx_t)parts);
    for (size_t node = 0; node < nodes; node++)
        part_of[node] = (uint32_t)converted.part_of[node];
    free(memory);
    if (result == METIS_ERROR_MEMORY)
        return give_up(failure, "out of memory in METIS; --mapping block needs less");
    if (result != METIS_OK)
        return give_up(failure, "METIS failed with code %d; use --mapping block", result);
    return STATUS_OK;
}

/* METIS cannot make one part, and prints to standard output if a part gets no node. */
bool partition_is_possible(uint32_t nodes, uint32_t lps, uint32_t largest, uint32_t parts)
{
    return parts > 1 && nodes / 2 >= parts && largest <= lps / parts;
}

/* With nothing to cut, or next to nothing in each cluster, blocks are as good. */
static status assign(const mapping_request *request, assignment *assignment, failure *failure)
{
    const network *network = request->network;
    if (network->link_count == 0 ||
        !partition_is_possible(network->lp_count, network->lp_count, 1, request->clusters))
        return assign_blocks(request, assignment, failure);
    graph neighbours;
    status status =
        graph_build(&neighbours, network, NULL, network->lp_count, DIRECTION_BOTH)
            ? partition_graph(&neighbours, NULL, request->clusters, assignment->cluster_of, failure)
            : out_of_memory(failure);
    graph_free(&neighbours);
    return status;
}

const mapper metis_mapper = {
    {"metis", "METIS cuts few links, and spares those with short lookahead"}, .assign = assign};
