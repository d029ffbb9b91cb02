#include "lot.h"

#include <string.h>

lot *lot_make(const fab *fab, lot head, lot_buffer *buffer)
{
    lot *made = &buffer->lot;
    memset(buffer, 0xff, fab->lot_bytes); /* every tool becomes ANY_TOOL */
    *made = head;
    for (uint32_t slot = 0; slot < fab->limit_slots; slot++)
        lot_deadlines(made)[slot] = INFINITY;
    return made;
}

lot *lot_make_initial(const fab *fab, const fab_initial_lot *initial, lot_buffer *buffer)
{
    return lot_make(fab,
                    (lot){initial->enters, initial->released, initial->due, initial->step,
                          (uint16_t)initial->kind, (uint16_t)initial->pieces},
                    buffer);
}

/* Moves the lot to the first step from `first` on that it is sampled for. False if there is none.
 */
static bool find_step(ls_lp *lp, const fab *fab, lot *lot, uint32_t first, uint32_t end)
{
    for (lot->step = first; lot->step < end; lot->step++) {
        const fab_step *step = &fab->steps[lot->step];
        if (step->sampled >= 1 || ls_random_uniform(lp) < step->sampled)
            return true;
        for (uint32_t slots = step->ending_limits; slots != 0; slots &= slots - 1)
            lot_deadlines(lot)[__builtin_ctz(slots)] = INFINITY;
    }
    return false;
}

void lot_release(ls_lp *lp, lot *lot)
{
    const fab *fab = ls_config(lp);
    bool has_work = find_step(lp, fab, lot, lot->step, fab->steps[lot->step].route_end);
    ls_send(lp, has_work ? fab->steps[lot->step].group : ls_self(lp), 0, LOT_ARRIVES, lot,
            fab->lot_bytes);
}

/* The steps that are done again set their deadlines anew. */
static uint32_t go_back(const fab *fab, lot *lot)
{
    uint32_t first = fab->steps[lot->step].rework_to;
    for (const fab_step *step = &fab->steps[first]; step <= &fab->steps[lot->step]; step++) {
        if (step->limit_until != FAB_NONE)
            lot_deadlines(lot)[step->limit_slot] = INFINITY;
    }
    return first;
}

void lot_pass_on(ls_lp *lp, lot *lot, double now, double delay)
{
    const fab *fab = ls_config(lp);
    const fab_step *done = &fab->steps[lot->step];
    if (done->limit_until != FAB_NONE)
        lot_deadlines(lot)[done->limit_slot] = now + delay + done->limit;
    bool is_reworked = done->rework > 0 && ls_random_uniform(lp) < done->rework;
    ls_lp_id to = fab->group_count + lot->kind;
    if (find_step(lp, fab, lot, is_reworked ? go_back(fab, lot) : lot->step + 1, done->route_end)) {
        to = fab->steps[lot->step].group;
        delay += clock_draw(lp, fab, transport_between(fab, done->group, to));
    }
    lot->arrives = now + delay;
    ls_send(lp, to, clock_engine_delay(lp, fab, now, delay), LOT_ARRIVES, lot, fab->lot_bytes);
}
