/* A plugin that wrecks its run as the user chooses. Four LPs pass events around, and from time `at`
 * on, `n3` misbehaves. */
#include <locale.h>
#include <lockstep/model.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const ls_parameter parameters[] = {
    {.name = "fault", .kind = LS_TEXT, .fallback = "none"},
    {.name = "at", .kind = LS_REAL, .fallback = "50"},
    {.name = "state", .kind = LS_WHOLE, .fallback = "0"},
    {0},
};

enum {
    LPS = 4,
    PASS = 0,
    SPAWN = 1
};

typedef struct plan {
    const char *fault;
    double at;
    ls_lp_type type;
} plan;

static bool is(const plan *plan, const char *fault)
{
    return strcmp(plan->fault, fault) == 0;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static int descend(const volatile char *above)
{
    volatile char frame[256] = {*above};
    return *above != 0 ? descend(frame) + frame[1] : 0;
}

static void crash(void)
{
    volatile int *volatile nowhere = NULL;
    *nowhere = 1; /* NOLINT(clang-analyzer-core.NullDereference) */
}

static void misbehave(ls_lp *lp, const plan *plan)
{
    static const char ballast[1000];
    if (is(plan, "pointer"))
        crash();
    if (is(plan, "abort"))
        abort();
    if (is(plan, "heap")) {
        void *volatile block = malloc(5000);
        free(block);
        free(block); /* NOLINT(clang-analyzer-unix.Malloc) */
    }
    if (is(plan, "exit"))
        exit(0);
    if (is(plan, "recursion") || is(plan, "process"))
        descend("x");
    if (is(plan, "hoard")) {
        char *hoard = ls_resize(lp, NULL, 1 << 20);
        if (hoard != NULL)
            memset(hoard, 1, 1 << 20);
    }
    for (int i = 0; i < 2 && strncmp(plan->fault, "multiply", 8) == 0; i++)
        ls_send(lp, ls_self(lp), is(plan, "multiply-at-once") ? 0 : 1, SPAWN, ballast,
                is(plan, "multiply-small") ? 0 : sizeof ballast);
}

static void start(ls_lp *lp, void *state)
{
    if (state != NULL)
        memset(state, 1, ((const plan *)ls_config(lp))->type.state_size);
    ls_send(lp, ls_self(lp), 1, PASS, NULL, 0);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    const plan *plan = ls_config(lp);
    if (event->type == PASS)
        ls_send(lp, (ls_self(lp) + 1) % LPS, 1, PASS, NULL, 0);
    if (ls_self(lp) != LPS - 1 || ls_now(lp) < plan->at)
        return;
    if (ls_now(lp) == plan->at && event->type == PASS)
        ls_log(lp, "about to go %.1f", 0.5);
    misbehave(lp, plan);
}

static void live(ls_lp *lp, void *state)
{
    const plan *plan = ls_config(lp);
    for (;;) {
        if (is(plan, "deaf") && ls_self(lp) == LPS - 1)
            ls_hold(lp, 1e18);
        const ls_event *event = ls_receive(lp, NULL, NULL, LS_FOREVER);
        handle(lp, state, event);
        static const char letter[10000];
        if (is(plan, "deaf") && ls_self(lp) == 0) {
            ls_send(lp, 0, 1, SPAWN, NULL, 0);
            ls_send(lp, LPS - 1, 1, SPAWN, letter, sizeof letter);
        }
    }
}

static void build(ls_builder *builder)
{
    plan *plan = ls_allocate_config(builder, sizeof *plan);
    if (plan == NULL)
        return;
    *plan = (struct plan){ls_parameter_text(builder, "fault"),
                          ls_parameter_value(builder, "at"),
                          {"node", (size_t)ls_parameter_value(builder, "state"), .init = start}};
    if (is(plan, "process") || is(plan, "deaf"))
        plan->type.process = live;
    else
        plan->type.event = handle;
    if (is(plan, "build"))
        crash();
    if (is(plan, "locale") && setlocale(LC_ALL, "") == NULL)
        ls_reject(builder, "there is no such locale");
    ls_add_lps(builder, &plan->type, plan, "n", LPS);
    if (is(plan, "lps"))
        ls_add_lps(builder, &plan->type, plan, "more", LS_MAX_LPS);
    for (uint32_t i = 0; is(plan, "links") && i < 200000000; i++)
        ls_link(builder, 0, 1, 1);
    ls_link_all(builder, is(plan, "moody") ? 1.0 / getpid() : 1);
}

static const ls_model model = {"wrecker", NULL, parameters, 1e9, build};
LS_PLUGIN(model);
