/* Time Warp, against rollbacks worked out by hand, and its bounds. */
#include "core/engine/queue/event_queue.h"
#include "core/protocols/protocols.h"
#include "tests/support/chatter.h"
#include "tests/support/office.h"

static settings in_supersteps(const ls_model *model, const char *optimism, const char *cancellation)
{
    settings settings = one_lp_at_a_time(model, "time-warp", optimism);
    set_option(&settings, "--cancellation", cancellation);
    return settings;
}

/* In step 1 the clerk does all its ticks, and in step 2 the office reads all the reports. So the
 * news undoes four ticks, and their anti-messages four reports. */
static void rollbacks_are_as_worked_out(void **state)
{
    (void)state;
    static const struct {
        const char *cancellation;
        bool reports_news;
        const char *save_every;
        uint64_t rollbacks, undone, antis, hits, coasted;
    } cases[] = {
        {"aggressive", false, "1", 2, 8, 4, 0, 0},
        {"lazy", false, "1", 1, 4, 0, 4, 0},
        {"lazy", true, "1", 2, 8, 4, 0, 0},
        /* The clerk coasts through ticks 5 and 6, and the office through reports 4 to 6. */
        {"aggressive", true, "4", 2, 8, 4, 0, 5},
    };
    clerk.needs_news_at = 0;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        settings settings = in_supersteps(&office, "1000", cases[i].cancellation);
        set_option(&settings, "--save-every", cases[i].save_every);
        clerk.reports_news = cases[i].reports_news;
        run run = run_like_sequential(settings);
        const uint64_t *counts = run.outcome.protocol_counts;
        assert_int_equal(counts[ROLLBACKS], cases[i].rollbacks);
        assert_int_equal(counts[UNDONE_EVENTS], cases[i].undone);
        assert_int_equal(counts[ANTI_MESSAGES], cases[i].antis);
        assert_int_equal(counts[LAZY_HITS], cases[i].hits);
        assert_int_equal(counts[COASTED_EVENTS], cases[i].coasted);
        run_free(&run);
    }
}

static void no_optimism_undoes_nothing(void **state)
{
    (void)state;
    run run = run_like_sequential(in_supersteps(&office, "0", "auto"));
    assert_int_equal(run.outcome.protocol_counts[ROLLBACKS], 0);
    run_free(&run);
}

static void an_error_counts_only_if_its_event_stands(void **state)
{
    (void)state;
    settings settings = in_supersteps(&office, "1000", "aggressive");
    set_option(&settings, "--save-every", "3");
    clerk.needs_news_at = 8;
    run run = run_like_sequential(settings);
    assert_int_equal(run.outcome.protocol_counts[UNDONE_EVENTS],
                     4); /* ticks 7 and 8, and their reports */
    run_free(&run);

    failure failure;
    clerk.needs_news_at = 6;
    assert_int_equal(try_run(&run, &settings, &failure), STATUS_FAILED);
    assert_string_equal(failure.message, "LP 'desk0' at time 6: has no news");
    run_free(&run);
}

/* LP 0, if it runs before LP 1 has warned it, sends an event for after the end. */
static void waver(ls_lp *lp, void *state, const ls_event *event)
{
    bool *is_warned = state;
    if (ls_self(lp) == 1)
        ls_send(lp, 0, 0.5, NEWS, NULL, 0);
    else if (event->type == NEWS)
        *is_warned = true;
    else if (!*is_warned)
        ls_send(lp, 1, 50, REPORT, NULL, 0);
}

static void start_wavering(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), 2 - ls_self(lp), TICK, NULL, 0);
}

static void build_waverers(ls_builder *builder)
{
    static const ls_lp_type type = {"waverer", sizeof(bool), start_wavering, .event = waver};
    ls_add_lps(builder, &type, NULL, "waverer", 2);
    ls_link_all(builder, 0);
}

static void a_cancelled_event_beyond_the_end_does_not_count_as_left(void **state)
{
    (void)state;
    static const ls_model model = {"waverers", "", NULL, 10, build_waverers};
    for (const choice *const *way = settings_option("--cancellation")->choices; *way != NULL;
         way++) {
        run run = run_like_sequential(in_supersteps(&model, "1000", (*way)->name));
        assert_int_equal(run.outcome.stop, STOP_NO_EVENTS);
        assert_int_equal(run.outcome.protocol_counts[ANTI_MESSAGES], 1);
        run_free(&run);
    }
}

/* LP 0's tick, run too early, serves a ball. Each LP returns only the first ball that it sees, but
 * forgets that one when it is cancelled. So the ball can fly for ever, an anti-message behind it.
 */
static double flight;

static void play(ls_lp *lp, void *state, const ls_event *event)
{
    bool *is_done = state;
    if (ls_self(lp) == 1 && event->type == TICK) {
        ls_send(lp, 0, 0.5, NEWS, NULL, 0);
        return;
    }
    bool *has_seen = &is_done[event->type == REPORT];
    if (event->type != NEWS && !*has_seen)
        ls_send(lp, 1 - ls_self(lp), flight, REPORT, NULL, 0);
    *has_seen = true;
}

static void build_players(ls_builder *builder)
{
    static const ls_lp_type type = {"player", 2 * sizeof(bool), start_wavering, .event = play};
    ls_add_lps(builder, &type, NULL, "player", 2);
    ls_link_all(builder, 0);
}

static void an_anti_message_catches_up_with_what_it_chases(void **state)
{
    (void)state;
    static const ls_model model = {"players", "", NULL, 10, build_players};
    for (size_t i = 0; i < 4; i++) {
        flight = i < 2 ? 0 : 1e-5;
        run run = run_like_sequential(in_supersteps(&model, "1000", i % 2 ? "lazy" : "aggressive"));
        assert_in_range(run.outcome.protocol_counts[ANTI_MESSAGES], 3, 30);
        run_free(&run);
    }
}

/* The same on a ring, while the news that the serve was wrong takes LEAD hops to come. */
enum {
    RING = 50,
    LEAD = 30
};

static void pass_on(ls_lp *lp, void *state, const ls_event *event)
{
    bool *has_seen = (bool *)state + (event->type == REPORT);
    ls_lp_id self = ls_self(lp);
    if (self >= RING)
        ls_send(lp, (self + 1) % (RING + LEAD), 0.01, NEWS, NULL, 0);
    else if (event->type != NEWS && !*has_seen)
        ls_send(lp, (self + 1) % RING, flight, REPORT, NULL, 0);
    *has_seen = true;
}

static void start_passing(ls_lp *lp, void *state)
{
    (void)state;
    if (ls_self(lp) % RING == 0)
        ls_send(lp, ls_self(lp), ls_self(lp) == 0 ? 2 : 1, TICK, NULL, 0);
}

static void build_ring(ls_builder *builder)
{
    static const ls_lp_type type = {"passer", 2 * sizeof(bool), start_passing, .event = pass_on};
    ls_add_lps(builder, &type, NULL, "passer", RING + LEAD);
    ls_link_all(builder, 0);
}

/* The ball flies on for the 8 steps before the pause, and no further. */
static void one_pause_ends_a_chase_however_long_its_lead(void **state)
{
    (void)state;
    static const ls_model model = {"passers", "", NULL, 10, build_ring};
    for (size_t i = 0; i < 2; i++) {
        flight = i == 0 ? 0 : 1e-5;
        run run = run_like_sequential(in_supersteps(&model, "1000", "aggressive"));
        assert_in_range(run.outcome.protocol_counts[ANTI_MESSAGES], LEAD, LEAD + 10);
        run_free(&run);
    }
}

static void a_model_with_processes_is_refused_before_it_runs(void **state)
{
    (void)state;
    settings settings = in_supersteps(&chatter_model, "auto", "auto");
    run run;
    failure failure;
    assert_int_equal(run_prepare(&run, &settings, &failure), STATUS_BAD_INPUT);
    assert_contains(failure.message, "cannot roll back LP 'client0', which is a process");
    run_free(&run);
}

static settings small_phold(const char *backend, const char *optimism)
{
    static const char *const assignments[] = {"lps=16", "lookahead=0", "remote=1", NULL};
    settings settings = settings_for(built_in("phold"), backend, assignments);
    settings.protocol = pick(protocols, "time-warp");
    settings.workers = 1;
    settings.threshold = 4;
    set_option(&settings, "--optimism", optimism);
    settings.end = 1000;
    return settings;
}

static double waste_of(settings settings)
{
    run run = run_like_sequential(settings);
    double waste = (double)run.outcome.protocol_counts[UNDONE_EVENTS] / (double)run.outcome.events;
    run_free(&run);
    return waste;
}

static void the_tuned_window_keeps_rollback_from_thrashing(void **state)
{
    (void)state;
    assert_true(waste_of(small_phold("cilk", "1e9")) > 1);
    assert_near(waste_of(small_phold("cilk", "auto")), 0.3, 0.25);
}

/* An LP of much state, which nothing disturbs. */
static void start_ticking(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), 1, TICK, NULL, 0);
}

static void tick(ls_lp *lp, void *state, const ls_event *event)
{
    (void)event;
    start_ticking(lp, state);
}

static void build_giant(ls_builder *builder)
{
    static const ls_lp_type type = {"giant", 1 << 18, start_ticking, .event = tick};
    ls_add_lp(builder, &type, NULL, "giant");
}

static void a_large_state_is_saved_seldom(void **state)
{
    (void)state;
    static const ls_model model = {"giant", "", NULL, 10000, build_giant};
    run run = run_like_sequential(in_supersteps(&model, "auto", "auto"));
    assert_in_range(run.outcome.protocol_counts[SAVED_STATES], 3, 20);
    run_free(&run);
}

/* What the next three models share: LP 0 does as `act` says, and LP 1 sends it NEWS at times
 * 0.5, 1.5 and so on, after its own cluster's turn. */
static void (*act)(ls_lp *lp, uint64_t *state, const ls_event *event);
static uint32_t first_events;

static void start_pair(ls_lp *lp, void *state)
{
    (void)state;
    for (uint32_t i = 0; i < (ls_self(lp) == 0 ? first_events : 1); i++)
        ls_send(lp, ls_self(lp), ls_self(lp) == 0 ? 1 : 0.5, TICK, NULL, 0);
}

static void handle_in_pair(ls_lp *lp, void *state, const ls_event *event)
{
    if (ls_self(lp) == 0) {
        act(lp, state, event);
        return;
    }
    ls_send(lp, 0, 0, NEWS, NULL, 0);
    ls_send(lp, 1, 1, TICK, NULL, 0);
}

static void build_pair(ls_builder *builder)
{
    static const ls_lp_type type = {"one", 800, start_pair, .event = handle_in_pair};
    ls_add_lps(builder, &type, NULL, "lp", 2);
    ls_link_all(builder, 0);
}

static const ls_model pair = {"pair", "", NULL, 3000, build_pair};

/* Run too early, a tick sets an alarm for long after the end. */
static void raise_false_alarms(ls_lp *lp, uint64_t *news, const ls_event *event)
{
    *news += event->type == NEWS;
    if (event->type == TICK && (double)*news < ls_now(lp))
        ls_send(lp, 0, 1e9, REPORT, (char[4000]){0}, 4000);
    if (event->type == TICK)
        ls_send(lp, 0, 1, TICK, NULL, 0);
}

static void cancelled_events_do_not_pile_up(void **state)
{
    (void)state;
    act = raise_false_alarms;
    first_events = 1;
    settings settings = in_supersteps(&pair, "5", "aggressive");
    run run;
    failure failure;
    simulation *simulation = NULL;
    static monitor quiet;
    assert_int_equal(run_prepare(&run, &settings, &failure), STATUS_OK);
    assert_int_equal(simulation_create(&simulation, &run.network, &run.mapping, &run.settings,
                                       &run.layout, &quiet, &failure),
                     STATUS_OK);
    assert_int_equal(settings_backend(&settings)->run(simulation, &failure), STATUS_OK);
    assert_true(simulation->workers[0].probe.protocol.span.counts[CANCELLED_EVENTS] > 3000);
    assert_true(event_queue_count(simulation->clusters[0].queue) < 600);
    simulation_destroy(simulation);
    run_free(&run);
    run = run_like_sequential(settings);
    run_free(&run);
}

static void count_up(ls_lp *lp, uint64_t *count, const ls_event *event)
{
    (void)lp, (void)event;
    ++*count;
}

static void a_crowd_of_simultaneous_events_shares_checkpoints(void **state)
{
    (void)state;
    act = count_up;
    first_events = 30000;
    settings settings = in_supersteps(&pair, "auto", "auto");
    settings.end = 5;
    run run = run_like_sequential(settings);
    assert_true(run.outcome.protocol_counts[SAVED_STATES] < 3000);
    run_free(&run);
}

static void fail_when_replayed(ls_lp *lp, uint64_t *count, const ls_event *event)
{
    (void)count;
    if (cluster_of(lp)->speculation.is_replaying)
        ls_fail(lp, "has seen this before");
    if (event->type == TICK)
        ls_send(lp, 0, 1, TICK, NULL, 0);
}

static void a_failure_while_coasting_stops_the_run(void **state)
{
    (void)state;
    act = fail_when_replayed;
    first_events = 1;
    settings settings = in_supersteps(&pair, "5", "aggressive");
    set_option(&settings, "--save-every", "100");
    run run;
    failure failure;
    assert_int_equal(try_run(&run, &settings, &failure), STATUS_FAILED);
    assert_contains(failure.message, "has seen this before");
    run_free(&run);
}

static monitor stopper;
static double latest_line;

static void interrupt_late(void *argument, double time, const char *lp, const char *text)
{
    (void)argument, (void)lp, (void)text;
    latest_line = time;
    stopper.interrupt = time > 20;
}

/* With its own log as the signal, so that it comes while clusters are far ahead. */
static void an_interrupted_run_has_exactly_the_events_before_gst(void **state)
{
    (void)state;
    static const char *const names[] = {"posix", "active", "cilk"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        settings settings = small_phold(names[i], "3");
        settings.workers = 2;
        set_option(&settings, "--save-every", "3");
        settings.log_events = true;
        settings.log_sink = interrupt_late;
        stopper.interrupt = false;
        run ours;
        failure failure;
        assert_int_equal(run_prepare(&ours, &settings, &failure), STATUS_OK);
        assert_int_equal(run_execute(&ours, &stopper, &failure), STATUS_OK);
        assert_int_equal(ours.outcome.stop, STOP_INTERRUPTED);
        assert_true(latest_line < ours.outcome.time);

        settings = small_phold("sequential", "auto");
        settings.end = nextafter(ours.outcome.time, 0);
        run reference = must_run(&settings);
        assert_int_equal(ours.outcome.digest, reference.outcome.digest);
        run_free(&ours);
        run_free(&reference);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rollbacks_are_as_worked_out),
        cmocka_unit_test(no_optimism_undoes_nothing),
        cmocka_unit_test(an_error_counts_only_if_its_event_stands),
        cmocka_unit_test(a_cancelled_event_beyond_the_end_does_not_count_as_left),
        cmocka_unit_test(an_anti_message_catches_up_with_what_it_chases),
        cmocka_unit_test(one_pause_ends_a_chase_however_long_its_lead),
        cmocka_unit_test(a_model_with_processes_is_refused_before_it_runs),
        cmocka_unit_test(the_tuned_window_keeps_rollback_from_thrashing),
        cmocka_unit_test(a_large_state_is_saved_seldom),
        cmocka_unit_test(cancelled_events_do_not_pile_up),
        cmocka_unit_test(a_crowd_of_simultaneous_events_shares_checkpoints),
        cmocka_unit_test(a_failure_while_coasting_stops_the_run),
        cmocka_unit_test(an_interrupted_run_has_exactly_the_events_before_gst),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
