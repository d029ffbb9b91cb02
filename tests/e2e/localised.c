/* A program that sets the user's locale, and then runs a model with the library. */
#include <locale.h>
#include <lockstep/simulation.h>
#include <stdio.h>

static void start(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), *(const double *)ls_config(lp), 0, NULL, 0);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state, (void)event;
    ls_log(lp, "%g", ls_now(lp));
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {.name = "timer", .init = start, .event = handle};
    static double delay;
    delay = ls_parameter_value(builder, "delay");
    ls_add_lps(builder, &type, &delay, "timer", 2);
}

static void print(void *unused, double time, const char *lp, const char *text)
{
    (void)unused, (void)lp;
    printf("%s at %g\n", text, time);
}

int main(void)
{
    static const ls_parameter parameters[] = {{.name = "delay", .fallback = "2.5"}, {0}};
    static const ls_model model = {"timers", NULL, parameters, 1, build};
    ls_simulation *simulation = ls_simulation_create(&model);
    if (simulation == NULL || setlocale(LC_ALL, "") == NULL)
        return 1;
    printf("%g before\n", 0.5);
    ls_simulation_set(simulation, "end", "2.75");
    ls_simulation_set(simulation, "workers", "2");
    ls_simulation_set_log(simulation, print, NULL);
    ls_status status = ls_simulation_run(simulation);
    printf("%g after\n", 0.5);
    ls_simulation_destroy(simulation);
    return (int)status;
}
