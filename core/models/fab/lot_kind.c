/* The LP of a kind of lot releases its order, and takes the finished lots in. */
#include "lot.h"

enum {
    RELEASE_IS_DUE = LOT_ARRIVES + 1,
    INITIAL_LOT_ENTERS /* the payload is its place in the fab's list */
};

typedef struct account {
    uint64_t releases;
    uint64_t initial;
    uint64_t finished;
} account;

enum {
    CYCLE_TIME,
    ON_TIME,
    THROUGHPUT,
    RELEASED,
    INITIAL,
    FINISHED
};

static const ls_metric metrics[] = {
    [CYCLE_TIME] = {"cycle_time", LS_TALLY},
    [ON_TIME] = {"on_time", LS_TALLY},
    [THROUGHPUT] = {"throughput", LS_TALLY},
    [RELEASED] = {"released", LS_TALLY},
    [INITIAL] = {"initial", LS_TALLY},
    [FINISHED] = {"finished", LS_TALLY},
    {0},
};

static uint32_t own_kind(const ls_lp *lp)
{
    return ls_self(lp) - ((const fab *)ls_config(lp))->group_count;
}

/* The groups place the lots that are there at time 0 themselves. */
static void start(ls_lp *lp, void *state)
{
    const fab *fab = ls_config(lp);
    const fab_kind *kind = &fab->kinds[own_kind(lp)];
    if (kind->releases > 0)
        ls_send(lp, ls_self(lp), kind->start, RELEASE_IS_DUE, NULL, 0);
    for (uint32_t i = 0; i < fab->initial_count; i++) {
        const fab_initial_lot *initial = &fab->initial_lots[i];
        if (initial->kind == own_kind(lp) && initial->enters > 0)
            ls_send(lp, ls_self(lp), initial->enters, INITIAL_LOT_ENTERS, &i, sizeof i);
        else if (initial->kind == own_kind(lp))
            ((account *)state)->initial++;
    }
}

static void release(ls_lp *lp, account *account)
{
    const fab *fab = ls_config(lp);
    const fab_kind *kind = &fab->kinds[own_kind(lp)];
    lot head = {ls_now(lp), ls_now(lp) + kind->allowance, kind->first_step, (uint16_t)own_kind(lp),
                (uint16_t)kind->pieces};
    lot_buffer buffer;
    for (uint32_t i = 0; i < kind->lots_per_release; i++)
        lot_release(lp, lot_make(fab, head, &buffer));
    if (++account->releases < kind->releases)
        ls_send(lp, ls_self(lp), law_draw(lp, &kind->interval), RELEASE_IS_DUE, NULL, 0);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    const fab *fab = ls_config(lp);
    account *account = state;
    if (event->type == RELEASE_IS_DUE) {
        release(lp, account);
    } else if (event->type == INITIAL_LOT_ENTERS) {
        lot_buffer buffer;
        const lot *late =
            lot_make_initial(fab, &fab->initial_lots[*(const uint32_t *)event->payload], &buffer);
        ls_send(lp, fab->steps[late->step].group, 0, LOT_ARRIVES, late, fab->lot_bytes);
        account->initial++;
    } else {
        const lot *finished = event->payload;
        ls_observe(lp, CYCLE_TIME, ls_now(lp) - finished->released);
        ls_observe(lp, ON_TIME, ls_now(lp) <= finished->due);
        account->finished++;
    }
}

static void finish(ls_lp *lp, void *state)
{
    const account *account = state;
    const fab_kind *kind = &((const fab *)ls_config(lp))->kinds[own_kind(lp)];
    if (ls_observed_time(lp) > 0)
        ls_observe(lp, THROUGHPUT, (double)ls_observations(lp, CYCLE_TIME) / ls_observed_time(lp));
    ls_observe(lp, RELEASED, (double)(account->releases * kind->lots_per_release));
    ls_observe(lp, INITIAL, (double)account->initial);
    ls_observe(lp, FINISHED, (double)account->finished);
}

const ls_lp_type lot_kind_type = {"lot", sizeof(account), start, handle, finish, metrics, NULL};
