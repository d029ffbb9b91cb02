/* A help desk with one agent. Calls come at random, and wait their turn. */
#include <lockstep/model.h>

enum { CALL, HANG_UP };
enum { CALLS };

typedef struct desk {
    uint32_t calls; /* waiting, or being answered */
} desk;

static void start(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), ls_random_exponential(lp, 5), CALL, NULL, 0);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    desk *desk = state;
    bool answers = false;
    if (event->type == CALL) {
        start(lp, state);
        answers = ++desk->calls == 1;
    } else {
        answers = --desk->calls > 0;
    }
    if (answers)
        ls_send(lp, ls_self(lp), ls_random_exponential(lp, 4), HANG_UP, NULL, 0);
    ls_observe(lp, CALLS, desk->calls);
}

static const ls_metric metrics[] = {[CALLS] = {"calls", LS_LEVEL}, {0}};

static const ls_lp_type desk_type = {
    .name = "desk", .state_size = sizeof(desk), .init = start, .event = handle, .metrics = metrics};

static void build(ls_builder *builder)
{
    ls_add_lp(builder, &desk_type, NULL, "desk");
}

static const ls_model model = {.name = "desk", .end = 1e6, .build = build};
LS_PLUGIN(model);
