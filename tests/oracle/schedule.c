/* Lock-step schedules worked out by hand from Figure 1 of Lim et al. */
#include <string.h>

#include "core/protocols/protocols.h"
#include "tests/support/script.h"

static settings safe_time(const script *script, uint32_t threshold)
{
    settings settings = settings_for(script_model(script), "cilk", NULL);
    settings.protocol = pick(protocols, "safe-time");
    settings.threshold = threshold;
    return settings;
}

/* In one cluster, and with a cluster for each LP. */
static void assert_schedule(const script *script, const char *expected)
{
    settings together = safe_time(script, script->lp_count);
    settings apart = safe_time(script, 1);
    assert_string_equal(script_schedule(&together), expected);
    assert_string_equal(script_schedule(&apart), expected);
}

/* A and B have no inputs, so their InClock is infinite and they run through at once. Their mail
 * sets C's link clocks to 4 and 3, so C may go to 3, beyond GST, but must leave x@4 to GST. D's one
 * link follows C, so D takes all that C sent as soon as it arrives. */
static void link_clocks_make_events_beyond_gst_safe(void **state)
{
    (void)state;
    script script = {4, (script_link[]){{'A', 'C', 0}, {'B', 'C', 0}, {'C', 'D', 0}, {0}},
                     (script_rule[]){{'A', 0, 'A', 1, 't'},
                                     {'A', 0, 'A', 4, 't'},
                                     {'A', 't', 'C', 0, 'x'},
                                     {'B', 0, 'B', 3, 't'},
                                     {'B', 't', 'C', 0, 'y'},
                                     {'C', 'x', 'D', 0, 'z'},
                                     {'C', 'y', 'D', 0, 'z'},
                                     {0}}};
    assert_schedule(&script, "1/0: At@1 At@4 Bt@3\n"
                             "1/1: Cx@1 Cy@3\n"
                             "1/2: Dz@1 Dz@3\n"
                             "4/1: Cx@4\n"
                             "4/2: Dz@4\n"
                             "no-events");
}

/* Neither link clock is ever ahead of the receiver's timer, so only GST moves the cycle on. */
static void a_cycle_advances_by_gst_alone(void **state)
{
    (void)state;
    script script = {2, (script_link[]){{'A', 'B', 0}, {'B', 'A', 0}, {0}},
                     (script_rule[]){{'A', 0, 'A', 2, 't'},
                                     {'B', 0, 'B', 2, 't'},
                                     {'B', 0, 'B', 5, 'u'},
                                     {'A', 't', 'B', 0, 'x'},
                                     {'B', 'x', 'A', 0, 'y'},
                                     {0}}};
    assert_schedule(&script, "2/0: At@2 Bt@2\n"
                             "2/1: Bx@2\n"
                             "2/2: Ay@2\n"
                             "5/0: Bu@5\n"
                             "no-events");
}

/* B's clock starts at the lookahead, 2, and A's send at 1 makes it 3. That lets p and then q go.
 * But r@3 must wait, since A could still send something for time 3 that sorts before it. */
static void a_delayed_send_promises_its_send_time_plus_lookahead_strictly(void **state)
{
    (void)state;
    script script = {2, (script_link[]){{'A', 'B', 2}, {0}},
                     (script_rule[]){{'A', 0, 'A', 1, 't'},
                                     {'A', 't', 'B', 9, 'x'},
                                     {'B', 0, 'B', 1.5, 'p'},
                                     {'B', 0, 'B', 2.5, 'q'},
                                     {'B', 0, 'B', 3, 'r'},
                                     {0}}};
    assert_schedule(&script, "1/0: At@1 Bp@1.5\n"
                             "2.5/0: Bq@2.5\n"
                             "3/0: Br@3\n"
                             "10/0: Bx@10\n"
                             "no-events");
}

/* At time 1, C sees depth 0 before depth 1, then A before B, then each sender's own order. The
 * delay of e is too small to change the time, so it counts as none. */
static void simultaneous_events_go_by_depth_then_sender_then_send_count(void **state)
{
    (void)state;
    script script = {3, (script_link[]){{'A', 'C', 0}, {'B', 'C', 0}, {0}},
                     (script_rule[]){{'B', 0, 'C', 1, 'c'},
                                     {'B', 0, 'C', 1, 'd'},
                                     {'A', 0, 'A', 1, 't'},
                                     {'A', 0, 'C', 1, 'b'},
                                     {'A', 0, 'C', 1, 'a'},
                                     {'A', 't', 'C', 1e-30, 'e'},
                                     {0}}};
    settings settings = settings_for(script_model(&script), "sequential", NULL);
    assert_string_equal(script_schedule(&settings),
                        "1/0: At@1 Cb@1 Ca@1 Cc@1 Cd@1 Ce@1\nno-events");
}

static void events_at_the_end_time_run_and_later_ones_do_not(void **state)
{
    (void)state;
    script script = {1, (script_link[]){{0}},
                     (script_rule[]){{'A', 0, 'A', 50, 't'}, {'A', 't', 'A', 50, 't'}, {0}}};
    assert_schedule(&script, "50/0: At@50 At@100\nend-time");
}

/* A could run to the end in the first step. It stops 64 events beyond GST, and stays stopped until
 * GST, which B holds back, has caught up. */
static void an_lp_with_no_inputs_runs_only_so_far_ahead(void **state)
{
    (void)state;
    script script = {3, (script_link[]){{'C', 'B', 0}, {0}},
                     (script_rule[]){{'A', 0, 'A', 1, 't'},
                                     {'A', 't', 'A', 1, 't'},
                                     {'B', 0, 'B', 30, 'u'},
                                     {'B', 'u', 'B', 30, 'u'},
                                     {0}}};
    settings settings = safe_time(&script, 1);
    const char *schedule = script_schedule(&settings);
    assert_contains(schedule, "At@64 At@65\n30/0: Bu@30\n60/0: Bu@60\n66/0: At@66 At@67");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(link_clocks_make_events_beyond_gst_safe),
        cmocka_unit_test(a_cycle_advances_by_gst_alone),
        cmocka_unit_test(a_delayed_send_promises_its_send_time_plus_lookahead_strictly),
        cmocka_unit_test(simultaneous_events_go_by_depth_then_sender_then_send_count),
        cmocka_unit_test(events_at_the_end_time_run_and_later_ones_do_not),
        cmocka_unit_test(an_lp_with_no_inputs_runs_only_so_far_ahead),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
