/* Each cluster runs freely up to its horizon, which the links from other clusters set. */
#include <stdlib.h>

#include "core/protocols/by_rule.h"
#include "core/protocols/pacer.h"
#include "core/protocols/window/damper.h"

typedef struct window {
    horizon_map map;
    pacer pacer;
    damper damper;
    uint32_t cluster;
    uint32_t clusters;
} window;

static inline step_plan plan_step(void *state, const step *step, const _Atomic double *minima)
{
    window *window = state;
    horizon safe = horizon_find(&window->map, minima, step->gst);
    horizon damped = damp(&window->damper, safe, minima, window->cluster);
    return (step_plan){.safe = safe.limit,
                       .horizon = damped.limit,
                       .link = damped.link,
                       .last = pacer_limit(&window->pacer, step, window->clusters),
                       .budget = pacer_budget(&window->pacer),
                       .minima_read = window->map.count};
}

static request advance(void *state, double reached, uint64_t events)
{
    window *window = state;
    damper_note(&window->damper, events);
    return (request){.pace = pacer_advance(&window->pacer, reached, events)};
}

static bool open_window(void *state, const rule_scope *scope)
{
    window *window = state;
    window->pacer = pacer_make(scope->grain_ns, scope->start);
    window->cluster = scope->cluster;
    window->clusters = scope->mapping->cluster_count;
    bool is_alone =
        mapping_cluster_size(scope->mapping, scope->cluster) == scope->network->lp_count;
    return horizon_map_init(&window->map, scope->inputs, scope->cluster,
                            is_alone ? INFINITY : scope->network->any_lookahead);
}

static void close_window(void *state)
{
    free(((window *)state)->map.nearest);
}

static const step_rule rule = {sizeof(window), open_window, close_window, plan_step, advance};

static request run_step(cluster *cluster, const step *step)
{
    return by_rule_step(&rule, cluster, step);
}

const protocol window_protocol = {
    .choice = {"window", "each cluster runs as far as the links into it allow"},
    .title = "Windows",
    RUN_BY_RULE(&rule, run_step),
};
