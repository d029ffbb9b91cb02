#include "tests/support/chatter.h"

enum {
    GROUPS = 7,
    CLIENT = 0, /* an LP's id is three times its group, plus one of these */
    SERVER = 1,
    WATCHDOG = 2
};

enum {
    REQUEST,
    REPLY,
    ALIVE,
    ALARM
};

static ls_lp_id colleague(const ls_lp *lp, uint32_t groups_on, uint32_t role)
{
    return (ls_self(lp) / 3 + groups_on) % GROUPS * 3 + role;
}

static bool answers(const ls_event *event, void *ticket)
{
    return *(const uint32_t *)event->payload == *(const uint32_t *)ticket;
}

static void ask(ls_lp *lp, void *state)
{
    (void)state;
    for (uint32_t ticket = 0; ticket < 30 + 10 * ls_self(lp); ticket++) {
        double began = ls_now(lp);
        ls_send(lp, colleague(lp, ls_random_below(lp, 3), SERVER), 0.5, REQUEST, &ticket,
                sizeof ticket);
        if (ls_receive(lp, answers, &ticket, 3) != NULL)
            ls_observe(lp, 0, ls_now(lp) - began);
        else
            ls_log(lp, "gives up on %u", ticket);
        ls_hold(lp, ls_random_below(lp, 3) * 0.5);
    }
}

static void serve(ls_lp *lp, void *state)
{
    (void)state;
    for (;;) {
        const ls_event *request = ls_receive(lp, NULL, NULL, LS_FOREVER);
        ls_hold(lp, ls_random_below(lp, 2) ? ls_random_normal(lp, 9, 1) / 6 : 1);
        ls_log(lp, "answers %u", request->sender);
        ls_send(lp, request->sender, 0.5, REPLY, request->payload, request->size);
        ls_send(lp, colleague(lp, 0, WATCHDOG), 0, ALIVE, NULL, 0);
    }
}

static void watch(ls_lp *lp, void *timer, const ls_event *event)
{
    if (event->type == ALARM)
        ls_log(lp, "barks");
    ls_observe(lp, 0, ls_timer_cancel(lp, *(ls_timer *)timer));
    *(ls_timer *)timer = ls_timer_start(lp, 3, ALARM, NULL, 0);
}

static void greet(ls_lp *lp, void *state)
{
    (void)state;
    ls_log(lp, "hello");
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"value", LS_TALLY}, {0}};
    static const ls_lp_type types[] = {
        [CLIENT] = {.name = "client", .process = ask, .metrics = metrics},
        [SERVER] = {.name = "server", .process = serve, .init = greet, .finish = greet},
        [WATCHDOG] = {.name = "watchdog",
                      .state_size = sizeof(ls_timer),
                      .event = watch,
                      .metrics = metrics},
    };
    for (ls_lp_id id = 0; id < 3 * GROUPS; id++)
        ls_add_lp(builder, &types[id % 3], NULL, "%s%u", types[id % 3].name, id / 3);
    for (ls_lp_id group = 0; group < GROUPS; group++)
        ls_link(builder, 3 * group + SERVER, 3 * group + WATCHDOG, 0);
    ls_link_all(builder, 0.5);
}

const ls_model chatter_model = {"chatter", "processes that talk", NULL, 200, build};
