#include "tools.h"

#include <string.h>

static void tell(const group *group, double delay, uint32_t type, uint32_t tool, uint32_t number)
{
    delay = delay > 0 ? delay : 0;
    ls_send(group->lp, ls_self(group->lp),
            clock_engine_delay(group->lp, group->fab, group->now, delay), type,
            &(tool_event){group->now + delay, tool, number}, sizeof(tool_event));
}

static double draw_time(const group *group, const distribution *distribution)
{
    return clock_draw(group->lp, group->fab, distribution);
}

static double *clocks_of(const group *group, uint32_t index)
{
    return &group->state->clocks[(size_t)index * group->config->calendar_count];
}

static void change(const group *group, uint32_t index, activity activity, int failures)
{
    group_state *state = group->state;
    tool *tool = &state->tools[index];
    if (tool->activity == IDLE && activity != IDLE) {
        *(tool->older != ANY_TOOL ? &state->tools[tool->older].newer : &state->longest_idle) =
            tool->newer;
        *(tool->newer != ANY_TOOL ? &state->tools[tool->newer].older : &state->latest_idle) =
            tool->older;
    } else if (tool->activity != IDLE && activity == IDLE) {
        tool->older = state->latest_idle;
        tool->newer = ANY_TOOL;
        *(tool->older != ANY_TOOL ? &state->tools[tool->older].newer : &state->longest_idle) =
            (uint16_t)index;
        state->latest_idle = (uint16_t)index;
    }
    state->doing[tool->broken > 0 ? DOWN : tool->activity]--;
    tool->activity = activity;
    tool->broken = (int8_t)(tool->broken + failures);
    state->doing[tool->broken > 0 ? DOWN : tool->activity]++;
}

/* Breakdowns */

static void await_failure(const group *group, uint32_t index)
{
    tool *tool = &group->state->tools[index];
    const double *clocks = clocks_of(group, index);
    tool->failure_at = INFINITY;
    for (uint32_t i = 0; i < group->config->calendar_count; i++) {
        if (group->config->calendars[i].kind == BREAKDOWNS && clocks[i] < tool->failure_at) {
            tool->failure_at = clocks[i];
            tool->failure_calendar = i;
        }
    }
    if (tool->failure_at < INFINITY)
        tell(group, tool->failure_at - group->now, TOOL_FAILS, index, tool->failures);
}

/* No clock of failures runs during a repair. */
static double draw_repair(const group *group, uint32_t index)
{
    tool *tool = &group->state->tools[index];
    const fab_calendar *calendars = group->config->calendars;
    double *clocks = clocks_of(group, index);
    double repair = draw_time(group, &calendars[tool->failure_calendar].length);
    tell(group, tool->failure_at + repair - group->now, TOOL_IS_REPAIRED, index, 0);
    clocks[tool->failure_calendar] += draw_time(group, &calendars[tool->failure_calendar].between);
    for (uint32_t i = 0; i < group->config->calendar_count; i++)
        clocks[i] += calendars[i].kind == BREAKDOWNS ? repair : 0;
    tool->failures++;
    await_failure(group, index);
    return repair;
}

/* The repairs that interrupt `work`, which begins after `delay`. */
static double repairs_during(const group *group, uint32_t index, double delay, double work)
{
    const tool *tool = &group->state->tools[index];
    double resumed = group->now + delay;
    double repairs = 0;
    while (tool->failure_at < resumed + repairs + work || tool->failure_at <= resumed + repairs)
        repairs += draw_repair(group, index);
    return repairs;
}

static void take_down(const group *group, uint32_t index, double work)
{
    change(group, index, DOWN, 0);
    tell(group, work + repairs_during(group, index, 0, work), TOOL_IS_FREE, index, 0);
}

/* If the tool is at work, the repair was drawn when that began, or will be when it ends. */
static void fail(const group *group, tool_event failure)
{
    tool *tool = &group->state->tools[failure.tool];
    if (failure.number == tool->failures) {
        tool->failure_at = group->now; /* in days, the two may differ by a rounding */
        if (tool->activity == IDLE)
            take_down(group, failure.tool, 0);
    }
    change(group, failure.tool, tool->activity, 1);
}

/* Maintenance */

/* Takes the tool's wear off its clocks, so that a step need not look at each. That is exact, since
 * wafers are whole. */
static void settle_wear(const group *group, uint32_t index)
{
    tool *tool = &group->state->tools[index];
    double *clocks = clocks_of(group, index);
    tool->wear_limit = INFINITY;
    for (uint32_t i = 0; i < group->config->calendar_count; i++) {
        if (group->config->calendars[i].kind == MAINTENANCE_BY_PIECES) {
            clocks[i] -= tool->wear;
            tool->wear_limit = clocks[i] < tool->wear_limit ? clocks[i] : tool->wear_limit;
        }
    }
    tool->wear = 0;
}

static bool start_maintenance(const group *group, uint32_t index)
{
    double *clocks = clocks_of(group, index);
    settle_wear(group, index);
    for (uint32_t i = 0; i < group->config->calendar_count; i++) {
        const fab_calendar *calendar = &group->config->calendars[i];
        if (calendar->kind == MAINTENANCE_BY_TIME && clocks[i] > 0)
            clocks[i]--;
        else if (calendar->kind == MAINTENANCE_BY_PIECES && clocks[i] <= 0)
            clocks[i] = distribution_draw(group->lp, &calendar->between);
        else
            continue;
        settle_wear(group, index);
        take_down(group, index, draw_time(group, &calendar->length));
        return true;
    }
    group->state->tools[index].wants_maintenance = false;
    return false;
}

static void fall_due(const group *group, tool_event due)
{
    tool *tool = &group->state->tools[due.tool];
    clocks_of(group, due.tool)[due.number]++;
    tool->wants_maintenance = true;
    tell(group, draw_time(group, &group->config->calendars[due.number].between), MAINTENANCE_IS_DUE,
         due.tool, due.number);
    if (tool->activity == IDLE)
        start_maintenance(group, due.tool);
}

void tool_wear(const group *group, uint32_t index, uint32_t pieces)
{
    tool *tool = &group->state->tools[index];
    tool->wear += pieces;
    tool->wants_maintenance |= tool->wear >= tool->wear_limit;
}

/* Work */

double tool_start(const group *group, uint32_t index, double setup, double processing)
{
    double repairs = 0;
    change(group, index, setup > 0 ? SETTING_UP : PROCESSING, 0);
    if (setup > 0) {
        repairs = repairs_during(group, index, 0, setup);
        tell(group, setup + repairs, TOOL_IS_SET_UP, index, 0);
    }
    repairs += repairs_during(group, index, setup + repairs, processing);
    tell(group, setup + repairs + processing, TOOL_IS_FREE, index, 0);
    return repairs;
}

void tool_rest(const group *group, uint32_t index)
{
    tool *tool = &group->state->tools[index];
    change(group, index, IDLE, 0);
    if (tool->run_left > 0)
        tell(group, group->fab->patience, TOOL_LOSES_PATIENCE, index, ++tool->spells);
}

bool tool_handle(const group *group, uint32_t type, tool_event event)
{
    tool *tool = &group->state->tools[event.tool];
    switch (type) {
    case TOOL_IS_FREE:
        if (tool->failure_at > group->now)
            return !tool->wants_maintenance || !start_maintenance(group, event.tool);
        take_down(group, event.tool, 0);
        return false;
    case TOOL_IS_SET_UP:
        change(group, event.tool, PROCESSING, 0);
        return false;
    case TOOL_FAILS:
        fail(group, event);
        return false;
    case TOOL_IS_REPAIRED:
        change(group, event.tool, tool->activity, -1);
        return false;
    case MAINTENANCE_IS_DUE:
        fall_due(group, event);
        return false;
    default:
        if (tool->activity != IDLE || tool->spells != event.number)
            return false;
        tool->run_left = 0;
        return true;
    }
}

static void *allocate_zeroed(ls_lp *lp, size_t size)
{
    void *memory = ls_resize(lp, NULL, size + 1);
    return memory != NULL ? memset(memory, 0, size) : NULL;
}

static void start_calendar(const group *group, uint32_t index, uint32_t number)
{
    const fab_calendar *calendar = &group->config->calendars[number];
    double first = distribution_draw(group->lp, &calendar->first);
    if (calendar->kind == MAINTENANCE_BY_TIME && group->fab->is_staggered)
        first = first * (index + 1) / group->config->tools;
    if (calendar->kind != MAINTENANCE_BY_PIECES)
        first = clock_round(group->fab, first);
    if (calendar->kind == MAINTENANCE_BY_TIME)
        tell(group, first, MAINTENANCE_IS_DUE, index, number);
    else
        clocks_of(group, index)[number] = first;
}

bool tools_init(const group *group)
{
    const fab_group *config = group->config;
    group_state *state = group->state;
    state->tools = allocate_zeroed(group->lp, config->tools * sizeof(tool));
    state->clocks =
        allocate_zeroed(group->lp, (size_t)config->tools * config->calendar_count * sizeof(double));
    state->batch_wafers = allocate_zeroed(group->lp, config->batch_steps * sizeof(uint64_t));
    if (state->tools == NULL || state->clocks == NULL || state->batch_wafers == NULL)
        return false;
    state->longest_idle = state->latest_idle = ANY_TOOL;
    state->doing[DOWN] = config->tools;
    for (uint32_t index = 0; index < config->tools; index++) {
        state->tools[index].activity = DOWN;
        change(group, index, IDLE, 0);
        for (uint32_t i = 0; i < config->calendar_count; i++)
            start_calendar(group, index, i);
        settle_wear(group, index);
        await_failure(group, index);
    }
    return true;
}
