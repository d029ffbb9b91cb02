/* The rates start at 0 and only rise towards the solution, so stopping early can miss an overload
 * but never invent one. A server passes on no more than it can serve, so only true bottlenecks are
 * named. */
#include "analysis/load/traffic.h"

#include <stdlib.h>

#define SETTLED 1e-12

enum {
    MOST_UPDATES = 5000000,
    MOST_NAMED = 3
};

typedef struct flow {
    double in;
    double out;
    double *by_input; /* of a join */
    uint32_t next;    /* in the queue of nodes to look at again */
    bool queued;
} flow;

typedef struct solver {
    const queueing_node *nodes;
    flow *flows;
    uint32_t first;
    uint32_t last;
    uint32_t waiting;
    size_t updates;
} solver;

static void enqueue(solver *solver, uint32_t index)
{
    if (solver->flows[index].queued)
        return;
    solver->flows[index].queued = true;
    *(solver->waiting++ > 0 ? &solver->flows[solver->last].next : &solver->first) = index;
    solver->last = index;
}

static double capacity(const station *station)
{
    return station->servers / law_mean(&station->service);
}

static double outflow(solver *solver, uint32_t index)
{
    const queueing_node *node = &solver->nodes[index];
    const flow *flow = &solver->flows[index];
    if (node->kind == KIND_SOURCE)
        return 1 / law_mean(&node->station.arrival);
    double out = node->kind == KIND_SERVER ? fmin(flow->in, capacity(&node->station)) : flow->in;
    for (uint32_t i = 0; node->kind == KIND_JOIN && i < node->station.input_count;
         i++, solver->updates++)
        out = fmin(out, flow->by_input[i]);
    return out;
}

static void update(solver *solver, uint32_t index)
{
    const station *station = &solver->nodes[index].station;
    flow *own = &solver->flows[index];
    double rise = outflow(solver, index) - own->out;
    if (!(rise > SETTLED * own->out))
        return;
    own->out += rise;
    for (uint32_t i = 0; i < station->route_count; i++, solver->updates++) {
        ls_lp_id to = station->routes[i].to;
        solver->flows[to].in += rise * route_chance(station, i);
        if (solver->nodes[to].kind == KIND_JOIN)
            solver->flows[to].by_input[station_input(&solver->nodes[to].station, index)] +=
                rise * route_chance(station, i);
        enqueue(solver, to);
    }
}

static void solve(solver *solver, uint32_t count, double *room)
{
    for (uint32_t index = 0; index < count; index++) {
        solver->flows[index].by_input = room;
        room += solver->nodes[index].station.input_count;
        if (solver->nodes[index].kind == KIND_SOURCE)
            enqueue(solver, index);
    }
    while (solver->waiting > 0 && solver->updates < MOST_UPDATES) {
        uint32_t index = solver->first;
        solver->first = solver->flows[index].next;
        solver->flows[index].queued = false;
        solver->waiting--;
        update(solver, index);
    }
}

/* At exactly full load a queue grows too, unless nothing is random. */
static bool is_overloaded(const station *station, double load)
{
    return load > 1 + (station->service.kind == LAW_CONSTANT ? 1e-9 : -1e-9);
}

bool warn_of_overload(dot_graph *graph, const queueing_node *nodes)
{
    solver solver = {nodes, .flows = calloc(graph->node_count, sizeof(flow))};
    double *room = calloc(graph->edge_count + 1, sizeof *room);
    bool has_memory = solver.flows != NULL && room != NULL;
    if (has_memory)
        solve(&solver, graph->node_count, room);
    uint32_t found = 0;
    for (uint32_t index = 0; has_memory && index < graph->node_count; index++) {
        const station *station = &nodes[index].station;
        double load =
            nodes[index].kind == KIND_SERVER ? solver.flows[index].in / capacity(station) : 0;
        if (is_overloaded(station, load) && found++ < MOST_NAMED)
            dot_warn(graph,
                     "node '%s' is loaded to %.0f %% of its capacity, so its queue will grow "
                     "without bound",
                     graph->nodes[index].name, 100 * load);
    }
    if (found > MOST_NAMED)
        dot_warn(graph, "%u nodes are overloaded in all", found);
    free(solver.flows);
    free(room);
    return has_memory;
}
