/* Runs a lock-step protocol that is only a step_rule. */
#pragma once

#include "core/engine/event_loop.h"
#include "core/engine/simulation.h"

typedef struct ruled {
    event_queue queue;
    double furthest; /* that the cluster has been allowed to run to */
    _Alignas(max_align_t) char rule_state[];
} ruled;

/* The protocol's `step` calls this with its own rule, which the compiler then takes in whole. */
static inline __attribute__((always_inline)) request
by_rule_step(const step_rule *rule, cluster *cluster, const step *step)
{
    const simulation *simulation = cluster->simulation;
    assert(rule == simulation->protocol->rule);
    const local_minima *minima = &simulation->minima;
    ruled *state = cluster->protocol_state;
    event_loop_receive_mail(cluster, NULL);

    step_plan plan =
        rule->plan(state->rule_state, step,
                   minima->boards != NULL ? local_minima_board(minima, step->number - 1) : NULL);
    assert(moment_before(step->gst, plan.horizon)); /* or the run would stand still */
    assert(!moment_before(plan.safe, plan.horizon));
    mailbox_rule_out(&cluster->mailbox, plan.safe);
    double end = cluster_reach(cluster, step->gst.time);
    moment limit = step_plan_limit(&plan, end);
    uint64_t events = event_loop_run(cluster, limit, plan.budget);

    moment next = event_loop_earliest(cluster);
    if (!moment_before(next, plan.horizon) && next.time <= plan.last && next.time <= end)
        cluster_held_back(cluster, plan.link);
    double reached = moment_min(next, limit).time;
    state->furthest = reached > state->furthest ? reached : state->furthest;
    return rule->advance(state->rule_state, reached, events);
}

bool by_rule_open(struct simulation *simulation);
void by_rule_close(cluster *cluster);
double by_rule_reached(const cluster *cluster);

/* The members of such a protocol, but for its name, title and options. */
#define RUN_BY_RULE(own_rule, own_step)                                                            \
    .traits = {.allows_migration = true, .prediction = PREDICTED_BY_RULE}, .rule = (own_rule),     \
    .open = by_rule_open, .deliver = event_loop_deliver, .step = (own_step),                       \
    .earliest = event_loop_earliest, .close = by_rule_close, .reached = by_rule_reached
