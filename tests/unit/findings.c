/* Each cause, planted in the figures of a healthy run. tests/e2e/explain.sh plants them in real
 * ones. */
#include <stdio.h>
#include <string.h>

#include "analysis/metrics/findings/findings.h"
#include "tests/support/testing.h"

static analysis planted;
static worker_load workers[2];
static lp_load lps[100];

/* A run of one second, in which the workers work for so long, and the steps' busiest for `ideal`.
 */
static void plant(double first, double second, double ideal)
{
    planted =
        (analysis){.config = {.protocol = "window",
                              .mapping = "block",
                              .wait = "hybrid",
                              .pool = "per-lp",
                              .cpus = 2,
                              .workers = 2,
                              .threads = 2,
                              .lps = 10},
                   .closed = true,
                   .complete = true,
                   .has_usage = true,
                   .wall = 1,
                   .end = {.steps = 1000},
                   .workers = workers,
                   .lps = lps,
                   .costs = {[COST_EVENTS] = first + second, [COST_BARRIER] = 2 - first - second},
                   .events_per_step = {.mean = 100},
                   .pool = {.hit_rate = 0.999},
                   .efficiency = {.transfer = ideal}};
    workers[0] = (worker_load){1, {[COST_EVENTS] = first}};
    workers[1] = (worker_load){1, {[COST_EVENTS] = second}};
    for (uint32_t id = 0; id < 10; id++)
        lps[id] = (lp_load){"lp", id, id / 5, 100, (first + second) / 10};
}

static void spend(cost cost, double seconds)
{
    planted.costs[cost] += seconds;
    planted.costs[COST_BARRIER] -= seconds;
}

static const char *found(void)
{
    static char text[256];
    text[0] = '\0';
    find_causes(&planted);
    for (size_t i = 0; i < planted.finding_count; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s %.2f;",
                 planted.findings[i].code, planted.findings[i].cost);
    return text;
}

static void a_healthy_run_has_none(void **state)
{
    (void)state;
    plant(0.95, 0.9, 0.97);
    assert_string_equal(found(), "");
}

static void a_hot_lp_is_named_and_takes_its_part_of_the_imbalance(void **state)
{
    (void)state;
    plant(1, 0.2, 1);
    assert_string_equal(found(), "imbalance 0.40;");
    plant(1, 0.2, 1);
    lps[7].busy = 0.85;
    assert_string_equal(found(), "hot-lp 0.40;");
    assert_contains(planted.findings[0].message, "LP 'lp7' does 70.8 % of all the work");
}

static void an_lp_under_a_workers_share_is_moved_unless_one_event_outlasts_a_step(void **state)
{
    (void)state;
    plant(1, 0.4, 1);
    lps[7].busy = 0.6;
    lps[7].events = 100000;
    assert_string_equal(found(), "hot-lp 0.30;");
    assert_contains(planted.findings[0].advice, "remap");
    assert_null(strstr(planted.findings[0].message, "cannot pass"));
    plant(1, 0.4, 1);
    lps[7].busy = 0.6;
    assert_string_equal(found(), "hot-lp 0.30;");
    assert_contains(planted.findings[0].advice, "Split it");
}

static void a_lesser_lp_is_hot_if_the_others_wait_for_it(void **state)
{
    (void)state;
    static blame charge = {.lp = 7, .wait = 0.25};
    for (int is_blamed = 0; is_blamed <= 1; is_blamed++) {
        plant(1, 0.73, 1);
        planted.config.lps = 100;
        lps[7].busy = lps[7].busy_low = 0.4;
        planted.blame = &charge;
        planted.blame_count = (size_t)is_blamed;
        planted.blamed = 0.27;
        assert_string_equal(found(), is_blamed ? "hot-lp 0.14;" : "imbalance 0.14;");
    }
}

static void waiting_is_put_down_to_thin_steps_uneven_ones_or_the_barrier(void **state)
{
    (void)state;
    plant(0.5, 0.5, 0.8);
    assert_string_equal(found(), "uneven-steps 0.30;slow-barrier 0.20;");
    plant(0.5, 0.5, 0.8);
    planted.events_per_step.mean = 1.2;
    assert_string_equal(found(), "thin-steps 0.50;");
    plant(0.5, 0.5, 0.8);
    planted.end.steps = 1000000;
    assert_string_equal(found(), "thin-steps 0.50;");
    plant(0.5, 0.5, 0.6);
    planted.end.steps = 1000000;
    planted.detail.level = LEVEL_STEP;
    spend(COST_TRACING, 0.6);
    assert_string_equal(found(), "thin-steps 0.50;tracing-heavy 0.30;");
}

static void another_process_is_not_taken_for_uneven_work(void **state)
{
    (void)state;
    plant(0.7, 0.7, 1);
    planted.usage.queued_ns = 600000000;
    assert_string_equal(found(), "oversubscribed 0.30;");
}

static void a_quota_is_not_taken_for_another_process(void **state)
{
    (void)state;
    for (int quota = 1; quota <= 2; quota++) {
        plant(0.5, 0.5, 1);
        planted.usage.queued_ns = 1000000000;
        planted.cpu_quota = quota;
        assert_string_equal(found(), "oversubscribed 0.50;");
        assert_contains(planted.findings[0].message,
                        quota == 1 ? "quota allows 2 workers the time of only 1 CPU,"
                                   : "Other processes");
    }
}

static void overheads_are_ranked_by_their_cost(void **state)
{
    (void)state;
    plant(0.3, 0.3, 0.3);
    spend(COST_SPAWN, 0.3);
    spend(COST_MAIL, 0.6);
    spend(COST_TRACING, 0.5);
    planted.spawns[SPAWN_STEAL] = (histogram_summary){.count = 5, .total = 0.2};
    planted.pool.hit_rate = 0.5;
    planted.usage.pool_miss_ns = 200000000;
    assert_string_equal(found(),
                        "mail-heavy 0.30;tracing-heavy 0.25;spawn-heavy 0.15;pool-misses 0.10;");
    assert_contains(planted.findings[2].message, "5 steals");
}

static void a_contended_lock_comes_with_a_pool_that_has_less_of_it(void **state)
{
    (void)state;
    plant(1, 1, 1);
    planted.pool.lock_wait_time = 0.05;
    assert_string_equal(found(), "");
    plant(1, 1, 1);
    planted.pool.lock_wait_time = 0.4;
    assert_string_equal(found(), "pool-lock 0.20;");
    assert_string_equal(planted.findings[0].remedy.options, "--pool per-worker");
    assert_near(planted.findings[0].remedy.gain, 1.25, 1e-9);
    for (int is_growing = 0; is_growing < 2; is_growing++) {
        plant(1, 1, 1);
        planted.config.pool = "per-worker";
        planted.pool.lock_wait_time = 0.4;
        planted.pool.lock_waits = is_growing ? 100 : 1e6;
        assert_string_equal(found(), is_growing ? "" : "pool-lock 0.20;");
    }
}

static void plant_protocol(bool is_optimistic)
{
    plant(0.5, 0.5, 1);
    planted.end.events = 1000;
    planted.costs[COST_BLOCKED] = 1;
    planted.costs[COST_BARRIER] = 0;
    planted.protocol = (protocol_figures){.declared.traits = {"", 1, is_optimistic},
                                          .counts = {[SAVED_STATES] = 1},
                                          .link_count = 1,
                                          .links = {{3, 7, 1, 1}},
                                          .channel_count = 1,
                                          .channels = {{0, 1, 2, 6, .blocked = 0.5}}};
}

static void blocking_names_its_channel_or_is_put_down_to_deadlock(void **state)
{
    (void)state;
    plant_protocol(false);
    assert_string_equal(found(), "blocked 0.50;");
    assert_contains(planted.findings[0].message, "lp2 -> lp6");
    plant_protocol(false);
    planted.protocol.counts[RECOVERIES] = 400;
    assert_string_equal(found(), "deadlocks 0.50;");
}

static void time_warp_has_three_ways_to_lose_time(void **state)
{
    (void)state;
    plant_protocol(true);
    planted.costs[COST_UNDONE] = 0.3;
    planted.costs[COST_ROLLBACK] = 0.1;
    planted.costs[COST_SAVING] = 0.32;
    planted.costs[COST_BLOCKED] = 0.28;
    planted.protocol.counts[SAVED_BYTES] = 100000;
    planted.protocol.declared.options[0] = (protocol_option_record){"save-every", "", 1, true};
    planted.protocol.declared.option_count = 1;
    assert_string_equal(found(), "rollbacks 0.20;state-saving 0.16;held-back 0.14;");
    assert_contains(planted.findings[0].message, "lp3 -> lp7");
    assert_contains(planted.findings[1].advice, "Raise --save-every");
}

static void waiting_at_event_horizons_is_told_from_a_narrow_window(void **state)
{
    (void)state;
    for (uint64_t stops = 0; stops <= 100; stops += 100) {
        plant_protocol(true);
        protocol_description *declared = &planted.protocol.declared;
        declared->counters[0] = (protocol_counter_record){FIRST_OWN_COUNT, "horizons"};
        declared->counters[1] = (protocol_counter_record){FIRST_OWN_COUNT + 1, "horizon_stops"};
        declared->counter_count = 2;
        planted.protocol.counts[FIRST_OWN_COUNT] = 100;
        planted.protocol.counts[FIRST_OWN_COUNT + 1] = stops;
        assert_string_equal(found(), stops > 0 ? "short-horizons 0.50;" : "held-back 0.50;");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_healthy_run_has_none),
        cmocka_unit_test(blocking_names_its_channel_or_is_put_down_to_deadlock),
        cmocka_unit_test(time_warp_has_three_ways_to_lose_time),
        cmocka_unit_test(waiting_at_event_horizons_is_told_from_a_narrow_window),
        cmocka_unit_test(a_hot_lp_is_named_and_takes_its_part_of_the_imbalance),
        cmocka_unit_test(an_lp_under_a_workers_share_is_moved_unless_one_event_outlasts_a_step),
        cmocka_unit_test(a_lesser_lp_is_hot_if_the_others_wait_for_it),
        cmocka_unit_test(waiting_is_put_down_to_thin_steps_uneven_ones_or_the_barrier),
        cmocka_unit_test(another_process_is_not_taken_for_uneven_work),
        cmocka_unit_test(a_quota_is_not_taken_for_another_process),
        cmocka_unit_test(overheads_are_ranked_by_their_cost),
        cmocka_unit_test(a_contended_lock_comes_with_a_pool_that_has_less_of_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
