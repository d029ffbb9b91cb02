/* A tool group's LP, and its statistics. */
#include "dispatch.h"
#include "tools.h"

static const ls_metric metrics[] = {
    [UTILIZATION] = {"utilization", LS_LEVEL},
    [SETUP] = {"setup", LS_LEVEL},
    [AVAILABILITY] = {"availability", LS_LEVEL},
    [LOAD] = {"load", LS_TALLY},
    [QUEUE] = {"queue", LS_LEVEL},
    [WAIT] = {"wait", LS_TALLY},
    [VIOLATIONS] = {"violations", LS_TALLY},
    [IN_PROGRESS] = {"in_progress", LS_TALLY},
    {0},
};

static group group_of(ls_lp *lp, void *state, double now)
{
    const fab *fab = ls_config(lp);
    return (group){lp, fab, &fab->groups[ls_self(lp)], state, now};
}

/* Call before the tools change. */
static void count_time(const group *group)
{
    group_state *state = group->state;
    double observed = ls_observed_time(group->lp);
    double passed = observed - state->counted_until;
    state->worked += passed * (state->doing[PROCESSING] + state->doing[SETTING_UP]);
    state->available += passed * (group->config->tools - state->doing[DOWN]);
    state->counted_until = observed;
}

static bool has_changed(group_state *state, activity activity)
{
    bool differs = state->observed_doing[activity] != state->doing[activity];
    state->observed_doing[activity] = state->doing[activity];
    return differs;
}

static void observe_changes(const group *group)
{
    group_state *state = group->state;
    double tools = group->config->tools;
    if (has_changed(state, PROCESSING))
        ls_observe(group->lp, UTILIZATION, state->doing[PROCESSING] / tools);
    if (has_changed(state, SETTING_UP))
        ls_observe(group->lp, SETUP, state->doing[SETTING_UP] / tools);
    if (has_changed(state, DOWN))
        ls_observe(group->lp, AVAILABILITY, 1 - state->doing[DOWN] / tools);
    if (state->observed_waiting != state->waiting_count)
        ls_observe(group->lp, QUEUE, state->observed_waiting = state->waiting_count);
}

static void start(ls_lp *lp, void *state)
{
    group group = group_of(lp, state, 0);
    const fab *fab = group.fab;
    if (!tools_init(&group))
        return;
    for (const fab_initial_lot *initial = fab->initial_lots;
         initial < fab->initial_lots + fab->initial_count; initial++) {
        lot_buffer buffer;
        if (initial->enters == 0 && fab->steps[initial->step].group == ls_self(lp))
            dispatch_queue(&group, lot_make_initial(fab, initial, &buffer));
    }
    for (uint32_t index = 0; index < group.config->tools; index++)
        dispatch_to(&group, index);
    ls_observe(lp, AVAILABILITY, 1);
    observe_changes(&group);
}

/* Without calls, what `group` holds can stay in registers. */
__attribute__((flatten)) static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    const tool_event *news = event->payload;
    const lot *arriving = event->payload;
    group group = group_of(lp, state, event->type == LOT_ARRIVES ? arriving->arrives : news->time);
    count_time(&group);
    if (event->type == LOT_ARRIVES)
        dispatch_arrival(&group, arriving);
    else if (tool_handle(&group, event->type, *news) && !dispatch_to(&group, news->tool))
        tool_rest(&group, news->tool);
    observe_changes(&group);
}

static void finish(ls_lp *lp, void *own)
{
    group group = group_of(lp, own, NAN); /* the end need not be at a tick */
    const group_state *state = own;
    count_time(&group);
    if (state->available > 0)
        ls_observe(lp, LOAD, state->worked / state->available);
    uint64_t in_progress = state->waiting_count;
    for (uint32_t i = 0; i < state->leaving_count; i++)
        in_progress += clock_engine_time(group.fab, state->leaving[i]) > ls_now(lp);
    ls_observe(lp, VIOLATIONS, (double)state->violations);
    ls_observe(lp, IN_PROGRESS, (double)in_progress);
}

const ls_lp_type tool_group_type = {
    "tool group", sizeof(group_state), start, handle, finish, metrics, NULL};

void tool_group_name_events(ls_builder *builder)
{
    static const char *const names[] = {[LOT_ARRIVES] = "arrive",
                                        [TOOL_IS_FREE] = "free",
                                        [TOOL_IS_SET_UP] = "set_up",
                                        [TOOL_FAILS] = "fail",
                                        [TOOL_IS_REPAIRED] = "repair",
                                        [MAINTENANCE_IS_DUE] = "maintain",
                                        [TOOL_LOSES_PATIENCE] = "lose_patience"};
    for (uint32_t type = 0; type < sizeof names / sizeof *names; type++)
        ls_name_event(builder, &tool_group_type, type, names[type]);
}
