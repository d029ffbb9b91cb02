/* The help desk, with parameters and a log. An agent who has been idle for a while takes a break.
 */
#include <lockstep/model.h>

enum { CALL, HANG_UP, BORED, BACK };
enum { CALLS };

static const ls_parameter parameters[] = {
    {"gap", LS_REAL, "5", "mean time between calls", "minutes", 1e-6, 1e6},
    {"talk", LS_REAL, "4", "mean length of a call", "minutes", 0, 1e6},
    {"patience", LS_REAL, "10", "idle time before a break", "minutes", 0, 1e9},
    {"break", LS_REAL, "15", "length of a break", "minutes", 0, 1e6},
    {0},
};

typedef struct config {
    double gap, talk, patience, rest;
} config;

typedef struct desk {
    uint32_t calls;
    bool busy; /* on a call or a break */
    ls_timer boredom;
} desk;

static void await_call(ls_lp *lp, void *state)
{
    (void)state;
    const config *config = ls_config(lp);
    ls_send(lp, ls_self(lp), ls_random_exponential(lp, config->gap), CALL, NULL, 0);
}

static void carry_on(ls_lp *lp, desk *desk)
{
    const config *config = ls_config(lp);
    desk->busy = desk->calls > 0;
    if (desk->busy)
        ls_send(lp, ls_self(lp), ls_random_exponential(lp, config->talk), HANG_UP, NULL, 0);
    else
        desk->boredom = ls_timer_start(lp, config->patience, BORED, NULL, 0);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    const config *config = ls_config(lp);
    desk *desk = state;
    if (event->type == CALL) {
        await_call(lp, state);
        desk->calls++;
        ls_timer_cancel(lp, desk->boredom);
        if (!desk->busy)
            carry_on(lp, desk);
    } else if (event->type == BORED) {
        ls_log(lp, "takes a break");
        desk->busy = true;
        ls_send(lp, ls_self(lp), config->rest, BACK, NULL, 0);
    } else {
        desk->calls -= event->type == HANG_UP;
        carry_on(lp, desk);
    }
    ls_observe(lp, CALLS, desk->calls);
}

static const ls_metric metrics[] = {[CALLS] = {"calls", LS_LEVEL}, {0}};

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
    *config = (struct config){
        ls_parameter_value(builder, "gap"), ls_parameter_value(builder, "talk"),
        ls_parameter_value(builder, "patience"), ls_parameter_value(builder, "break")};
    ls_add_lp(builder, &desk_type, config, "desk");
}

static const ls_model model = {"breaks", "a help desk whose agent takes breaks", parameters, 2400,
                               build};
LS_PLUGIN(model);
