/* Emergency rooms in which every nurse, doctor and waiting room is an LP, with no lookahead between
 * them. A nurse finds out how urgent each patient is, and a doctor treats the most urgent first.
 * With several hospitals, some patients are moved on to the next. Times are in minutes. */
#include <lockstep/model.h>

enum {
    WAKE,
    PATIENT,
    READY
}; /* the engine wakes a process by an event of type 0 */
enum {
    WAIT
};
enum {
    BUSY,
    STAY
};
enum {
    URGENCIES = 3
};

#define AMBULANCE_RIDE 30.0

static const ls_parameter parameters[] = {
    {"hospitals", LS_WHOLE, "1", "hospitals in a ring", "", 1, 1000},
    {"nurses", LS_WHOLE, "2", "nurses in each", "", 1, 1000},
    {"doctors", LS_WHOLE, "6", "doctors in each", "", 1, 1000},
    {"between", LS_REAL, "6", "mean time between arrivals at each", "minutes", 1e-3, 1e6},
    {0},
};

typedef struct hospital {
    double between;
    ls_lp_id triage, treatment, next_treatment; /* the waiting rooms */
} hospital;

typedef struct patient {
    double arrived, queued;
    uint32_t urgency; /* 0 is the most urgent */
} patient;

static void send_patient(ls_lp *lp, ls_lp_id room, double delay, patient patient)
{
    patient.queued = ls_now(lp) + delay;
    ls_send(lp, room, delay, PATIENT, &patient, sizeof patient);
}

static void admit(ls_lp *lp, void *state)
{
    (void)state;
    const hospital *hospital = ls_config(lp);
    for (;;) {
        ls_hold(lp, ls_random_exponential(lp, hospital->between));
        send_patient(lp, hospital->triage, 0, (patient){.arrived = ls_now(lp)});
    }
}

static bool is_ready(const ls_event *event, void *unused)
{
    (void)unused;
    return event->type == READY;
}

static bool is_urgent(const ls_event *event, void *least)
{
    return event->type == PATIENT &&
           ((const patient *)event->payload)->urgency <= *(const uint32_t *)least;
}

/* Patients and free staff both wait in the room's mailbox. */
static void pair_off(ls_lp *lp, void *state)
{
    (void)state;
    for (;;) {
        ls_lp_id staff = ls_receive(lp, is_ready, NULL, LS_FOREVER)->sender;
        const ls_event *next = NULL;
        for (uint32_t urgency = 0; next == NULL; urgency++)
            next = ls_receive(lp, is_urgent, &urgency, urgency + 1 < URGENCIES ? 0 : LS_FOREVER);
        ls_observe(lp, WAIT, ls_now(lp) - ((const patient *)next->payload)->queued);
        ls_send(lp, staff, 0, PATIENT, next->payload, next->size);
    }
}

static patient attend(ls_lp *lp, ls_lp_id room, double mean)
{
    ls_send(lp, room, 0, READY, NULL, 0);
    patient next = *(const patient *)ls_receive(lp, NULL, NULL, LS_FOREVER)->payload;
    ls_observe(lp, BUSY, 1);
    ls_hold(lp, ls_random_lognormal(lp, mean, mean / 2));
    ls_observe(lp, BUSY, 0);
    return next;
}

static void assess(ls_lp *lp, void *state)
{
    (void)state;
    const hospital *hospital = ls_config(lp);
    for (;;) {
        patient patient = attend(lp, hospital->triage, 8);
        patient.urgency = ls_random_below(lp, URGENCIES);
        send_patient(lp, hospital->treatment, 0, patient);
    }
}

static void treat(ls_lp *lp, void *state)
{
    (void)state;
    const hospital *hospital = ls_config(lp);
    for (;;) {
        patient patient = attend(lp, hospital->treatment, 28);
        if (hospital->next_treatment != hospital->treatment && ls_random_uniform(lp) < 0.05)
            send_patient(lp, hospital->next_treatment, AMBULANCE_RIDE, patient);
        else
            ls_observe(lp, STAY, ls_now(lp) - patient.arrived);
    }
}

static const ls_metric room_metrics[] = {[WAIT] = {"wait", LS_TALLY}, {0}};
static const ls_metric nurse_metrics[] = {[BUSY] = {"busy", LS_LEVEL}, {0}};
static const ls_metric doctor_metrics[] = {
    [BUSY] = {"busy", LS_LEVEL}, [STAY] = {"stay", LS_TALLY}, {0}};

static const ls_lp_type door_type = {.name = "door", .process = admit};
static const ls_lp_type room_type = {.name = "room", .metrics = room_metrics, .process = pair_off};
static const ls_lp_type nurse_type = {.name = "nurse", .metrics = nurse_metrics, .process = assess};
static const ls_lp_type doctor_type = {
    .name = "doctor", .metrics = doctor_metrics, .process = treat};

static void add_staff(ls_builder *builder, const ls_lp_type *type, const hospital *hospital,
                      uint32_t number, uint32_t count)
{
    bool is_nurse = type == &nurse_type;
    ls_lp_id room = is_nurse ? hospital->triage : hospital->treatment;
    for (uint32_t i = 0; i < count; i++) {
        ls_lp_id staff = ls_add_lp(builder, type, hospital, "h%u/%s%u", number, type->name, i);
        ls_link(builder, room, staff, 0);
        ls_link(builder, staff, room, 0);
        ls_link(builder, staff, is_nurse ? hospital->treatment : hospital->next_treatment,
                is_nurse ? 0 : AMBULANCE_RIDE);
    }
}

static void build(ls_builder *builder)
{
    uint32_t count = (uint32_t)ls_parameter_value(builder, "hospitals");
    uint32_t nurses = (uint32_t)ls_parameter_value(builder, "nurses");
    uint32_t doctors = (uint32_t)ls_parameter_value(builder, "doctors");
    uint32_t size = 3 + nurses + doctors;
    hospital *hospitals = ls_allocate_config(builder, count * sizeof *hospitals);
    ls_name_event(builder, NULL, WAKE, "wake");
    ls_name_event(builder, NULL, PATIENT, "patient");
    ls_name_event(builder, NULL, READY, "ready");
    for (uint32_t i = 0; hospitals != NULL && i < count; i++) {
        hospital *hospital = &hospitals[i];
        ls_lp_id door = ls_add_lp(builder, &door_type, hospital, "h%u/door", i);
        hospital->between = ls_parameter_value(builder, "between");
        hospital->triage = ls_add_lp(builder, &room_type, hospital, "h%u/triage", i);
        hospital->treatment = ls_add_lp(builder, &room_type, hospital, "h%u/treatment", i);
        hospital->next_treatment = (hospital->treatment + size) % (count * size);
        ls_link(builder, door, hospital->triage, 0);
        add_staff(builder, &nurse_type, hospital, i, nurses);
        add_staff(builder, &doctor_type, hospital, i, doctors);
    }
}

static const ls_model model = {"wards", "emergency rooms whose staff are LPs", parameters, 5256000,
                               build};
LS_PLUGIN(model);
