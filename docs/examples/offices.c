/* Help desks in a ring. One that has too many calls transfers new ones to the next. */
#include <lockstep/model.h>

enum { CALL, HANG_UP, TRANSFER };
enum { CALLS, HOPS };

static const ls_parameter parameters[] = {
    {"desks", LS_WHOLE, "4096", "desks in the ring", "", 1, 1e7},
    {"room", LS_WHOLE, "3", "the most calls that a desk holds", "", 1, 1e6},
    {"transfer", LS_REAL, "1", "time that a transfer takes", "minutes", 0.001, 1e6},
    {0},
};

typedef struct config {
    uint32_t desks, room;
    double transfer;
} config;

typedef struct desk {
    uint32_t calls;
} desk;

static void await_call(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), ls_random_exponential(lp, 5), CALL, NULL, 0);
}

static void answer(ls_lp *lp)
{
    ls_send(lp, ls_self(lp), ls_random_exponential(lp, 4), HANG_UP, NULL, 0);
}

static void take_call(ls_lp *lp, desk *desk, uint32_t hops)
{
    const config *config = ls_config(lp);
    if (desk->calls == config->room) {
        hops++;
        ls_send(lp, (ls_self(lp) + 1) % config->desks, config->transfer, TRANSFER, &hops,
                sizeof hops);
        return;
    }
    ls_observe(lp, HOPS, hops);
    if (++desk->calls == 1)
        answer(lp);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    desk *desk = state;
    if (event->type == CALL) {
        await_call(lp, state);
        take_call(lp, desk, 0);
    } else if (event->type == TRANSFER) {
        take_call(lp, desk, *(const uint32_t *)event->payload);
    } else if (--desk->calls > 0) {
        answer(lp);
    }
    ls_observe(lp, CALLS, desk->calls);
}

static const ls_metric metrics[] = {
    [CALLS] = {"calls", LS_LEVEL}, [HOPS] = {"hops", LS_TALLY}, {0}};

static const ls_lp_type desk_type = {.name = "desk",
                                     .state_size = sizeof(desk),
                                     .init = await_call,
                                     .event = handle,
                                     .metrics = metrics};

static void build(ls_builder *builder)
{
    config *config = ls_allocate_config(builder, sizeof *config);
    if (config == NULL)
        return;
    config->desks = (uint32_t)ls_parameter_value(builder, "desks");
    config->room = (uint32_t)ls_parameter_value(builder, "room");
    config->transfer = ls_parameter_value(builder, "transfer");
    ls_add_lps(builder, &desk_type, config, "desk", config->desks);
    for (ls_lp_id desk = 0; desk < config->desks; desk++)
        ls_link(builder, desk, (desk + 1) % config->desks, config->transfer);
}

static const ls_model model = {"offices", "help desks that pass calls round a ring", parameters,
                               2400, build};
LS_PLUGIN(model);
