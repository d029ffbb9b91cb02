/* <lockstep/simulation.h>, as a program of the user's would call it. */
#include <lockstep/simulation.h>
#include <pthread.h>
#include <string.h>

#include "tests/support/chatter.h"
#include "tests/support/testing.h"

static ls_simulation *to_interrupt;

static void count_seconds(ls_lp *lp, void *state)
{
    (void)state;
    for (;;) {
        ls_hold(lp, *(const double *)ls_config(lp));
        ls_observe(lp, 0, ls_now(lp));
        if (to_interrupt != NULL)
            ls_simulation_interrupt(to_interrupt);
    }
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"time", LS_TALLY}, {"never", LS_TALLY}, {0}};
    static const ls_lp_type type = {.name = "clock", .process = count_seconds, .metrics = metrics};
    double *period = ls_allocate_config(builder, sizeof *period);
    if (period == NULL)
        return;
    *period = ls_parameter_value(builder, "period");
    if (*period > 100)
        ls_warn(builder, "%g is slow", *period);
    ls_add_lp(builder, &type, period, "%s", ls_parameter_text(builder, "name"));
    ls_add_lps(builder, &type, period, "spare", 11);
}

static const ls_parameter parameters[] = {
    {.name = "period", .fallback = "1"}, {.name = "name", .kind = LS_TEXT}, {0}};
static const ls_model model = {.name = "clocks", .parameters = parameters, .build = build};

static ls_simulation *create(const char *name, const char *end)
{
    ls_simulation *simulation = ls_simulation_create(&model);
    assert_int_equal(ls_simulation_set(simulation, "parameter", name), LS_OK);
    if (end != NULL)
        assert_int_equal(ls_simulation_set(simulation, "end", end), LS_OK);
    return simulation;
}

static void results_are_read_by_name_and_a_simulation_runs_again(void **state)
{
    (void)state;
    ls_simulation *simulation = create("name=big.ben", "5");
    assert_null(ls_simulation_stop_reason(simulation));
    assert_int_equal(ls_simulation_run(simulation), LS_OK);
    assert_string_equal(ls_simulation_stop_reason(simulation), "end-time");
    assert_int_equal(ls_simulation_events(simulation), 12 * 5);
    const double expected[] = {
        [LS_COUNT] = 5, [LS_MEAN] = 3, [LS_MIN] = 1, [LS_MAX] = 5, [LS_STDDEV] = sqrt(2.5)};
    for (ls_figure figure = LS_COUNT; figure <= LS_STDDEV; figure++)
        assert_near(ls_simulation_statistic(simulation, "big.ben.time", figure), expected[figure],
                    1e-12);
    assert_near(ls_simulation_statistic(simulation, "clock.time", LS_COUNT), 12 * 5, 0);
    assert_true(isnan(ls_simulation_statistic(simulation, "spare10.never", LS_MEAN)));
    assert_string_equal(ls_simulation_error(simulation), "");
    assert_true(isnan(ls_simulation_statistic(simulation, "spare10.tiem", LS_MEAN)));
    assert_contains(ls_simulation_error(simulation), "the nearest is 'time'");

    static log_text log;
    ls_simulation_set_log(simulation, append_to_log, &log);
    ls_simulation_set(simulation, "parameter", "period=200");
    assert_int_equal(ls_simulation_run(simulation), LS_OK);
    assert_int_equal(ls_simulation_events(simulation), 0);
    assert_string_equal(log.text, "0 warning: 200 is slow\n");
    ls_simulation_destroy(simulation);
}

static void assert_refused(ls_simulation *simulation, const char *message)
{
    assert_int_equal(ls_simulation_run(simulation), LS_BAD_INPUT);
    assert_contains(ls_simulation_error(simulation), message);
    ls_simulation_destroy(simulation);
}

static void bad_input_is_refused_with_its_cause(void **state)
{
    (void)state;
    assert_refused(create("name=a", NULL), "has no end time of its own");
    assert_refused(create("period=1", "1"), "parameter 'name' has no default");
    assert_refused(create("name=spare10", "1"), "two LPs are called 'spare10'");
    assert_refused(ls_simulation_create_for(&model, LS_API_VERSION + 1),
                   "built for version 2 of the API");
    assert_refused(ls_simulation_create(NULL), "a model needs a name");

    ls_simulation *simulation = create("name=a", "1");
    assert_int_equal(ls_simulation_set(simulation, "wokers", "2"), LS_BAD_INPUT);
    assert_int_equal(ls_simulation_set(simulation, "workers", "2"), LS_OK);
    assert_refused(simulation, "the nearest is '--workers'");
    simulation = create("name=a", "1");
    ls_simulation_set(simulation, "backend", "bsp");
    assert_refused(simulation, "start this program with mpirun");
}

static void an_interrupt_stops_one_run_only(void **state)
{
    (void)state;
    ls_simulation *simulation = to_interrupt = create("name=a", "1e15");
    assert_int_equal(ls_simulation_run(simulation), LS_OK);
    assert_string_equal(ls_simulation_stop_reason(simulation), "interrupted");
    to_interrupt = NULL;
    ls_simulation_set(simulation, "end", "1e4");
    assert_int_equal(ls_simulation_run(simulation), LS_OK);
    assert_int_equal(ls_simulation_events(simulation), 120000);
    ls_simulation_destroy(simulation);
}

static void *run_on_thread(void *simulation)
{
    ls_simulation_run(simulation);
    return NULL;
}

static void simulations_run_side_by_side(void **state)
{
    (void)state;
    const char *names[] = {"sequential", "posix", "active", "cilk"};
    ls_simulation *simulations[COUNT_OF(names)];
    pthread_t threads[COUNT_OF(names)];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        simulations[i] = ls_simulation_create(&chatter_model);
        ls_simulation_set(simulations[i], "backend", names[i]);
        assert_int_equal(pthread_create(&threads[i], NULL, run_on_thread, simulations[i]), 0);
    }
    settings settings = settings_for(&chatter_model, "sequential", NULL);
    run alone = must_run(&settings);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        pthread_join(threads[i], NULL);
        assert_int_equal(ls_simulation_digest(simulations[i]), alone.outcome.digest);
        ls_simulation_destroy(simulations[i]);
    }
    run_free(&alone);
}

static void simulations_take_turns_at_metis(void **state)
{
    (void)state;
    ls_simulation *simulations[4];
    pthread_t threads[COUNT_OF(simulations)];
    for (size_t i = 0; i < COUNT_OF(simulations); i++) {
        simulations[i] = ls_simulation_create(built_in("factory"));
        ls_simulation_set(simulations[i], "mapping", "metis");
        ls_simulation_set(simulations[i], "threshold", "100");
        ls_simulation_set(simulations[i], "backend", "cilk");
        ls_simulation_set(simulations[i], "end", "1");
        assert_int_equal(pthread_create(&threads[i], NULL, run_on_thread, simulations[i]), 0);
    }
    for (size_t i = 0; i < COUNT_OF(simulations); i++) {
        pthread_join(threads[i], NULL);
        assert_non_null(ls_simulation_stop_reason(simulations[i]));
        ls_simulation_destroy(simulations[i]);
    }
    struct sigaction action;
    sigaction(SIGTERM, NULL, &action);
    assert_ptr_equal(action.sa_handler, SIG_DFL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_are_read_by_name_and_a_simulation_runs_again),
        cmocka_unit_test(bad_input_is_refused_with_its_cause),
        cmocka_unit_test(an_interrupt_stops_one_run_only),
        cmocka_unit_test(simulations_run_side_by_side),
        cmocka_unit_test(simulations_take_turns_at_metis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
