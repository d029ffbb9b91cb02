/* Tarjan's algorithm, with its own stack: a line of a million LPs would overflow the real one. */
#include <stdlib.h>

#include "core/mapping/graph.h"

#define UNASSIGNED UINT32_MAX

typedef struct visit {
    const edge *next;
    uint32_t order;  /* from 1; 0 until it is visited */
    uint32_t lowest; /* order that it can reach among the unassigned */
    uint32_t parent;
    uint32_t below; /* on the stack of unassigned nodes */
    bool feeds;     /* another node */
} visit;

typedef struct search {
    const graph *inputs;
    double limit;
    uint32_t *component_of;
    visit *visits;
    uint32_t visited;
    uint32_t top;
    uint32_t components;
} search;

static uint32_t enter(search *search, uint32_t node, uint32_t parent)
{
    visit *visit = &search->visits[node];
    visit->next = graph_begin(search->inputs, node);
    visit->order = visit->lowest = ++search->visited;
    visit->parent = parent;
    visit->below = search->top;
    search->top = node;
    return node;
}

static uint32_t leave(search *search, uint32_t node)
{
    const visit *visit = &search->visits[node];
    if (visit->lowest == visit->order) {
        for (; search->top != visit->below; search->top = search->visits[search->top].below)
            search->component_of[search->top] = search->components;
        search->components++;
    } else if (visit->lowest < search->visits[visit->parent].lowest) {
        search->visits[visit->parent].lowest = visit->lowest;
    }
    return visit->parent;
}

static void search_from(search *search, uint32_t root)
{
    for (uint32_t node = enter(search, root, UNASSIGNED); node != UNASSIGNED;) {
        visit *visit = &search->visits[node];
        if (visit->next == graph_end(search->inputs, node)) {
            node = leave(search, node);
            continue;
        }
        const edge *edge = visit->next++;
        uint32_t order = search->visits[edge->to].order;
        if (edge->lookahead >= search->limit)
            continue;
        if (order == 0)
            node = enter(search, edge->to, node);
        else if (search->component_of[edge->to] == UNASSIGNED && order < visit->lowest)
            visit->lowest = order;
    }
}

uint32_t graph_order_components(const graph *inputs, double limit, uint32_t *component_of)
{
    search search = {inputs, limit, component_of, calloc(inputs->node_count, sizeof(visit)),
                     .top = UNASSIGNED};
    if (search.visits == NULL)
        return 0;
    for (uint32_t node = 0; node < inputs->node_count; node++)
        component_of[node] = UNASSIGNED;
    for (size_t i = 0; i < graph_edge_count(inputs); i++)
        search.visits[inputs->edges[i].to].feeds |= inputs->edges[i].lookahead < limit;

    /* Starting at the end of a chain numbers all of it in one go. */
    for (int ends_only = 1; ends_only >= 0; ends_only--) {
        for (uint32_t node = 0; node < inputs->node_count; node++) {
            if (search.visits[node].order == 0 && !(ends_only && search.visits[node].feeds))
                search_from(&search, node);
        }
    }
    free(search.visits);
    return search.components;
}
