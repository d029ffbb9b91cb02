/* A plugin with a fault of the user's choice, for `verify` to find. LP `b` is the first to show it,
 * at time 3. */
#include <lockstep/model.h>
#include <string.h>
#include <unistd.h>

static const ls_parameter parameters[] = {{.name = "fault", .kind = LS_TEXT, .fallback = "none"},
                                          {0}};

static uint32_t tickets_sold;

static bool has_fault(const ls_lp *lp, const char *fault)
{
    return strcmp(ls_config(lp), fault) == 0;
}

static void start(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), 1 + 2 * ls_self(lp), 7, NULL, 0);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    double ticket = has_fault(lp, "static") || has_fault(lp, "log") ? ++tickets_sold : 0;
    if (has_fault(lp, "pid") && ls_self(lp) == 1)
        ticket = getpid() * 1e-6;
    if (has_fault(lp, "log"))
        ls_log(lp, "ticket %g", ticket);
    if (has_fault(lp, "delay"))
        ls_send(lp, 0, -1, 0, NULL, 0);
    if (event->type == 7)
        ls_send(lp, ls_self(lp), has_fault(lp, "log") ? 5 : 5 + ticket, 8, NULL, 0);
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {.name = "seller", .init = start, .event = handle};
    ls_add_lp(builder, &type, ls_parameter_text(builder, "fault"), "a");
    ls_add_lp(builder, &type, ls_parameter_text(builder, "fault"), "b");
    ls_link_all(builder, 1);
}

static const ls_model model = {"faulty", NULL, parameters, 100, build};
LS_PLUGIN(model);
