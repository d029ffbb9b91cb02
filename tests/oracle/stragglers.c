/* The asynchronous and the optimistic protocols agree with `sequential` when they are put under
 * strain.
 *
 * The argument is the backend. For bsp the program runs under mpirun, which sets the workers. */
#include <stdio.h>
#include <string.h>

#include "backends/sync/wait.h"
#include "core/protocols/optimistic/warp.h"
#include "core/protocols/protocols.h"
#include "tests/support/tangle.h"
#include "tests/support/testing.h"

static const char *backend_name;

static void choose_at_random(settings *settings, uint32_t lps, random_stream *random)
{
    static const char *const optimisms[] = {"auto", "auto", "0", "1", "3", "1e9"};
    static const char *const intervals[] = {"auto", "auto", "1", "2", "5", "100"};
    static const char *const risks[] = {"0", "0", "0", "1", "7", "200"};
    settings->backend = pick(backends, backend_name);
    settings->workers = strcmp(backend_name, "bsp") == 0 ? 0 : 2 + random_below(random, 2);
    settings->threshold = random_below(random, 2) * (1 + lps / 8 + random_below(random, 4));
    settings->pool = any_of(tested_pools(), random);
    settings->mapping = any_of(mappers, random);
    settings->wait = any_of(wait_policies, random);
    set_option(settings, "--optimism", optimisms[random_below(random, COUNT_OF(optimisms))]);
    set_option(settings, "--save-every", intervals[random_below(random, COUNT_OF(intervals))]);
    set_option(settings, "--cancellation",
               any_of(settings_option("--cancellation")->choices, random)->name);
    set_option(settings, "--saving", any_of(settings_option("--saving")->choices, random)->name);
    set_option(settings, "--risk", risks[random_below(random, COUNT_OF(risks))]);
}

/* Adds what the protocol counted to `totals`. */
static void check_shape(unsigned long shape, const char *protocol, uint64_t *totals)
{
    static log_text expected;
    static log_text actual;
    char assignment[32];
    snprintf(assignment, sizeof assignment, "shape=%lu", shape);
    const char *assignments[] = {assignment, shape % 3 > 0 ? "hoards=1" : "hoards=0", "naps=0",
                                 shape % 5 < 2 ? "announces=1" : "announces=0", NULL};
    settings settings = settings_for(&tangle_model, "sequential", assignments);
    settings.seed = shape;
    settings.end = 12;
    settings.warmup = 2;
    keep_log(&settings, &expected);
    run reference = must_run(&settings);

    random_stream random = random_stream_make(shape, 2);
    choose_at_random(&settings, reference.network.lp_count, &random);
    settings.protocol = pick(protocols, protocol);
    assignments[2] = shape % 2 == 1 ? "naps=1" : "naps=0";
    keep_log(&settings, &actual);
    run run = must_run(&settings);
    assert_same_result(&run, &reference);
    assert_string_equal(actual.text, run.layout.process == 0 ? expected.text : "");
    if (strcmp(protocol, "breathing") == 0 &&
        protocol_option_get(&settings, settings_option("--risk")).number == 0)
        assert_int_equal(run.outcome.protocol_counts[ANTI_MESSAGES], 0);
    for (protocol_count count = 0; count < PROTOCOL_COUNTS; count++)
        totals[count] += run.outcome.protocol_counts[count];
    run_free(&run);
    run_free(&reference);
}

/* How often a protocol gets into trouble depends on the scheduler, so further shapes are tried
 * until it has counted at least `wanted` of everything. */
static void check_shapes(const char *protocol, const uint64_t wanted[PROTOCOL_COUNTS])
{
    enum {
        MOST_FURTHER_SHAPES = 300
    };
    uint64_t totals[PROTOCOL_COUNTS] = {0};
    unsigned long shape = 0;
    while (shape < tested_shapes())
        check_shape(shape++, protocol, totals);
    for (protocol_count count = 0; count < PROTOCOL_COUNTS; count++)
        while (totals[count] < wanted[count]) {
            assert_true(shape < tested_shapes() + MOST_FURTHER_SHAPES);
            check_shape(shape++, protocol, totals);
        }
}

static void random_networks_agree_through_deadlocks(void **state)
{
    (void)state;
    const uint64_t wanted[PROTOCOL_COUNTS] = {[NULL_MESSAGES] = 101, [RECOVERIES] = 101};
    check_shapes("null-message", wanted);
}

static void random_networks_agree_through_rollbacks(void **state)
{
    (void)state;
    const uint64_t wanted[PROTOCOL_COUNTS] = {[ROLLBACKS] = 101,
                                              [ANTI_MESSAGES] = 101,
                                              [COASTED_EVENTS] = 101,
                                              [LAZY_HITS] = 1,
                                              [SAVED_CHANGES] = 101};
    check_shapes("time-warp", wanted);
}

static void random_networks_agree_through_horizons(void **state)
{
    (void)state;
    const uint64_t wanted[PROTOCOL_COUNTS] = {
        [ROLLBACKS] = 101, [ANTI_MESSAGES] = 11, [COASTED_EVENTS] = 11, [SAVED_CHANGES] = 101};
    check_shapes("breathing", wanted);
}

/* Wherever the clusters are when GST passes it. */
static void the_first_failure_stands_whatever_was_undone(void **state)
{
    (void)state;
    unsigned failures = 0;
    for (unsigned long shape = 0; shape < tested_shapes() / 2; shape++) {
        char assignment[32];
        snprintf(assignment, sizeof assignment, "shape=%lu", shape);
        const char *assignments[] = {assignment, shape % 3 > 0 ? "hoards=1" : "hoards=0",
                                     "breaks=1", shape % 5 < 2 ? "announces=1" : "announces=0",
                                     NULL};
        settings settings = settings_for(&tangle_model, "sequential", assignments);
        run runs[2];
        failure expected = {0};
        failure actual = {0};
        failures += try_run(&runs[0], &settings, &expected) != STATUS_OK;
        random_stream random = random_stream_make(shape, 4);
        choose_at_random(&settings, runs[0].network.lp_count, &random);
        settings.protocol = pick(protocols, shape % 2 == 0 ? "time-warp" : "breathing");
        assert_int_equal(try_run(&runs[1], &settings, &actual), expected.status);
        assert_string_equal(actual.message, expected.message);
        run_free(&runs[0]);
        run_free(&runs[1]);
    }
    assert_true(failures > tested_shapes() / 8);
}

static void the_networks_of_olps_agree(void **state)
{
    (void)state;
    static const char *const layouts[] = {"layout=tandem", "layout=cyclic",
                                          "layout=central-server"};
    for (uint32_t i = 0; i < 4 * COUNT_OF(layouts); i++) {
        const char *assignments[] = {layouts[i / 4], NULL};
        settings settings = settings_for(built_in("queues"), "sequential", assignments);
        settings.end = 150;
        run reference = must_run(&settings);
        random_stream random = random_stream_make(i, 3);
        choose_at_random(&settings, reference.network.lp_count, &random);
        settings.protocol = pick(protocols, i % 4 == 0   ? "null-message"
                                            : i % 4 == 1 ? "breathing"
                                                         : "time-warp");
        run run = must_run(&settings);
        assert_same_result(&run, &reference);
        run_free(&run);
        run_free(&reference);
    }
}

int main(int count, char **words)
{
    if (count != 2)
        return 2;
    backend_name = words[1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_networks_agree_through_deadlocks),
        cmocka_unit_test(random_networks_agree_through_rollbacks),
        cmocka_unit_test(random_networks_agree_through_horizons),
        cmocka_unit_test(the_first_failure_stands_whatever_was_undone),
        cmocka_unit_test(the_networks_of_olps_agree),
    };
    return leave_backend(backend_name, cmocka_run_group_tests(tests, NULL, NULL));
}
