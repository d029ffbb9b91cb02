#include "tests/support/awkward.h"

#include <string.h>

#include "tests/support/delays.h"

enum {
    MOST_LINKS = 3,
    TIMERS = 3,
    TIMEOUT = 9 /* an event type; those of tokens are below it */
};

typedef struct plan {
    const delay_pattern *pattern;
    double start;
    double any_lookahead;
    uint32_t lps, links, tokens;
    uint32_t punctual; /* of 4 sends, those whose delay is just the lookahead */
    bool is_forgetful; /* what it sends does not depend on what it got, so lazy sends stand */
    bool fails;
    struct {
        ls_lp_id to;
        double lookahead;
    } out[AWKWARD_MOST_LPS][MOST_LINKS];
} plan;

typedef struct node {
    uint64_t history;
    uint32_t events;
    uint32_t kept;
    uint64_t *memory;
    ls_timer timers[TIMERS];
} node;

void (*awkward_witness)(ls_lp *lp, uint32_t number, uint64_t history);

static void remember(node *node, uint64_t word)
{
    node->history = scramble(node->history + word + 1);
}

static double draw_delay(ls_lp *lp, const plan *plan)
{
    random_stream random = {{scramble(ls_random_below(lp, UINT32_MAX)), 0x5555555555555555U}};
    return plan->pattern->draw(&random, ls_now(lp));
}

static double lookahead_to(const plan *plan, ls_lp_id from, ls_lp_id to)
{
    double least = INFINITY;
    for (uint32_t i = 0; i < plan->links; i++)
        least = plan->out[from][i].to == to ? fmin(least, plan->out[from][i].lookahead) : least;
    return from == to     ? 0.05 * plan->pattern->unit * (from % 2)
           : isinf(least) ? plan->any_lookahead
                          : least;
}

static void pass_token(ls_lp *lp, const plan *plan, const node *node)
{
    ls_lp_id self = ls_self(lp);
    ls_lp_id to = self;
    uint32_t way = ls_random_below(lp, 8);
    if (way < 5 && plan->links > 0)
        to = plan->out[self][ls_random_below(lp, plan->links)].to;
    else if (way < 6 && !isinf(plan->any_lookahead))
        to = ls_random_below(lp, plan->lps);
    double extra = ls_random_below(lp, 4) < plan->punctual ? 0 : draw_delay(lp, plan);
    uint64_t payload[12];
    for (size_t i = 0; i < COUNT_OF(payload); i++)
        payload[i] = plan->is_forgetful ? i : scramble(node->history + i);
    uint32_t type = ls_random_below(lp, 3);
    ls_send(lp, to, lookahead_to(plan, self, to) + extra, type, payload,
            ls_random_below(lp, sizeof payload + 1));
}

static void use_timers(ls_lp *lp, const plan *plan, node *node)
{
    uint32_t which = ls_random_below(lp, 2 * TIMERS);
    ls_timer *timer = &node->timers[which % TIMERS];
    remember(node, ls_timer_cancel(lp, *timer));
    if (which < TIMERS) /* the first is a watchdog, which hardly ever goes off */
        *timer =
            ls_timer_start(lp, draw_delay(lp, plan) + (which == 0 ? 1e9 * plan->pattern->unit : 0),
                           TIMEOUT, NULL, 0);
}

static void use_memory(ls_lp *lp, node *node)
{
    if (ls_random_below(lp, 8) == 0) {
        uint32_t kept = ls_random_below(lp, 40);
        node->memory = ls_resize(lp, node->memory, kept * sizeof *node->memory);
        for (uint32_t i = node->kept; i < kept; i++)
            node->memory[i] = i;
        node->kept = kept;
    }
    if (node->kept > 0) {
        remember(node, node->memory[node->history % node->kept]);
        node->memory[node->events % node->kept] = node->history;
    }
}

static void take_in(ls_lp *lp, node *node, const ls_event *event)
{
    uint64_t time = 0;
    memcpy(&time, &(double){ls_now(lp)}, sizeof time);
    remember(node, time);
    remember(node, (uint64_t)event->sender << 32 | event->type);
    for (size_t i = 0; i < event->size; i++)
        remember(node, ((const unsigned char *)event->payload)[i]);
    ls_observe(lp, 0, (double)(node->history % 1000));
    ls_observe(lp, 1, (double)(node->history % 7));
    ls_log(lp, "type %u from %u, history %llx, %llu counted", event->type, event->sender,
           (unsigned long long)node->history, (unsigned long long)ls_observations(lp, 0));
    if (awkward_witness != NULL)
        awkward_witness(lp, node->events, node->history);
    node->events++;
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    const plan *plan = ls_config(lp);
    node *node = state;
    take_in(lp, node, event);
    if (node->history % (AWKWARD_EVENTS / 3) == 0 && plan->fails) {
        ls_fail(lp, "gives up after %u events", node->events);
        return;
    }
    use_memory(lp, node);
    if (node->events > AWKWARD_EVENTS / plan->lps) {
        for (size_t i = 0; i < TIMERS; i++)
            ls_timer_cancel(lp, node->timers[i]);
        return;
    }
    use_timers(lp, plan, node);
    uint32_t luck = ls_random_below(lp, 16);
    for (uint32_t sends = event->type == TIMEOUT ? 0 : 1 + (luck == 0); sends > 0; sends--)
        pass_token(lp, plan, node);
}

static void start(ls_lp *lp, void *state)
{
    const plan *plan = ls_config(lp);
    remember(state, ls_self(lp));
    ls_log(lp, "starts");
    for (uint32_t i = 0; i < plan->tokens; i++)
        ls_send(lp, ls_self(lp), plan->start + (plan->punctual > 2 ? 0 : draw_delay(lp, plan)), 0,
                NULL, 0);
}

static void finish(ls_lp *lp, void *state)
{
    ls_log(lp, "ends after %u events and %a of time", ((node *)state)->events,
           ls_observed_time(lp));
}

static bool is_not_of_type(const ls_event *event, void *type)
{
    return event->type != *(const uint32_t *)type;
}

static void live(ls_lp *lp, void *state)
{
    const plan *plan = ls_config(lp);
    for (uint32_t turn = 0; turn < 2 * AWKWARD_EVENTS / plan->lps; turn++) {
        uint32_t way = ls_random_below(lp, 8);
        uint32_t shunned = ls_random_below(lp, 3);
        if (way == 0) {
            ls_hold(lp, draw_delay(lp, plan));
            continue;
        }
        const ls_event *event = ls_receive(lp, way < 3 ? is_not_of_type : NULL, &shunned,
                                           way > 5 ? LS_FOREVER : draw_delay(lp, plan));
        if (event != NULL)
            handle(lp, state, event);
        else
            ls_log(lp, "got nothing");
    }
}

#define ANY_OF(array) (array)[random_below(&random, COUNT_OF(array))]

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"tally", LS_TALLY}, {"level", LS_LEVEL}, {0}};
    static const ls_lp_type types[] = {
        {"node", sizeof(node), start, handle, finish, metrics, NULL},
        {"process", sizeof(node), start, NULL, finish, metrics, live}};
    static const uint32_t sizes[] = {2, 2, 3, 5, 12, 40, AWKWARD_MOST_LPS};
    static const double starts[] = {0, 0, 0, 0, 1e6, 1e13, 1e15};
    static const double lookaheads[] = {0.05, 0.05, 0.1, 0.15, 0.3, 1, 1e-9, 0};
    static const double between_all[] = {0.1, 0.1, 0.15, 0.3, 0, INFINITY, INFINITY, INFINITY};
    uint32_t shape = (uint32_t)ls_parameter_value(builder, "shape");
    random_stream random = {{scramble(shape + 1), scramble(~(uint64_t)shape)}};
    plan *plan = ls_allocate_config(builder, sizeof *plan);
    if (plan == NULL)
        return;
    plan->pattern = &delay_patterns[shape % delay_pattern_count];
    double unit = plan->pattern->unit;
    plan->start = unit * ANY_OF(starts);
    plan->any_lookahead = unit * ANY_OF(between_all);
    plan->lps = ANY_OF(sizes);
    plan->links = (isinf(plan->any_lookahead) ? 1 : 0) + random_below(&random, MOST_LINKS);
    plan->tokens = 1 + random_below(&random, 6);
    plan->punctual = random_below(&random, 5);
    plan->is_forgetful = random_below(&random, 3) == 0;
    plan->fails = ls_parameter_value(builder, "fails") > 0;
    uint32_t variety = 1 + random_below(&random, COUNT_OF(lookaheads));
    bool has_processes = ls_parameter_value(builder, "processes") > 0;
    for (ls_lp_id lp = 0; lp < plan->lps; lp++)
        ls_add_lp(builder, &types[has_processes && lp % 2 == 1], plan, "n%u", lp);
    for (ls_lp_id lp = 0; lp < plan->lps; lp++) {
        for (uint32_t i = 0; i < plan->links; i++) {
            plan->out[lp][i].to = i == 0 ? (lp + 1) % plan->lps : random_below(&random, plan->lps);
            plan->out[lp][i].lookahead = unit * lookaheads[random_below(&random, variety)];
            ls_link(builder, lp, plan->out[lp][i].to, plan->out[lp][i].lookahead);
        }
    }
    if (!isinf(plan->any_lookahead))
        ls_link_all(builder, plan->any_lookahead);
}

static const ls_parameter parameters[] = {{"shape", LS_WHOLE, "0", "picks the model"},
                                          {"processes", LS_WHOLE, "0", "1 to have some"},
                                          {"fails", LS_WHOLE, "0", "1 to have some events fail"},
                                          {0}};

const ls_model awkward_model = {"awkward", "", parameters, 1e307, build};
LS_PLUGIN(awkward_model);
