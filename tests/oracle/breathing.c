/* Breathing Time Buckets and Breathing Time Warp, against courses worked out by hand. */
#include <string.h>

#include "tests/support/office.h"

static uint64_t counted(const run *run, const char *name)
{
    const protocol_counter_record *counter = settings_protocol(&run->settings)->counters;
    while (strcmp(counter->name, name) != 0)
        counter++;
    return run->outcome.protocol_counts[counter->slot];
}

/* Step 1: the clerk does all its ticks and holds ten reports, and the office holds its news.
 * Step 2: GST is at the news, which goes out with six reports.
 * Step 3: the news undoes four ticks, whose reports are withdrawn and made again.
 * Steps 4 and 5: those go out, and are read. Step 6 commits them. */
static void mail_waits_for_its_horizon_and_rollbacks_stay_at_home(void **state)
{
    (void)state;
    clerk.reports_news = true;
    run run = run_like_sequential(one_lp_at_a_time(&office, "breathing", "1000"));
    assert_int_equal(run.outcome.steps, 6);
    assert_int_equal(counted(&run, "horizons"), 4);
    assert_int_equal(counted(&run, "rollbacks"), 1);
    assert_int_equal(counted(&run, "undone_events"), 4);
    assert_int_equal(counted(&run, "held_mail"), 15);
    assert_int_equal(counted(&run, "withdrawn_mail"), 4);
    assert_int_equal(counted(&run, "risked_mail") + counted(&run, "anti_messages"), 0);
    run_free(&run);
}

/* Eight reports go at once, and the last two when six ticks are committed. So the four ticks that
 * are undone need anti-messages, and the office has by then read two of their reports. */
static void the_first_events_send_at_a_risk(void **state)
{
    (void)state;
    settings settings = one_lp_at_a_time(&office, "breathing", "1000");
    set_option(&settings, "--risk", "8");
    run run = run_like_sequential(settings);
    assert_int_equal(counted(&run, "held_mail"), 2);
    assert_int_equal(counted(&run, "risked_mail"), 15);
    assert_int_equal(counted(&run, "anti_messages"), 4);
    assert_int_equal(counted(&run, "undone_events"), 4 + 2);
    run_free(&run);
}

static settings small_phold(const char *protocol)
{
    static const char *const assignments[] = {"lps=8", "lookahead=0", "remote=0.2", NULL};
    settings settings = one_lp_at_a_time(built_in("phold"), protocol, "3");
    settings.assignments = assignments;
    settings.assignment_count = 3;
    settings.threshold = 4;
    settings.end = 300;
    set_option(&settings, "--cancellation", "aggressive");
    return settings;
}

static void with_no_bound_on_the_risk_it_is_time_warp(void **state)
{
    (void)state;
    run warped = run_like_sequential(small_phold("time-warp"));
    settings settings = small_phold("breathing");
    set_option(&settings, "--risk", "1000000");
    run risky = run_like_sequential(settings);
    assert_true(counted(&warped, "anti_messages") > 5);
    assert_int_equal(risky.outcome.steps, warped.outcome.steps);
    assert_int_equal(counted(&risky, "undone_events"), counted(&warped, "undone_events"));
    assert_int_equal(counted(&risky, "anti_messages"), counted(&warped, "anti_messages"));
    run_free(&warped);
    run_free(&risky);
}

static void time_warp_needs_no_more_supersteps(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 10; seed++) {
        settings sides[] = {small_phold("time-warp"), small_phold("breathing")};
        sides[0].seed = sides[1].seed = seed;
        run warped = run_like_sequential(sides[0]);
        run breathed = run_like_sequential(sides[1]);
        assert_in_range(warped.outcome.steps, 1, breathed.outcome.steps);
        run_free(&warped);
        run_free(&breathed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mail_waits_for_its_horizon_and_rollbacks_stay_at_home),
        cmocka_unit_test(the_first_events_send_at_a_risk),
        cmocka_unit_test(with_no_bound_on_the_risk_it_is_time_warp),
        cmocka_unit_test(time_warp_needs_no_more_supersteps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
