/* The factory against queueing theory. In continuous time its lines are Jackson networks. */
#include "tests/support/testing.h"

static run run_factory(const char *const *assignments, double warmup, double end)
{
    settings settings = settings_for(built_in("factory"), "sequential", assignments);
    settings.warmup = warmup;
    settings.end = end;
    return must_run(&settings);
}

static double mean_of(const run *run, const char *lp, const char *metric)
{
    return statistic_of(run, lp, metric)->mean;
}

static void stations_agree_with_the_traffic_equations(void **state)
{
    (void)state;
    run run = run_factory((const char *[]){"tick=0", "lines=2", "stations=2", "rework=0.2",
                                           "process=5", "assemblers=3", "testers=5", NULL},
                          5000, 1e6);
    /* A part visits each station 1 / (1 - rework) times. */
    double visits = 0.1 / (1 - 0.2);
    static const char *const processing[] = {"line0/process0", "line0/process1", "line1/process1"};
    for (size_t i = 0; i < COUNT_OF(processing); i++) {
        double load = visits * 5;
        assert_near(mean_of(&run, processing[i], "utilization"), load, 0.01);
        assert_near(mean_of(&run, processing[i], "jobs"), load / (1 - load), 0.1);
        assert_near(mean_of(&run, processing[i], "sojourn"), 5 / (1 - load), 0.7);
        assert_near(mean_of(&run, processing[i], "wait"), 5 * load / (1 - load), 0.7);
    }
    assert_near(mean_of(&run, "line1/control0", "utilization"), visits * 3, 0.01);
    assert_near(mean_of(&run, "assemble2", "utilization"), 0.1 / 3 * 20, 0.02);
    assert_near(mean_of(&run, "test4", "utilization"), 0.1 / 5 * 20, 0.02);
    assert_near(mean_of(&run, "sink", "throughput"), 0.1, 0.002);
    run_free(&run);
}

/* With one line a join never waits, so the whole factory is a Jackson network. */
static void cycle_time_is_the_sum_of_the_sojourns_on_the_way(void **state)
{
    (void)state;
    run run = run_factory((const char *[]){"tick=0", "lines=1", "stations=3", NULL}, 5000, 1e6);
    double line = 3 * (1 / 0.9) * (6 / (1 - 6 / 9.0) + 3 / (1 - 3 / 9.0));
    double rest = 2 * 20 / (1 - 0.5);
    assert_near(mean_of(&run, "sink", "cycle_time"), line + rest, 4);
    run_free(&run);
}

/* Means this small make every service exactly one tick, and no part is ever born. */
static void preloaded_parts_flow_through_as_worked_out_by_hand(void **state)
{
    (void)state;
    run run = run_factory((const char *[]){"lines=2", "stations=1", "assemblers=1", "testers=1",
                                           "preload=3", "rework=0", "arrival=1e12", "process=1e-9",
                                           "control=1e-9", "assemble=1e-9", "test=1e-9", NULL},
                          0, 10);
    const statistic *cycle = statistic_of(&run, "sink", "cycle_time");
    assert_int_equal(cycle->count, 3); /* six parts make three products, at times 4, 5 and 6 */
    assert_near(cycle->min, 4, 0);
    assert_near(cycle->max, 6, 0);
    assert_near(mean_of(&run, "sink", "throughput"), 0.3, 1e-15);
    assert_near(mean_of(&run, "line1/process0", "utilization"), 0.3, 1e-15);
    assert_near(mean_of(&run, "line1/process0", "jobs"), (3 + 2 + 1) / 10.0, 1e-15);
    assert_near(mean_of(&run, "line1/process0", "wait"), (0 + 1 + 2) / 3.0, 1e-15);
    run_free(&run);
}

static void the_default_factory_has_3045_lps(void **state)
{
    (void)state;
    run run = run_factory(NULL, 0, 1);
    assert_int_equal(run.network.lp_count, 3045);
    run_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stations_agree_with_the_traffic_equations),
        cmocka_unit_test(cycle_time_is_the_sum_of_the_sojourns_on_the_way),
        cmocka_unit_test(preloaded_parts_flow_through_as_worked_out_by_hand),
        cmocka_unit_test(the_default_factory_has_3045_lps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
