/* Calls every function of the first release's API. With WITH_MAIN it is a program. */
#include <lockstep/simulation.h>
#include <stdio.h>

typedef struct client {
    ls_timer timeout;
    double *waits;
    uint32_t answers;
} client;

static void ask(ls_lp *lp, client *self)
{
    double now = ls_now(lp);
    double thinking = ls_random_exponential(lp, *(const double *)ls_config(lp));
    thinking += ls_random_erlang(lp, 2, 1);
    thinking += ls_random_lognormal(lp, 1, 0.5);
    thinking += ls_random_triangular(lp, 0, 1, 3);
    ls_send(lp, 0, 0.25 + thinking, ls_random_below(lp, 2), &now, sizeof now);
    self->timeout = ls_timer_start(lp, 9, 2, NULL, 0);
}

static void start(ls_lp *lp, void *state)
{
    ask(lp, state);
}

static void hear(ls_lp *lp, void *state, const ls_event *event)
{
    client *self = state;
    if (event->sender == ls_self(lp)) {
        ls_log(lp, "is impatient");
        return;
    }
    self->waits = ls_resize(lp, self->waits, ++self->answers * sizeof *self->waits);
    if (self->waits == NULL || event->size != sizeof(double)) {
        ls_fail(lp, "cannot keep an answer");
        return;
    }
    self->waits[self->answers - 1] = ls_now(lp) - *(const double *)event->payload;
    ls_observe(lp, 0, self->waits[self->answers - 1]);
    ls_observe(lp, 1, ls_timer_cancel(lp, self->timeout));
    ask(lp, self);
}

static void finish(ls_lp *lp, void *state)
{
    (void)state;
    ls_log(lp, "%g answers in %g", (double)ls_observations(lp, 0), ls_observed_time(lp));
}

static bool is_urgent(const ls_event *event, void *argument)
{
    (void)argument;
    return event->type == 1;
}

static void serve(ls_lp *lp, void *state)
{
    (void)state;
    for (;;) {
        const ls_event *request = ls_receive(lp, is_urgent, NULL, 0.5);
        request = request != NULL ? request : ls_receive(lp, NULL, NULL, LS_FOREVER);
        ls_hold(lp, fabs(ls_random_normal(lp, 0.3, 0.1)));
        ls_send(lp, request->sender, 0.5 + ls_random_uniform(lp), 0, request->payload,
                request->size);
    }
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"wait", LS_TALLY}, {"in_time", LS_LEVEL}, {0}};
    static const ls_lp_type clients = {"client", sizeof(client), start, hear,
                                       finish,   metrics,        NULL};
    static const ls_lp_type server = {.name = "server", .process = serve};
    uint32_t count = (uint32_t)ls_parameter_value(builder, "clients");
    double *mean = ls_allocate_config(builder, sizeof *mean);
    if (mean == NULL || count == 0) {
        ls_reject(builder, "it needs a client");
        return;
    }
    *mean = ls_parameter_value(builder, "mean");
    if (count > 100)
        ls_warn(builder, "the server is overloaded");
    ls_add_lp(builder, &server, NULL, "%s", ls_parameter_text(builder, "name"));
    ls_lp_id first = ls_add_lps(builder, &clients, mean, "client", count);
    for (ls_lp_id id = first; id < first + count; id++)
        ls_link(builder, id, 0, 0.25);
    ls_link_all(builder, 0.5);
}

static const ls_parameter parameters[] = {{"clients", LS_WHOLE, "8", "how many", "", 0, 1000},
                                          {"mean", LS_REAL, "2", "of thinking", "time", 0, 0},
                                          {"name", LS_TEXT, "desk", "of the server", "", 0, 0},
                                          {0}};
static const ls_model model = {"every_call", "calls the whole API", parameters, 300, build};
LS_PLUGIN(model);

#ifdef WITH_MAIN
static void count_line(void *lines, double time, const char *lp, const char *text)
{
    (void)time, (void)lp, (void)text;
    ++*(int *)lines;
}

int main(void)
{
    int lines = 0;
    ls_simulation *simulation = ls_simulation_create(&model);
    ls_simulation_set(simulation, "backend", "cilk");
    ls_simulation_set(simulation, "parameter", "clients=5");
    ls_simulation_set_log(simulation, count_line, &lines);
    ls_status status = ls_simulation_run(simulation);
    printf("%d '%s' %s %u %llu %llx %d %a\n", status, ls_simulation_error(simulation),
           ls_simulation_stop_reason(simulation), ls_simulation_process(simulation),
           (unsigned long long)ls_simulation_events(simulation),
           (unsigned long long)ls_simulation_digest(simulation), lines,
           ls_simulation_statistic(simulation, "client3.wait", LS_STDDEV));
    ls_simulation_interrupt(simulation);
    ls_simulation_run(simulation);
    puts(ls_simulation_stop_reason(simulation));
    ls_simulation_destroy(simulation);
    return 0;
}
#endif
