#include "dispatch.h"

#include <string.h>

#include "tools.h"

/* The queue */

static lot *waiting_at(const group *group, uint32_t place)
{
    return (lot *)(group->state->waiting +
                   (group->state->waiting_first + place) * group->fab->lot_bytes);
}

static double priority_of(const group *group, const lot *lot)
{
    return group->fab->kinds[lot->kind].priority;
}

/* Doubles the room of an array. False if the run has failed. */
static bool enlarge(const group *group, void *items, uint32_t *capacity, size_t item_bytes)
{
    void *array = NULL;
    memcpy(&array, items, sizeof array);
    uint32_t larger = *capacity > 0 ? 2 * *capacity : 4;
    array = ls_resize(group->lp, array, larger * item_bytes);
    if (array == NULL)
        return false;
    memcpy(items, &array, sizeof array);
    *capacity = larger;
    return true;
}

/* False if the run has failed. */
static bool make_room_at_back(const group *group)
{
    group_state *state = group->state;
    size_t lot_bytes = group->fab->lot_bytes;
    if (state->waiting_first + state->waiting_count < state->waiting_capacity)
        return true;
    if (4 * state->waiting_first <= state->waiting_capacity)
        return enlarge(group, &state->waiting, &state->waiting_capacity, lot_bytes);
    memmove(state->waiting, waiting_at(group, 0), state->waiting_count * lot_bytes);
    state->waiting_first = 0;
    return true;
}

void dispatch_queue(const group *group, const lot *arriving)
{
    group_state *state = group->state;
    if (!make_room_at_back(group))
        return;
    uint32_t place = state->waiting_count++;
    while (place > 0 &&
           priority_of(group, waiting_at(group, place - 1)) < priority_of(group, arriving))
        place--;
    lot *entry = waiting_at(group, place);
    if (place + 1 < state->waiting_count)
        memmove(waiting_at(group, place + 1), entry,
                (state->waiting_count - 1 - place) * group->fab->lot_bytes);
    memcpy(entry, arriving, group->fab->lot_bytes);
    const fab_step *step = &group->fab->steps[arriving->step];
    if (step->batch_most > 0)
        state->batch_wafers[step->batch_slot] += arriving->pieces;
}

static void take_from_queue(const group *group, uint32_t place)
{
    group_state *state = group->state;
    size_t lot_bytes = group->fab->lot_bytes;
    uint32_t behind = --state->waiting_count - place;
    if (behind > place) {
        if (place > 0)
            memmove(waiting_at(group, 1), waiting_at(group, 0), place * lot_bytes);
        state->waiting_first++;
    } else if (behind > 0) {
        memmove(waiting_at(group, place), waiting_at(group, place + 1), behind * lot_bytes);
    }
}

static void note_leaving(const group *group, double arrival)
{
    group_state *state = group->state;
    if (state->leaving_count == state->leaving_capacity) {
        state->leaving_count = 0;
        for (uint32_t i = 0; i < state->leaving_capacity; i++) {
            state->leaving[state->leaving_count] = state->leaving[i];
            state->leaving_count += state->leaving[i] >= group->now;
        }
        if (2 * state->leaving_count >= state->leaving_capacity &&
            !enlarge(group, &state->leaving, &state->leaving_capacity, sizeof(double)))
            return;
    }
    state->leaving[state->leaving_count++] = arrival;
}

/* Ranking */

static bool needs_changeover(const fab_step *step, const tool *tool)
{
    return step->setup != 0 && step->setup != tool->setup;
}

/* Infinite if the tool may not change over yet. */
static double setup_time(const fab_step *step, const tool *tool)
{
    if (!needs_changeover(step, tool))
        return 0;
    if (tool->run_left > 0)
        return INFINITY;
    for (uint32_t i = 0; i < step->changeover_count; i++) {
        if (step->changeovers[i].from == tool->setup)
            return step->changeovers[i].time;
    }
    return step->setup_time;
}

static uint32_t required_tool(const group *group, const fab_step *step, const lot *lot)
{
    return step->is_dedicated ? lot_tools(group->fab, (struct lot *)lot)[step->tool_slot]
                              : ANY_TOOL;
}

static bool has_enough(const group *group, const fab_step *step)
{
    return step->batch_most == 0 ||
           group->state->batch_wafers[step->batch_slot] >= step->batch_least;
}

static double critical_ratio(const group *group, const lot *lot)
{
    const double *work_left = group->fab->steps[lot->step].work_left;
    double work = work_left[0] + work_left[1] * lot->pieces;
    return work > 0 ? (lot->due - group->now) / work : 0;
}

/* The place of the best lot that the tool can take, or FAB_NONE. With `batch`, only the lots for
 * that step are looked at, and only those of at most `room` wafers. */
static uint32_t choose_lot(const group *group, uint32_t index, const fab_step *batch, uint32_t room)
{
    const tool *tool = &group->state->tools[index];
    uint32_t best = FAB_NONE;
    double least_setup = INFINITY;
    double least_ratio = INFINITY;
    for (uint32_t place = 0; place < group->state->waiting_count; place++) {
        const lot *lot = waiting_at(group, place);
        const fab_step *step = &group->fab->steps[lot->step];
        if (best != FAB_NONE &&
            priority_of(group, lot) < priority_of(group, waiting_at(group, best)))
            break;
        uint32_t required = required_tool(group, step, lot);
        if ((required != ANY_TOOL && required != index) ||
            (batch != NULL ? step != batch || lot->pieces > room : !has_enough(group, step)))
            continue;
        double setup = setup_time(step, tool);
        double ratio = group->fab->by_critical_ratio && setup < INFINITY
                           ? critical_ratio(group, lot)
                           : INFINITY;
        if (setup < least_setup || (setup == least_setup && ratio < least_ratio)) {
            best = place;
            least_setup = setup;
            least_ratio = ratio;
        }
        if (least_setup == 0 && !group->fab->by_critical_ratio)
            break;
    }
    return best;
}

/* The idle tool with the least setup, and of those the longest idle; or ANY_TOOL. */
static uint32_t choose_tool(const group *group, const lot *lot)
{
    const fab_step *step = &group->fab->steps[lot->step];
    const tool *tools = group->state->tools;
    uint32_t best = required_tool(group, step, lot);
    if (best != ANY_TOOL)
        return tools[best].activity == IDLE ? best : ANY_TOOL;
    double least_setup = INFINITY;
    for (uint32_t index = group->state->longest_idle; index != ANY_TOOL && least_setup > 0;
         index = tools[index].newer) {
        double setup = setup_time(step, &tools[index]);
        best = setup < least_setup ? index : best;
        least_setup = setup < least_setup ? setup : least_setup;
    }
    return best;
}

/* Starting */

static void meet_deadlines(const group *group, const fab_step *step, lot *lot)
{
    for (uint32_t slots = step->ending_limits; slots != 0; slots &= slots - 1) {
        double *deadline = &lot_deadlines(lot)[__builtin_ctz(slots)];
        group->state->violations += group->now > *deadline && ls_observed_time(group->lp) > 0;
        *deadline = INFINITY;
    }
}

/* Returns the lot's wafers. */
static uint32_t start_lot(const group *group, uint32_t place, uint32_t index, double delay)
{
    lot *entry = waiting_at(group, place);
    const fab_step *step = &group->fab->steps[entry->step];
    tool *tool = &group->state->tools[index];
    uint32_t pieces = entry->pieces;
    double waited = group->now > entry->arrives ? group->now - entry->arrives : 0;
    ls_observe(group->lp, WAIT, clock_days(group->fab, waited));
    meet_deadlines(group, step, entry);
    if (step->tool_slot != FAB_NONE)
        lot_tools(group->fab, entry)[step->tool_slot] = (uint16_t)index;
    if (step->batch_most > 0)
        group->state->batch_wafers[step->batch_slot] -= pieces;
    tool->run_left -= step->setup != 0 && tool->run_left > 0;
    lot_pass_on(group->lp, entry, group->now, delay);
    note_leaving(group, entry->arrives);
    take_from_queue(group, place);
    return pieces;
}

/* A cascading step frees its tool before the lot is done, and a cascading tool loads meanwhile. */
static double tool_time(const group *group, const fab_step *step, double whole, uint32_t pieces)
{
    double handling = group->config->handling;
    double own = step->part_interval >= 0    ? step->part_interval * pieces
                 : step->batch_interval >= 0 ? step->batch_interval
                                             : whole - handling;
    return group->config->is_cascading ? own : own + handling;
}

bool dispatch_to(const group *group, uint32_t index)
{
    uint32_t place = choose_lot(group, index, NULL, 0);
    if (place == FAB_NONE)
        return false;
    const lot *first = waiting_at(group, place);
    const fab_step *step = &group->fab->steps[first->step];
    tool *tool = &group->state->tools[index];
    double setup = setup_time(step, tool);
    if (needs_changeover(step, tool)) {
        tool->setup = step->setup;
        tool->run_left = step->least_run;
    }
    double drawn = clock_draw(group->lp, group->fab, &step->time);
    double whole = lot_time(group->fab, step, drawn, first->pieces);
    double repairs = tool_start(group, index, setup, tool_time(group, step, whole, first->pieces));
    uint32_t pieces = 0;
    do {
        pieces += start_lot(group, place, index, setup + repairs + whole);
    } while (pieces < step->batch_most &&
             (place = choose_lot(group, index, step, step->batch_most - pieces)) != FAB_NONE);
    tool_wear(group, index, pieces);
    return true;
}

void dispatch_arrival(const group *group, const lot *arriving)
{
    const fab_step *step = &group->fab->steps[arriving->step];
    dispatch_queue(group, arriving);
    for (uint32_t index;
         has_enough(group, step) && (index = choose_tool(group, arriving)) != ANY_TOOL;) {
        if (!dispatch_to(group, index) || step->batch_most == 0)
            return;
    }
}
