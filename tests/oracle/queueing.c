/* Network files against the exact results of queueing theory. Tolerances are a few standard errors.
 */
#include "core/engine/statistics/confidence.h"
#include "core/run/replications.h"
#include "tests/support/network_text.h"

static network_file *file;
static run result;

static int forget(void **state)
{
    (void)state;
    run_free(&result);
    network_file_close(file);
    result = (run){0};
    file = NULL;
    return 0;
}

static settings load(const char *text, const char *assignment, double end)
{
    forget(NULL);
    file = must_open_network(text, assignment);
    settings settings = settings_for(network_file_model(file), "sequential", NULL);
    settings.end = end;
    settings.warmup = 200;
    return settings;
}

static void simulate(const char *text, const char *assignment, double end)
{
    settings settings = load(text, assignment, end);
    result = must_run(&settings);
}

static double mean(const char *lp, const char *metric)
{
    return statistic_of(&result, lp, metric)->mean;
}

#define assert_within(actual, expected, share) assert_near(actual, expected, (share) * (expected))

/* Jobs come at rate 1/2. */
#define QUEUE(attributes)                                                                          \
    "digraph { in [kind=source, arrival=\"exp(2)\"]; q [kind=server, " attributes                  \
    "]; out [kind=sink]; in -> q -> out }"

static void m_m_1(void **state)
{
    (void)state;
    simulate(QUEUE("service=\"exp(1.2)\""), NULL, 6e5);
    assert_within(mean("q", "utilization"), 0.6, 0.01);
    assert_within(mean("q", "jobs"), 0.6 / 0.4, 0.03);
    assert_within(mean("q", "wait"), 1.8, 0.04);
    assert_within(mean("q", "sojourn"), 3, 0.03);
    /* The sojourn is exponential, so its deviation is its mean. */
    assert_within(statistic_deviation(statistic_of(&result, "q", "sojourn"), false), 3, 0.05);
    assert_within(mean("out", "throughput"), 0.5, 0.01);
}

/* The mean is the same, but the wait's second moment is 1 / (1 - load) times that under fifo. */
static void lifo_spreads_the_waits(void **state)
{
    (void)state;
    simulate(QUEUE("service=\"exp(1)\", discipline=lifo"), NULL, 6e5);
    assert_within(mean("q", "wait"), 1, 0.04);
    assert_within(statistic_deviation(statistic_of(&result, "q", "wait"), false), sqrt(4 / 0.5 - 1),
                  0.06);
}

static void m_m_c_follows_erlang(void **state)
{
    (void)state;
    simulate(QUEUE("service=\"exp(4)\", servers=3"), NULL, 6e5);
    double chance_of_waiting = 4.0 / 9; /* Erlang's C for 3 servers at offered load 2 */
    assert_within(mean("q", "utilization"), 2.0 / 3, 0.01);
    assert_within(mean("q", "wait"), chance_of_waiting * 4 / (3 - 2), 0.05);
}

static void m_g_1_follows_pollaczek_and_khinchine_for_every_distribution(void **state)
{
    (void)state;
    static const struct {
        const char *service;
        double mean, variance;
    } services[] = {
        {"q.service=1", 1, 0},
        {"q.service=const(1.2)", 1.2, 0},
        {"q.service=uniform(0.2,1.8)", 1, 1.6 * 1.6 / 12},
        {"q.service=erlang(3,1)", 1, 1.0 / 3},
        {"q.service=normal(1,0.25)", 1, 0.0625},
        {"q.service=normal(0,2)", 0.7978846, 2 - 0.6366198}, /* half of it is cut to 0 */
        {"q.service=lognormal(1,0.8)", 1, 0.64},
        {"q.service=triangular(0,0.5,2.5)", 1, (0.25 + 6.25 - 1.25) / 18},
    };
    for (size_t i = 0; i < COUNT_OF(services); i++) {
        simulate(QUEUE("service=9"), services[i].service, 3e5);
        double load = 0.5 * services[i].mean;
        double square = services[i].variance + services[i].mean * services[i].mean;
        assert_within(mean("q", "utilization"), load, 0.015);
        assert_within(mean("q", "wait"), 0.5 * square / (2 * (1 - load)), 0.05);
    }
}

static void a_jackson_network_with_feedback_and_littles_law(void **state)
{
    (void)state;
    simulate("digraph { in [kind=source, arrival=\"exp(2)\"]; out [kind=sink]; node [kind=server];"
             "a [service=\"exp(0.6)\"]; b [service=\"exp(1)\"]; c [service=\"exp(0.8)\"]; in -> a;"
             "a -> b; a -> c; b -> a [delay=\"uniform(1,3)\"]; c -> c [p=0.2]; c -> out [p=0.8] }",
             NULL, 4e5);
    /* a = 1/2 + b, b = a/2, c = a/2 + c/5 */
    const char *names[] = {"a", "b", "c"};
    const double rates[] = {1, 0.5, 0.625};
    const double loads[] = {0.6, 0.5, 0.5};
    double all_jobs = rates[1] * 2; /* on the way from b to a */
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const statistic *sojourn = statistic_of(&result, names[i], "sojourn");
        double rate = (double)sojourn->count / (4e5 - 200);
        assert_within(rate, rates[i], 0.015);
        assert_within(mean(names[i], "jobs"), loads[i] / (1 - loads[i]), 0.04);
        assert_within(mean(names[i], "jobs"), rate * sojourn->mean, 1e-3);
        all_jobs += loads[i] / (1 - loads[i]);
    }
    assert_within(mean("out", "cycle_time"), all_jobs / 0.5, 0.03);
}

static void a_closed_network_follows_mean_value_analysis(void **state)
{
    (void)state;
    simulate(
        "digraph { cpu [kind=server, service=\"exp(1)\", jobs=6]; f [kind=fork]; m [kind=collect];"
        "d1 [kind=server, service=\"exp(1.5)\"]; d2 [kind=server, service=\"exp(3)\"];"
        "cpu -> f; f -> d1 [p=0.6]; f -> d2 [p=0.4]; {d1 d2} -> m -> cpu }",
        NULL, 4e5);
    const char *names[] = {"cpu", "d1", "d2"};
    const double demands[] = {1, 0.6 * 1.5, 0.4 * 3};
    double jobs[] = {0, 0, 0};
    double throughput = 0;
    for (int population = 1; population <= 6; population++) {
        double cycle = 0;
        for (size_t i = 0; i < 3; i++)
            cycle += demands[i] * (1 + jobs[i]);
        throughput = population / cycle;
        for (size_t i = 0; i < 3; i++)
            jobs[i] = throughput * demands[i] * (1 + jobs[i]);
    }
    for (size_t i = 0; i < 3; i++) {
        assert_within(mean(names[i], "jobs"), jobs[i], 0.025);
        assert_within(mean(names[i], "utilization"), throughput * demands[i], 0.015);
    }
}

static void a_join_waits_for_its_slowest_input(void **state)
{
    (void)state;
    simulate("digraph { a [kind=source, arrival=10]; b [kind=source, arrival=10]; j [kind=join];"
             "out [kind=sink]; b -> j [delay=1]; a -> j [delay=4]; j -> out [delay=0.5] }",
             NULL, 1200);
    assert_near(mean("out", "cycle_time"), 4.5, 0);
    assert_near(mean("out", "throughput"), 0.1, 1e-12);
}

static const statistic *replicated_sojourn(settings settings, uint32_t count, uint32_t workers)
{
    failure failure;
    replications replications;
    run_free(&result);
    assert_int_equal(run_prepare(&result, &settings, &failure), STATUS_OK);
    assert_int_equal(replicate(&result, (replication_plan){count, 0, workers}, &(monitor){0},
                               &replications, &failure),
                     STATUS_OK);
    replications_free(&replications);
    return statistic_of(&result, "q", "sojourn");
}

/* 380 of 400 are expected, give or take 4.4. With the normal quantile, four runs would give 342. */
static void confidence_intervals_cover_the_truth_19_times_in_20(void **state)
{
    (void)state;
    settings settings = load(QUEUE("service=\"exp(0.8)\""), NULL, 1500);
    int covered = 0;
    for (int experiment = 0; experiment < 400; experiment++, settings.seed += 4) {
        const statistic *means = replicated_sojourn(settings, 4, 1);
        covered += fabs(means->mean - 0.8 / 0.6) <= confidence_half_width(means);
    }
    assert_in_range(covered, 367, 393);
}

static void the_interval_uses_students_table(void **state)
{
    (void)state;
    static const double table[][2] = {{1, 12.706}, {2, 4.303},  {5, 2.571},  {10, 2.228},
                                      {30, 2.042}, {40, 2.021}, {120, 1.980}};
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        double runs = table[i][0] + 1;
        statistic means = {.count = (uint64_t)runs, .weight = runs, .squares = runs * (runs - 1)};
        assert_near(confidence_half_width(&means), table[i][1], 0.0005);
    }
}

static void replications_are_the_single_runs_of_their_seeds_on_any_workers(void **state)
{
    (void)state;
    settings settings = load(QUEUE("service=\"exp(1)\""), NULL, 1000);
    statistic one = *replicated_sojourn(settings, 9, 1);
    uint64_t digest = result.outcome.digest;
    assert_memory_equal(replicated_sojourn(settings, 9, 3), &one, sizeof one);
    assert_int_equal(result.outcome.digest, digest);
    double sum = 0;
    for (; settings.seed <= 9; settings.seed++) {
        run_free(&result);
        result = must_run(&settings);
        sum += mean("q", "sojourn");
    }
    assert_near(one.mean, sum / 9, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(m_m_1),
        cmocka_unit_test(lifo_spreads_the_waits),
        cmocka_unit_test(m_m_c_follows_erlang),
        cmocka_unit_test(m_g_1_follows_pollaczek_and_khinchine_for_every_distribution),
        cmocka_unit_test(a_jackson_network_with_feedback_and_littles_law),
        cmocka_unit_test(a_closed_network_follows_mean_value_analysis),
        cmocka_unit_test(a_join_waits_for_its_slowest_input),
        cmocka_unit_test(confidence_intervals_cover_the_truth_19_times_in_20),
        cmocka_unit_test(the_interval_uses_students_table),
        cmocka_unit_test(replications_are_the_single_runs_of_their_seeds_on_any_workers),
    };
    return cmocka_run_group_tests(tests, NULL, forget);
}
