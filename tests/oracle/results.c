/* Quantiles, series and the point at which a run stops are the same however it is run.
 *
 * The argument is the backend. For bsp the program runs under mpirun, which sets the workers. */
#include <stdio.h>
#include <string.h>

#include "core/protocols/protocols.h"
#include "tests/support/bustle.h"
#include "tests/support/noise.h"
#include "tests/support/tangle.h"
#include "tests/support/testing.h"

static const char *backend_name;

static const results_wanted everything = {true, true, 0.3, (const char *[]){"node0.held"}, 1};

static void check_every_protocol(settings settings, const run *reference, const char *log,
                                 uint64_t seed)
{
    static log_text actual;
    random_stream random = random_stream_make(seed, 3);
    settings.backend = pick(backends, backend_name);
    noise_start(seed);
    for (const choice *const *row = protocols; *row != NULL; row++) {
        if (settings.model == &bustle_model && ((const protocol *)*row)->traits.is_optimistic)
            continue;
        settings.protocol = *row;
        settings.workers = strcmp(backend_name, "bsp") == 0 ? 0 : 1 + random_below(&random, 3);
        settings.mapping = any_of(mappers, &random);
        settings.pool = any_of(built_in_pools(), &random);
        keep_log(&settings, &actual);
        run run = must_run(&settings);
        assert_same_result(&run, reference);
        assert_string_equal(actual.text, run.layout.process == 0 ? log : "");
        run_free(&run);
    }
    noise_stop();
}

/* A run that ends by itself is the run that is told to end at that time. Returns whether it stopped
 * for `reason`. */
static bool check_shape(unsigned long shape, const char *assignment, const char *end,
                        stop_reason reason)
{
    static log_text log, told_log;
    char picked[32];
    snprintf(picked, sizeof picked, "shape=%lu", shape);
    settings settings = settings_for(&tangle_model, "sequential",
                                     (const char *[]){picked, "hoards=1", assignment, NULL});
    settings.seed = shape;
    settings.wanted = everything;
    settings.wanted.interval *= (double)(shape % 2);
    set_option(&settings, "--end", end);
    keep_log(&settings, &log);
    run reference = must_run(&settings);
    check_every_protocol(settings, &reference, log.text, shape);

    settings.end = reference.outcome.time;
    settings.assignment_count -= reason == STOP_BY_MODEL;
    keep_log(&settings, &told_log);
    run told = must_run(&settings);
    bool is_expected = reference.outcome.stop == reason;
    told.outcome.stop = reference.outcome.stop;
    assert_same_result(&told, &reference);
    assert_string_equal(told_log.text, log.text);
    run_free(&told);
    run_free(&reference);
    return is_expected;
}

static void a_model_stops_its_run_at_one_time_everywhere(void **state)
{
    (void)state;
    static const char *const notices[] = {"notice=0", "notice=0.25", "notice=1.1"};
    unsigned long stopped = 0;
    for (unsigned long shape = 0; shape < tested_shapes() / 2; shape++)
        stopped += check_shape(shape, notices[shape % COUNT_OF(notices)], "10", STOP_BY_MODEL);
    assert_true(stopped > tested_shapes() / 5);
}

static void the_last_event_closes_the_statistics_everywhere(void **state)
{
    (void)state;
    for (unsigned long shape = 0; shape < tested_shapes() / 3; shape++)
        assert_true(check_shape(shape, "fades=4", "last", STOP_NO_EVENTS));
}

static void processes_that_share_things_agree(void **state)
{
    (void)state;
    uint64_t waiting = 0;
    for (uint64_t seed = 0; seed < tested_shapes() / 4 || waiting <= MOST_WAITERS_LISTED; seed++) {
        assert_true(seed < tested_shapes() / 4 + 10); /* or too few processes are left waiting */
        settings settings = settings_for(&bustle_model, "sequential", NULL);
        settings.seed = seed;
        settings.warmup = 3;
        settings.wanted = (results_wanted){.distributions = true, .series = true};
        if (seed % 2 == 0)
            settings.end = 30;
        run reference = must_run(&settings);
        assert_true(reference.outcome.events > 1500);
        waiting += reference.outcome.waiters.count;
        check_every_protocol(settings, &reference, "", seed);
        run_free(&reference);
    }
}

int main(int count, char **words)
{
    if (count != 2)
        return 2;
    backend_name = words[1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_model_stops_its_run_at_one_time_everywhere),
        cmocka_unit_test(the_last_event_closes_the_statistics_everywhere),
        cmocka_unit_test(processes_that_share_things_agree),
    };
    return leave_backend(backend_name, cmocka_run_group_tests(tests, NULL, NULL));
}
