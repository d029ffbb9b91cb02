#include "core/protocols/by_rule.h"

double by_rule_reached(const cluster *cluster)
{
    return ((const ruled *)cluster->protocol_state)->furthest;
}

static bool open_cluster(cluster *cluster, const graph *inputs)
{
    const simulation *simulation = cluster->simulation;
    const step_rule *rule = simulation->protocol->rule;
    ruled *state = cluster->protocol_state = allocate_lines(1, sizeof *state + rule->state_bytes);
    if (state == NULL)
        return false;
    event_loop_open(cluster, &state->queue, simulation->network->least_lookahead);
    return rule->open(state->rule_state,
                      &(rule_scope){&simulation->settings, simulation->network,
                                    &simulation->mapping, inputs, cluster->index,
                                    simulation->mean_grain_ns, simulation->last_step.gst.time});
}

bool by_rule_open(simulation *simulation)
{
    graph inputs;
    bool ready = mapping_cluster_graph(&simulation->mapping, simulation->network, DIRECTION_REVERSE,
                                       &inputs);
    if (ready && graph_edge_count(&inputs) > 0)
        ready = local_minima_init(&simulation->minima, simulation->layout.clusters);
    for (uint32_t index = simulation->local.first; ready && index < simulation->local.end; index++)
        ready = open_cluster(&simulation->clusters[index], &inputs);
    graph_free(&inputs);
    return ready;
}

void by_rule_close(cluster *cluster)
{
    const step_rule *rule = cluster->simulation->protocol->rule;
    event_loop_close(cluster);
    if (rule->close != NULL)
        rule->close(((ruled *)cluster->protocol_state)->rule_state);
}
