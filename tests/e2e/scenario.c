/* The scenario of scenario.py: jobs that each do one thing, as a generator of numbers decides. */
#include <lockstep/model.h>

enum {
    JOB = 1,
    SLEEPER
};
enum {
    CLERKS,
    MACHINES,
    SHELF,
    TANK
};
enum {
    JOBS = 1500
};

typedef struct job {
    int number, kind, priority;
    double length, patience;
} job;

static int draw(uint32_t *seed, int count)
{
    *seed = *seed * 1664525 + 1013904223;
    return (int)((*seed >> 8) % (uint32_t)count);
}

/* Exact in binary, and so fine that no two things fall at one time by chance. */
static double draw_time(uint32_t *seed, double most)
{
    return most * (1 + draw(seed, 1 << 24)) / (1 << 24);
}

static void queue_for_clerk(ls_lp *lp, const job *job)
{
    if (!ls_acquire(lp, CLERKS, job->priority, job->patience)) {
        ls_log(lp, "%d reneges", job->number);
        return;
    }
    ls_log(lp, "%d has a clerk", job->number);
    ls_hold(lp, job->length);
    ls_release(lp, CLERKS);
}

static void use_machine(ls_lp *lp, const job *job)
{
    for (double left = job->length / 2;;) {
        ls_preempt(lp, MACHINES, job->priority, LS_FOREVER);
        ls_log(lp, "%d has a machine", job->number);
        double began = ls_now(lp);
        ls_hold(lp, left);
        if (ls_interruption(lp) == 0)
            break;
        left -= ls_now(lp) - began;
        ls_log(lp, "%d is preempted", job->number);
    }
    ls_release(lp, MACHINES);
}

static void use_store(ls_lp *lp, const job *job)
{
    int item = job->number;
    bool is_done = job->kind == 2   ? ls_put(lp, SHELF, 1, &item, job->patience)
                   : job->kind == 3 ? ls_get(lp, SHELF, 1, &item, job->patience)
                   : job->kind == 4 ? ls_put(lp, TANK, 1 + job->priority, NULL, LS_FOREVER)
                                    : ls_get(lp, TANK, 1 + job->priority, NULL, LS_FOREVER);
    ls_log(lp, "%d moves %d", job->number, is_done ? item : -1);
}

static void sleep_a_while(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    const job *job = event->payload;
    ls_hold(lp, job->length);
    ls_log(lp, "%d-child wakes for %d", job->number, ls_interruption(lp));
    ls_hold(lp, job->length / 4);
}

static void mind_child(ls_lp *lp, const job *job)
{
    ls_process child = ls_start(lp, SLEEPER, job, sizeof *job);
    if (!ls_join(lp, child, job->patience))
        ls_interrupt(lp, child, 1 + job->priority);
    ls_join(lp, child, LS_FOREVER);
    ls_log(lp, "%d has joined", job->number);
}

static bool enough_are_done(ls_lp *lp, void *done, void *enough)
{
    (void)lp;
    return *(int *)done >= *(int *)enough;
}

static void do_job(ls_lp *lp, void *state, const ls_event *event)
{
    const job *job = event->payload;
    int *done = state;
    int enough = *done + 3 * job->priority;
    if (job->kind == 0)
        queue_for_clerk(lp, job);
    else if (job->kind == 1)
        use_machine(lp, job);
    else if (job->kind < 6)
        use_store(lp, job);
    else if (job->kind == 6)
        mind_child(lp, job);
    else
        ls_wait_until(lp, enough_are_done, &enough, LS_FOREVER);
    ls_hold(lp, job->length / 8);
    ls_log(lp, "%d is done as number %d", job->number, ++*done);
}

static void start_jobs(ls_lp *lp, void *state)
{
    (void)state;
    uint32_t seed = *(const uint32_t *)ls_config(lp);
    for (int number = 0; number < JOBS; number++) {
        job job = {.number = number, .kind = draw(&seed, 8)};
        job.priority = draw(&seed, 3);
        job.length = draw_time(&seed, 32);
        job.patience = draw_time(&seed, 16);
        ls_start(lp, JOB, &job, sizeof job);
        ls_hold(lp, draw_time(&seed, 1));
    }
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {
        .name = "works", .state_size = sizeof(int), .process = start_jobs};
    uint32_t *seed = ls_allocate_config(builder, sizeof *seed);
    if (seed == NULL)
        return;
    *seed = (uint32_t)ls_parameter_value(builder, "variant");
    ls_add_lp(builder, &type, seed, "works");
    ls_add_process(builder, JOB, "job", do_job);
    ls_add_process(builder, SLEEPER, "sleeper", sleep_a_while);
    ls_add_resource(builder, "clerks", 3);
    ls_add_resource(builder, "machines", 3);
    ls_add_store(builder, "shelf", 2, sizeof(int));
    ls_add_store(builder, "tank", 6, 0);
}

static const ls_parameter parameters[] = {{"variant", LS_WHOLE, "1", "its seed", "", 0, 1e9}, {0}};
static const ls_model model = {"scenario", "jobs that share things", parameters, LS_FOREVER, build};
LS_PLUGIN(model);
