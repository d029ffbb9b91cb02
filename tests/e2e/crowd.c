/* So many people come, one in each unit of time, and wait for a desk that is never free. */
#include <lockstep/model.h>

enum {
    PERSON = 1
};
enum {
    DESK
};

typedef struct config {
    double people, patience;
} config;

static void visit(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state, (void)event;
    ls_acquire(lp, DESK, ls_random_uniform(lp), ((const config *)ls_config(lp))->patience);
}

static void admit(ls_lp *lp, void *state)
{
    (void)state;
    const config *config = ls_config(lp);
    ls_acquire(lp, DESK, 0, 0);
    while (ls_now(lp) < config->people) {
        ls_start(lp, PERSON, NULL, 0);
        ls_hold(lp, 1);
    }
    ls_receive(lp, NULL, NULL, LS_FOREVER);
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {.name = "hall", .process = admit};
    config *config = ls_allocate_config(builder, sizeof *config);
    if (config == NULL)
        return;
    config->people = ls_parameter_value(builder, "people");
    config->patience = ls_parameter_value(builder, "patience");
    config->patience = config->patience > 0 ? config->patience : LS_FOREVER;
    ls_add_lp(builder, &type, config, "hall");
    ls_add_process(builder, PERSON, "person", visit);
    ls_add_resource(builder, "desk", 1);
}

static const ls_parameter parameters[] = {
    {"people", LS_WHOLE, "100000", "how many come", "", 0, 0},
    {"patience", LS_REAL, "0", "how long each waits; 0 for ever", "", 0, 0},
    {0}};
static const ls_model model = {"crowd", "a desk that is never free", parameters, LS_FOREVER, build};
LS_PLUGIN(model);
