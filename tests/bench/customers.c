/* An M/M/1 queue with a process for each customer. */
#include <lockstep/model.h>

enum {
    CUSTOMER = 1,
    SERVER = 0,
    SOJOURN = 0,
    CUSTOMERS = 1000000
};

static void queue_up(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state, (void)event;
    double arrived = ls_now(lp);
    ls_acquire(lp, SERVER, 0, LS_FOREVER);
    ls_hold(lp, ls_random_exponential(lp, 1));
    ls_release(lp, SERVER);
    ls_observe(lp, SOJOURN, ls_now(lp) - arrived);
}

static void arrive(ls_lp *lp, void *state)
{
    (void)state;
    for (int customer = 0; customer < CUSTOMERS; customer++) {
        ls_hold(lp, ls_random_exponential(lp, 1 / 0.9));
        ls_start(lp, CUSTOMER, NULL, 0);
    }
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"sojourn", LS_TALLY}, {0}};
    static const ls_lp_type type = {.name = "queue", .metrics = metrics, .process = arrive};
    ls_add_lp(builder, &type, NULL, "queue");
    ls_add_process(builder, CUSTOMER, "customer", queue_up);
    ls_add_resource(builder, "server", 1);
}

static const ls_model model = {"customers", "M/M/1, with a process for each customer", NULL,
                               LS_FOREVER, build};
LS_PLUGIN(model);
