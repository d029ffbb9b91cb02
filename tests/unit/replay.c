/* The cost models, on workloads small enough to work out by hand. */
#include "analysis/predict/replay.h"
#include "tests/support/testing.h"

/* Four LPs in four clusters, on two workers. The barrier costs 100, a further cluster 10, a parcel
 * 5, a message 1 and the start 1000. */
static replay_result play(const char *backend_name, const char *protocol, double lookahead,
                          piece *pieces, size_t count, traffic *traffic)
{
    analysis run = {.config = {.lps = 4, .end = 100}};
    double lp_events[4] = {0};
    for (size_t i = 0; i < count; i++) {
        run.end.events += pieces[i].events;
        lp_events[pieces[i].lp] += pieces[i].events;
    }
    workload workload = {.run = &run,
                         .network = {.lp_count = 4, .any_lookahead = lookahead},
                         .pieces = pieces,
                         .piece_count = count,
                         .lp_events = lp_events,
                         .traffic = traffic,
                         .traffic_slots = traffic != NULL ? 2 : 0};
    backend_costs costs = {(const backend *)pick(backends, backend_name),
                           2,
                           .balances = strcmp(backend_name, "cilk") == 0,
                           .start = 1000,
                           .step = 100,
                           .cluster = 10,
                           .parcel = 5,
                           .message = 1};
    settings settings = settings_default();
    set_option(&settings, "--protocol", protocol);
    mapping mapping = {0};
    replay_result result;
    assert_int_equal(mapping_adopt(&mapping,
                                   &(mapping_request){.network = &workload.network, .workers = 2},
                                   &(assignment){(uint32_t[]){0, 1, 2, 3}, 4, 2}, &(failure){0}),
                     STATUS_OK);
    assert_true(replay(&workload, &settings, &mapping, &costs, &result));
    mapping_free(&mapping);
    return result;
}

/* Time, step, LP, events and seconds. */
static piece two_steps[] = {
    {1, {0}, 0, 10, 40}, {1, {0}, 1, 10, 30}, {1.5, {0}, 2, 10, 20}, {3, {1}, 3, 10, 50}};

static void a_step_takes_its_busiest_worker_and_the_barrier(void **state)
{
    (void)state;
    replay_result result = play("bsp", "safe-time", 0, two_steps, 4, NULL);
    assert_near(result.wall, 1000 + (70 + 110) + (50 + 110), 1e-9);
    assert_near(result.work, 70, 1e-9);
    assert_near(result.events_per_step, 20, 1e-9);
}

static void stealing_schedules_the_clusters_greedily(void **state)
{
    (void)state;
    assert_near(play("cilk", "safe-time", 0, two_steps, 4, NULL).wall,
                1000 + (50 + 110) + (50 + 110), 1e-9);
}

static void only_mail_between_workers_is_charged(void **state)
{
    (void)state;
    traffic traffic[] = {{(uint64_t)2 << 32 | 0, 8}, {(uint64_t)1 << 32 | 0, 2}};
    assert_near(play("bsp", "safe-time", 0, two_steps, 4, traffic).wall,
                1000 + (70 + 8 + 5 + 110) + (50 + 110), 1e-9);
}

static void windows_are_as_long_as_the_lookahead(void **state)
{
    (void)state;
    assert_near(play("posix", "window", 5, two_steps, 4, NULL).wall, 1000 + 70 + 110, 1e-9);
    assert_near(play("posix", "window", 1, two_steps, 4, NULL).wall, 1000 + 70 + 50 + 2 * 110,
                1e-9);
    assert_near(play("posix", "window", 0, two_steps, 4, NULL).wall, 1000 + 70 + 20 + 50 + 3 * 110,
                1e-9);
}

static void costs_beyond_those_measured_are_scaled(void **state)
{
    (void)state;
    const backend *cilk = (const backend *)pick(backends, "cilk");
    const backend *bsp = (const backend *)pick(backends, "bsp");
    cost_table table = {
        (backend_costs[]){
            {cilk, 1, .step = 1}, {cilk, 4, .step = 10}, {cilk, 2, .step = 7}, {bsp, 2, .step = 7}},
        4};
    backend_costs costs;
    assert_true(cost_table_look_up(&table, cilk, 16, &costs));
    assert_near(costs.step, 20, 1e-9);
    assert_true(cost_table_look_up(&table, bsp, 16, &costs));
    assert_near(costs.step, 105, 1e-9);
    assert_false(cost_table_look_up(&table, bsp, 1, &costs));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_takes_its_busiest_worker_and_the_barrier),
        cmocka_unit_test(stealing_schedules_the_clusters_greedily),
        cmocka_unit_test(only_mail_between_workers_is_charged),
        cmocka_unit_test(windows_are_as_long_as_the_lookahead),
        cmocka_unit_test(costs_beyond_those_measured_are_scaled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
