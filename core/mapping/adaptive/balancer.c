/* Where to move: making the plan that a review has asked for. */
#include "core/mapping/adaptive/balancer.h"

#include <stdlib.h>

/* Below this, a plan cannot repay the mail that it would cause. */
#define LEAST_SPEEDUP 1.05
/* Another method is taken only if it makes the load so much more even. */
#define BETTER 1.05
#define EVEN 0.8 /* less than `auto` accepts for the sake of longer steps */

static void close_balancer(void *state)
{
    balancer *balancer = state;
    free(balancer->trial.cluster_of);
    free(balancer->window_work);
    free(balancer);
}

static void *open_balancer(const mapping *start, load_source source)
{
    const network *network = start->request.network;
    balancer *balancer = malloc(sizeof *balancer);
    if (balancer == NULL)
        return NULL;
    *balancer = (struct balancer){
        .source = source,
        .request = start->request,
        .present = {start->workers, start->cluster_count, method_at_start(network)},
        .backoffs = {[MOVE_GATHER] = {.patience = 240},
                     [MOVE_SPREAD] = {.patience = start->workers > 1 ? 5 : 40},
                     [MOVE_REBALANCE] = {.patience = 1},
                     [MOVE_RECUT] = {.patience = 120}},
        .move_cost = move_cost_ns(network),
        .last_tried = BY_DEALING - 1, /* the most unlike any start, and so the first to try */
        .window_work = calloc(start->request.workers, sizeof(double)),
        .lone_event_ns = INFINITY,
        .obstacle = start->workers == start->request.workers ? OBSTACLE_NONE
                    : network->least_lookahead == 0          ? OBSTACLE_NO_LOOKAHEAD
                    : method_at_start(network) == BY_BLOCKS && network->lp_count > 1
                        ? OBSTACLE_THIN_STEPS
                        : OBSTACLE_LOPSIDED};
    for (method method = 0; method < METHOD_COUNT; method++)
        balancer->plan_cost[method] = method_cost_ns(method, network);
    if (balancer->window_work != NULL)
        return balancer;
    close_balancer(balancer);
    return NULL;
}

method balancer_next_method(const balancer *balancer)
{
    bool is_gathered = balancer->present.workers == 1;
    if (is_gathered && balancer->spreads <= 1 &&
        (balancer->present.method != BY_BLOCKS || balancer_has_thick_steps(balancer)))
        return balancer->present.method;
    method next = balancer->last_tried;
    do
        next = (next + 1) % METHOD_COUNT;
    while (!method_applies(next, balancer->request.network) ||
           (next == balancer->present.method && !is_gathered));
    return next;
}

static double now_ns(const balancer *balancer)
{
    return balancer->source.now_ns(balancer->source.subject);
}

/* Returns its balance, or 0 if memory is short. */
static double try_method(balancer *balancer, method method, const mapping_request *request,
                         assignment *assignment)
{
    double began = now_ns(balancer);
    assignment->workers = request->workers;
    assignment->clusters = request->clusters;
    if (method_assign(method, request, assignment, &(failure){0}) != STATUS_OK)
        return 0;
    balancer->planned = (arrangement){assignment->workers, assignment->clusters, method};
    balancer->plan_cost[method] = now_ns(balancer) - began;
    return assignment_balance(assignment, request);
}

static uint32_t share_of(uint32_t clusters, uint32_t workers, uint32_t all)
{
    return (uint32_t)(((uint64_t)clusters * workers + all - 1) / all);
}

/* Dealing is tried as well if it is no dearer, since it can part what lies in one heavy row. */
static double divide_load(balancer *balancer, method method, const uint32_t *weights,
                          assignment *assignment)
{
    mapping_request request = balancer->request;
    request.workers = balancer->wanted_workers;
    request.clusters = share_of(request.clusters, request.workers, balancer->request.workers);
    request.clusters = request.clusters > request.workers ? request.clusters : request.workers;
    request.small_clusters =
        share_of(request.small_clusters, request.workers, balancer->request.workers);
    request.weights = weights;
    double balance = try_method(balancer, method, &request, assignment);
    if (balance >= EVEN || balance == 0 || method == BY_DEALING ||
        balancer->plan_cost[BY_DEALING] > 2 * (balancer->plan_cost[method] + balancer->move_cost))
        return balance;
    double dealt = try_method(balancer, BY_DEALING, &request, assignment);
    return dealt > BETTER * balance ? dealt : try_method(balancer, method, &request, assignment);
}

/* A load that moves as fast as it can be followed must be dealt out instead. */
static bool is_chasing(balancer *balancer)
{
    bool is_soon =
        balancer->latest.ns - balancer->rebalanced_at < 100 * balancer_threshold(balancer);
    balancer->chases = is_soon && balancer_imbalance(balancer) > 1.25 ? balancer->chases + 1 : 0;
    balancer->rebalanced_at = balancer->latest.ns;
    return balancer->chases >= 2;
}

static bool plan_by_load(balancer *balancer, assignment *planned)
{
    const load_source *source = &balancer->source;
    const trial *trial = &balancer->trial;
    move_reason reason = balancer->wanted;
    uint32_t *weights = calloc(balancer->request.network->lp_count, sizeof *weights);
    if (weights == NULL)
        return false;
    source->weigh(source->subject,
                  reason == MOVE_REBALANCE ? balancer->window.ns : balancer->settled.ns, weights);
    method method = balancer->present.method;
    if (reason == MOVE_RECUT || (reason == MOVE_SPREAD && balancer->present.workers == 1))
        method = balancer->last_tried = balancer_next_method(balancer);
    if (reason == MOVE_REBALANCE && is_chasing(balancer))
        method = BY_DEALING;
    double speedup = divide_load(balancer, method, weights, planned) * balancer->wanted_workers;
    double present =
        trial->before.workers *
        assignment_balance(
            &(assignment){trial->cluster_of, trial->before.clusters, trial->before.workers},
            &(mapping_request){balancer->request.network, .weights = weights});
    free(weights);
    return reason == MOVE_GATHER ? speedup > 0
           : reason == MOVE_RECUT
               ? speedup > 0.9 * present
               : speedup > (reason == MOVE_SPREAD ? LEAST_SPEEDUP : 1.02) * present;
}

static bool plan(void *state, const mapping *present, move *move)
{
    balancer *balancer = state;
    trial *trial = &balancer->trial;
    assignment *planned = &move->assignment;
    size_t bytes = present->lp_count * sizeof *trial->cluster_of;
    move->reason = balancer->wanted;
    bool is_planned = true;
    if (move->reason == MOVE_UNDO) {
        balancer->planned = trial->before;
        memcpy(planned->cluster_of, trial->cluster_of, bytes);
    } else {
        if (trial->cluster_of == NULL && (trial->cluster_of = malloc(bytes)) == NULL)
            return false;
        mapping_list_clusters(present, trial->cluster_of);
        trial->before = balancer->present;
        balancer->planned = (arrangement){1, 1, balancer->present.method};
        memset(planned->cluster_of, 0, bytes);
        is_planned = balancer->wanted_workers == 1 ||
                     (plan_by_load(balancer, planned) &&
                      memcmp(planned->cluster_of, trial->cluster_of, bytes) != 0);
    }
    planned->clusters = balancer->planned.clusters;
    planned->workers = balancer->planned.workers;
    balancer->planned_at = now_ns(balancer);
    return is_planned;
}

static void resume(void *state, bool has_moved, const readings *now)
{
    balancer *balancer = state;
    trial *trial = &balancer->trial;
    readings paused = balancer->latest;
    balancer->latest = balancer->resumed = *now;
    balancer->has_settled = false;
    if (!has_moved) {
        balancer_back_off(balancer, balancer->wanted, 10 * (now->ns - paused.ns));
        return;
    }
    if (balancer->wanted != MOVE_UNDO) {
        trial->reason = balancer->wanted;
        trial->began = paused.ns;
        trial->events = paused.events;
        trial->speed = balancer->recent;
    }
    if (balancer->wanted == MOVE_SPREAD && balancer->present.workers == 1)
        balancer->credit = paused.ns - now->ns;
    balancer->move_cost = (balancer->move_cost + now->ns - balancer->planned_at) / 2;
    balancer->present = balancer->planned;
}

static obstacle last_obstacle(const void *state)
{
    return ((const balancer *)state)->obstacle;
}

static const adapter balancing = {200000, open_balancer, close_balancer, balancer_review,
                                  plan,   resume,        last_obstacle};

const mapper adaptive_mapper = {
    {"adaptive", "moves LPs between workers during the run, and uses fewer if that is faster"},
    assign_at_start,
    &balancing};
