#include "core/protocols/window/horizon.h"

#include <stdlib.h>
#include <string.h>

/* The best paths that Dijkstra's search has found so far, the nearest first. Any that falls off the
 * end is at least as far as the last, which is all that the search needs to know of it. */
typedef struct frontier {
    upstream paths[MOST_UPSTREAM + 1];
    uint32_t count;
} frontier;

static void offer(frontier *frontier, upstream path)
{
    upstream *paths = frontier->paths;
    if (frontier->count == COUNT_OF(frontier->paths) &&
        path.distance >= paths[MOST_UPSTREAM].distance)
        return;
    uint32_t hole = 0;
    while (hole < frontier->count && paths[hole].cluster != path.cluster)
        hole++;
    if (hole < frontier->count && paths[hole].distance <= path.distance)
        return;
    if (hole == COUNT_OF(frontier->paths))
        hole--;
    else if (hole == frontier->count)
        frontier->count++;
    for (; hole > 0 && paths[hole - 1].distance > path.distance; hole--)
        paths[hole] = paths[hole - 1];
    paths[hole] = path;
}

bool horizon_map_init(horizon_map *map, const graph *inputs, uint32_t cluster, double any_lookahead)
{
    frontier frontier = {.count = 0};
    for (const edge *edge = graph_begin(inputs, cluster); edge < graph_end(inputs, cluster); edge++)
        offer(&frontier, (upstream){edge->lookahead, edge->to, edge->link});

    *map = (horizon_map){.rest = {any_lookahead, 0, NO_LINK}};
    for (; map->count < frontier.count; map->count++) {
        upstream via = frontier.paths[map->count];
        if (via.distance >= any_lookahead)
            break;
        if (map->count == MOST_UPSTREAM) {
            map->rest = via;
            break;
        }
        for (const edge *edge = graph_begin(inputs, via.cluster);
             edge < graph_end(inputs, via.cluster); edge++)
            offer(&frontier, (upstream){via.distance + edge->lookahead, edge->to, via.link});
    }
    map->nearest = allocate_lines(map->count, sizeof *map->nearest);
    if (map->nearest != NULL)
        memcpy(map->nearest, frontier.paths, map->count * sizeof *map->nearest);
    return map->nearest != NULL;
}

/* A real path adds its lookaheads to the time one by one, and so may round below time + distance.
 * No path kept here has more than MOST_UPSTREAM + 1 links, each worth two roundings. */
static double arrival(double time, const upstream *path)
{
    if (path->link == NO_LINK || path->distance == 0)
        return time + path->distance;
    double sum = (time + path->distance) * (1 - 0x1p-45);
    return sum > time ? sum : time;
}

horizon horizon_find(const horizon_map *map, const _Atomic double *next_events, moment gst)
{
    horizon horizon = {{arrival(gst.time, &map->rest), 0}, map->rest.link};
    for (const upstream *path = map->nearest; path < map->nearest + map->count; path++) {
        double time = arrival(forecast_read(&next_events[path->cluster]), path);
        if (time < horizon.limit.time)
            horizon = (struct horizon){{time, 0}, path->link};
    }
    /* Whatever is yet to be sent sorts after GST, so there is progress even at zero lookahead. */
    if (horizon.limit.time <= gst.time)
        horizon.limit = (moment){gst.time, gst.depth + 1};
    return horizon;
}
