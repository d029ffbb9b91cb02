#include "tests/support/office.h"

#include "core/protocols/protocols.h"

struct clerk clerk;

static void start_office(ls_lp *lp, void *state)
{
    (void)state;
    for (int time = 1; ls_self(lp) == 0 && time <= 10; time++)
        ls_send(lp, 0, time, TICK, NULL, 0);
    if (ls_self(lp) == 1)
        ls_send(lp, 1, 6.5, TICK, NULL, 0);
}

static void work_in_office(ls_lp *lp, void *state, const ls_event *event)
{
    bool *has_news = state;
    bool told = *has_news && clerk.reports_news;
    ls_log(lp, "type %u, news %d", event->type, *has_news);
    *has_news |= event->type == NEWS || (event->type == REPORT && *(const bool *)event->payload);
    if (event->type == TICK)
        ls_send(lp, 1 - ls_self(lp), ls_self(lp) == 0 ? 100 : 0, ls_self(lp) == 0 ? REPORT : NEWS,
                &told, sizeof told);
    if (ls_self(lp) == 0 && ls_now(lp) == clerk.needs_news_at && !*has_news)
        ls_fail(lp, "has no news");
}

static void build_office(ls_builder *builder)
{
    static const ls_lp_type type = {"desk", sizeof(bool), start_office, .event = work_in_office};
    ls_add_lps(builder, &type, NULL, "desk", 2);
    ls_link_all(builder, 0);
}

const ls_model office = {"office", "", NULL, 1000, build_office};

static uint64_t read_stopped_clock(const played_clock *clock)
{
    (void)clock;
    return 0;
}

/* The clock ends no turn, so a run has one course however slow or busy the machine is. */
settings one_lp_at_a_time(const ls_model *model, const char *protocol, const char *optimism)
{
    static const played_clock stopped = {read_stopped_clock};
    settings settings = settings_for(model, "cilk", NULL);
    settings.protocol = pick(protocols, protocol);
    settings.workers = settings.threshold = 1;
    settings.clock = &stopped;
    settings.mapping = pick(mappers, "block");
    settings.pool = pick(pool_strategies, "malloc"); /* so that a leak shows */
    set_option(&settings, "--optimism", optimism);
    return settings;
}
