/* Tokens that go round a ring, with a load that shifts: a model made to defeat an adaptive mapping.
 *
 * Time is cut into phases. In a thin one only the first LP's token moves. In a thick one all do,
 * and a stretch of the ring is costly, which is another in each such phase. */
#include <lockstep/model.h>

static const ls_parameter parameters[] = {
    {"lps", LS_WHOLE, "48", "LPs in the ring, with a token each", "", 2, 1e7},
    {"lookahead", LS_REAL, "0.001", "the least time for a hop; the mean is 1 more", "", 0, 0},
    {"thin", LS_REAL, "0", "the length of the first phase, and of every second one", "", 0, 0},
    {"thick", LS_REAL, "1e300", "the length of the others", "", 1e-3, 0},
    {"work", LS_WHOLE, "0", "rounds of work for an event in the costly stretch", "", 0, 0},
    {"stretches", LS_WHOLE, "1", "into how many the ring is cut", "", 1, 1e7},
    {0},
};

typedef struct config {
    uint32_t lps, stretches;
    uint64_t work;
    double lookahead, thin, thick;
} config;

static void start(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), ls_random_exponential(lp, 1), ls_self(lp) == 0, NULL, 0);
}

static void hop(ls_lp *lp, void *state, const ls_event *event)
{
    const config *config = ls_config(lp);
    uint64_t *sum = state;
    double period = config->thin + config->thick;
    uint64_t cycle = (uint64_t)(ls_now(lp) / period);
    double thin_left = (double)cycle * period + config->thin - ls_now(lp);
    double delay = config->lookahead + ls_random_exponential(lp, 1);
    if (thin_left > 0)
        delay += event->type == 0 ? thin_left : 0;
    else if ((uint64_t)ls_self(lp) * config->stretches / config->lps == cycle % config->stretches)
        for (uint64_t round = 0; round < config->work; round++)
            *sum = *sum * 6364136223846793005U + (*sum >> 29) + 1;
    ls_send(lp, (ls_self(lp) + 1) % config->lps, delay, event->type, NULL, 0);
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {
        .name = "node", .state_size = sizeof(uint64_t), .init = start, .event = hop};
    config *config = ls_allocate_config(builder, sizeof *config);
    if (config == NULL)
        return;
    config->lps = (uint32_t)ls_parameter_value(builder, "lps");
    config->stretches = (uint32_t)ls_parameter_value(builder, "stretches");
    config->work = (uint64_t)ls_parameter_value(builder, "work");
    config->lookahead = ls_parameter_value(builder, "lookahead");
    config->thin = ls_parameter_value(builder, "thin");
    config->thick = ls_parameter_value(builder, "thick");
    ls_add_lps(builder, &type, config, "node", config->lps);
    for (ls_lp_id id = 0; id < config->lps; id++)
        ls_link(builder, id, (id + 1) % config->lps, config->lookahead);
}

static const ls_model model = {"shifting", "tokens on a ring, with a load that shifts", parameters,
                               1000, build};
LS_PLUGIN(model);
