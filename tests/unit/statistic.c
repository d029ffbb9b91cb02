#include "tests/support/testing.h"

static void a_tally_has_the_textbook_mean_and_deviation(void **state)
{
    (void)state;
    static const double values[] = {2, 4, 4, 4, 5, 5, 7, 9};
    const double offset = 1e9; /* would ruin a plain sum of squares */
    statistic whole = {0};
    statistic parts[2] = {{0}};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        statistic_add(&whole, offset + values[i], 1);
        statistic_add(&parts[i >= 3], offset + values[i], 1);
    }
    statistic_merge(&parts[0], &parts[1]);
    const statistic *results[] = {&whole, &parts[0]};
    for (size_t i = 0; i < COUNT_OF(results); i++) {
        assert_int_equal(results[i]->count, 8);
        assert_near(results[i]->mean, offset + 5, 1e-6);
        assert_near(results[i]->min, offset + 2, 0);
        assert_near(results[i]->max, offset + 9, 0);
        assert_near(statistic_deviation(results[i], false), sqrt(32.0 / 7), 1e-6);
    }
}

static void a_level_counts_by_time_from_the_warm_up_on(void **state)
{
    (void)state;
    const double warmup = 4;
    statistic level = {0};
    statistic_set_level(&level, 50, 1, warmup); /* gone before the warm-up ends */
    statistic_set_level(&level, 1, 2, warmup);  /* counts from 4 to 7 */
    statistic_set_level(&level, 99, 7, warmup); /* holds for no time */
    statistic_set_level(&level, 5, 7, warmup);  /* counts from 7 to 8 */
    statistic_set_level(&level, 0, 8, warmup);
    assert_near(level.mean, 2, 1e-15);
    assert_near(level.min, 1, 0);
    assert_near(level.max, 5, 0);
    assert_near(statistic_deviation(&level, true), sqrt(3), 1e-15);
}

static void tick(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    (void)event;
    ls_observe(lp, 0, ls_now(lp));
    ls_observe(lp, 1, ls_now(lp));
    if (ls_now(lp) < 4)
        ls_send(lp, ls_self(lp), 1, 0, NULL, 0);
}

static void start(ls_lp *lp, void *state)
{
    tick(lp, state, NULL);
}

static void build(ls_builder *builder)
{
    static const ls_metric metrics[] = {{"tally", LS_TALLY}, {"level", LS_LEVEL}, {0}};
    static const ls_lp_type type = {"clock", 0, start, tick, NULL, metrics};
    ls_add_lp(builder, &type, NULL, "clock");
}

/* Both see 0, 1, 2, 3, 4 at those times, and then nothing happens until the end at 10. */
static void a_run_drops_the_warm_up_and_closes_levels_at_the_end_time(void **state)
{
    (void)state;
    ls_model model = {"clock", "", NULL, 10, build};
    settings settings = settings_for(&model, "posix", NULL);
    settings.warmup = 2;
    run run = must_run(&settings);
    assert_int_equal(run.outcome.stop, STOP_NO_EVENTS);
    assert_int_equal(statistic_of(&run, "clock", "tally")->count, 2);
    assert_near(statistic_of(&run, "clock", "tally")->mean, 3.5, 0);
    assert_near(statistic_of(&run, "clock", "level")->mean, (2 + 3 + 6 * 4) / 8.0, 1e-15);
    run_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tally_has_the_textbook_mean_and_deviation),
        cmocka_unit_test(a_level_counts_by_time_from_the_warm_up_on),
        cmocka_unit_test(a_run_drops_the_warm_up_and_closes_levels_at_the_end_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
