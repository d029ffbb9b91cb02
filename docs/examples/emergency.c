/* Emergency rooms, with a process for each patient. A nurse finds out how urgent the case is, and
 * the doctors treat the most urgent first. With several hospitals, some patients are moved on to
 * the next. Times are in minutes. */
#include <lockstep/model.h>

enum { DOOR, WALK_IN, TRANSFER };
enum { NURSES, DOCTORS };
enum { STAY };

#define AMBULANCE_RIDE 30.0

static const ls_parameter parameters[] = {
    {"hospitals", LS_WHOLE, "1", "hospitals in a ring", "", 1, 100000},
    {"nurses", LS_WHOLE, "2", "nurses in each", "", 1, 1000},
    {"doctors", LS_WHOLE, "6", "doctors in each", "", 1, 1000},
    {"between", LS_REAL, "6", "mean time between arrivals at each", "minutes", 1e-3, 1e6},
    {0},
};

typedef struct config {
    uint32_t hospitals;
    double between;
} config;

typedef struct patient {
    double arrived, urgency; /* 0 is the most urgent */
} patient;

static void see(ls_lp *lp, uint32_t staff, double urgency, double mean)
{
    ls_acquire(lp, staff, urgency, LS_FOREVER);
    ls_hold(lp, ls_random_lognormal(lp, mean, mean / 2));
    ls_release(lp, staff);
}

static void visit(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    const config *config = ls_config(lp);
    patient me = event->type == TRANSFER ? *(const patient *)event->payload
                                         : (patient){ls_now(lp), ls_random_below(lp, 3)};
    if (event->type == WALK_IN)
        see(lp, NURSES, 0, 8);
    see(lp, DOCTORS, me.urgency, 28);
    if (config->hospitals > 1 && ls_random_uniform(lp) < 0.05)
        ls_send(lp, (ls_self(lp) + 1) % config->hospitals, AMBULANCE_RIDE, TRANSFER, &me,
                sizeof me);
    else
        ls_observe(lp, STAY, ls_now(lp) - me.arrived);
}

static void admit(ls_lp *lp, void *state)
{
    (void)state;
    for (const config *config = ls_config(lp);; ls_start(lp, WALK_IN, NULL, 0))
        ls_hold(lp, ls_random_exponential(lp, config->between));
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {[STAY] = {"stay", LS_TALLY}, {0}};
    static const ls_lp_type type = {.name = "hospital", .metrics = metrics, .process = admit};
    config *config = ls_allocate_config(builder, sizeof *config);
    if (config == NULL)
        return;
    config->hospitals = (uint32_t)ls_parameter_value(builder, "hospitals");
    config->between = ls_parameter_value(builder, "between");
    ls_add_lps(builder, &type, config, "h", config->hospitals);
    ls_name_event(builder, &type, DOOR, "door");
    ls_add_process(builder, WALK_IN, "patient", visit);
    ls_add_process(builder, TRANSFER, "transfer", visit);
    ls_add_resource(builder, "nurses", (uint32_t)ls_parameter_value(builder, "nurses"));
    ls_add_resource(builder, "doctors", (uint32_t)ls_parameter_value(builder, "doctors"));
    for (ls_lp_id id = 0; id < config->hospitals; id++)
        ls_link(builder, id, (id + 1) % config->hospitals, AMBULANCE_RIDE);
}

static const ls_model model = {"emergency", "emergency rooms with triage, as processes", parameters,
                               5256000, build};
LS_PLUGIN(model);
