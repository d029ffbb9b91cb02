/* An M/M/1 queue as two processes. The server's mailbox is the queue. */
#include <lockstep/model.h>

enum { ARRIVALS, SERVER };

static const ls_parameter parameters[] = {
    {"customers", LS_WHOLE, "1000000", "how many come", "", 0, 1e12},
    {"load", LS_REAL, "0.9", "arrivals for each mean service time", "", 1e-6, 1e6},
    {0},
};

typedef struct config {
    uint64_t customers;
    double gap;
} config;

static void arrive(ls_lp *lp, void *state)
{
    (void)state;
    const config *config = ls_config(lp);
    for (uint64_t customer = 0; customer < config->customers; customer++) {
        ls_hold(lp, ls_random_exponential(lp, config->gap));
        double now = ls_now(lp);
        ls_send(lp, SERVER, 0, 0, &now, sizeof now);
    }
}

static void serve(ls_lp *lp, void *state)
{
    (void)state;
    for (;;) {
        double arrived = *(const double *)ls_receive(lp, NULL, NULL, LS_FOREVER)->payload;
        ls_hold(lp, ls_random_exponential(lp, 1));
        ls_observe(lp, 0, ls_now(lp) - arrived);
    }
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"sojourn", LS_TALLY}, {0}};
    static const ls_lp_type arrivals = {.name = "arrivals", .process = arrive};
    static const ls_lp_type server = {.name = "server", .process = serve, .metrics = metrics};
    config *config = ls_allocate_config(builder, sizeof *config);
    if (config == NULL)
        return;
    config->customers = (uint64_t)ls_parameter_value(builder, "customers");
    config->gap = 1 / ls_parameter_value(builder, "load");
    ls_add_lp(builder, &arrivals, config, "arrivals");
    ls_add_lp(builder, &server, NULL, "server");
    ls_link(builder, ARRIVALS, SERVER, 0);
}

static const ls_model model = {"processes", "an M/M/1 queue, until all have been served",
                               parameters, 1e18, build};
LS_PLUGIN(model);
