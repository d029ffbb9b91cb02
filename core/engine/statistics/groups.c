#include "core/engine/statistics/groups.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct key_node {
    const char *key;
    uint32_t index;
    const lp_group *latest; /* that has the metric */
} key_node;

typedef struct grouping {
    network *network;
    size_t capacity;
    void *nodes;  /* a search tree */
    arena memory; /* of the nodes */
} grouping;

static int compare_nodes(const void *left, const void *right)
{
    return strcmp(((const key_node *)left)->key, ((const key_node *)right)->key);
}

static const char *owner_of(const lp_group *group)
{
    return group->title != NULL ? group->title : group->type->name;
}

/* It is added if need be. NULL if out of memory. */
static key_node *find_node(grouping *grouping, const char *owner, const ls_metric *metric,
                           const char *suffix)
{
    network *network = grouping->network;
    size_t size = strlen(owner) + 1 + strlen(metric->name) + strlen(suffix) + 1;
    char *key = arena_allocate(&grouping->memory, size, 1);
    key_node *sought = arena_allocate(&grouping->memory, sizeof *sought, _Alignof(key_node));
    if (key == NULL || sought == NULL ||
        !ARRAY_RESERVE(network->merged_metrics, grouping->capacity,
                       (size_t)network->merged_count + 1))
        return NULL;
    snprintf(key, size, "%s.%s%s", owner, metric->name, suffix);
    *sought = (key_node){key, network->merged_count, NULL};
    key_node **found = tsearch(sought, &grouping->nodes, compare_nodes);
    if (found == NULL || *found != sought)
        return found != NULL ? *found : NULL;
    const char *kept = arena_copy_text(&network->memory, key);
    if (kept == NULL)
        return NULL;
    network->merged_metrics[network->merged_count++] =
        (merged_metric){kept, owner, kept + strlen(owner) + 1, metric->kind, 0};
    return sought;
}

/* A tally and a level cannot be merged, so the later of two that share a name says what it is. */
static key_node *node_for(grouping *grouping, const lp_group *group, const ls_metric *metric)
{
    key_node *found = find_node(grouping, owner_of(group), metric, "");
    if (found == NULL || found->latest == group ||
        grouping->network->merged_metrics[found->index].kind == metric->kind)
        return found;
    return find_node(grouping, owner_of(group), metric,
                     metric->kind == LS_LEVEL ? " (level)" : " (tally)");
}

static status place_metrics(grouping *grouping, lp_group *group, failure *failure)
{
    uint32_t *places = NULL;
    if (!ARENA_ARRAY(&grouping->network->memory, places, (size_t)group->metric_count))
        return out_of_memory(failure);
    for (uint32_t metric = 0; metric < group->metric_count; metric++) {
        key_node *found = node_for(grouping, group, &group->metrics[metric]);
        if (found == NULL)
            return out_of_memory(failure);
        if (found->latest == group)
            return reject(failure, "LP '%s' has two statistics called '%s'",
                          network_lp_name(grouping->network, group->first).text,
                          group->metrics[metric].name);
        found->latest = group;
        places[metric] = found->index;
    }
    group->merged_into = places;
    return STATUS_OK;
}

static status place_all(grouping *grouping, failure *failure)
{
    network *network = grouping->network;
    const lp_group *latest[MOST_LP_TYPES] = {NULL};
    for (lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        const lp_group *like = latest[group->type_index];
        if (group->metric_count == 0)
            continue;
        if (like != NULL && like->metrics == group->metrics &&
            strcmp(owner_of(like), owner_of(group)) == 0)
            group->merged_into = like->merged_into;
        else
            TRY(place_metrics(grouping, group, failure));
        for (uint32_t metric = 0; metric < group->metric_count; metric++)
            network->merged_metrics[group->merged_into[metric]].lp_count += group->count;
        latest[group->type_index] = group;
    }
    return STATUS_OK;
}

static void leave_node(void *node)
{
    (void)node;
}

status groups_make(network *network, failure *failure)
{
    grouping grouping = {.network = network};
    status status = place_all(&grouping, failure);
    tdestroy(grouping.nodes, leave_node);
    arena_free(&grouping.memory);
    return status;
}

group_total *groups_total(const network *network, const statistic *statistics)
{
    group_total *totals = calloc((size_t)network->merged_count + 1, sizeof *totals);
    for (const lp_group *group = network->groups;
         totals != NULL && group < network->groups + network->group_count; group++) {
        for (size_t i = 0; i < (size_t)group->count * group->metric_count; i++) {
            size_t metric = i % group->metric_count;
            group_total *total = &totals[group->merged_into[metric]];
            total->sum += statistic_sum(statistics, group->metrics[metric].kind == LS_LEVEL);
            statistic_merge(&total->merged, statistics++);
        }
    }
    return totals;
}
