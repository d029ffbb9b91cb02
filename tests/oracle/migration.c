/* Moving LPs at random steps never changes a result. oracle/reference.c checks the log too. */
#include <stdio.h>

#include "backends/sync/wait.h"
#include "core/protocols/protocols.h"
#include "tests/support/bustle.h"
#include "tests/support/chatter.h"
#include "tests/support/restless.h"
#include "tests/support/tangle.h"
#include "tests/support/testing.h"

static const char *const thread_backends[] = {"posix", "active", "cilk"};

/* Returns the migrations. */
static uint64_t check_moves(settings settings, uint64_t seed)
{
    random_stream random = random_stream_make(seed, 1);
    run reference = must_run(&settings);
    uint64_t migrations = 0;
    for (size_t i = 0; i < COUNT_OF(thread_backends); i++) {
        restless_seed = 3 * seed + i;
        settings.backend = pick(backends, thread_backends[i]);
        settings.mapping = &restless_mapper.choice;
        settings.workers = 2 + random_below(&random, 3);
        settings.pool = any_of(built_in_pools(), &random);
        settings.wait = any_of(wait_policies, &random);
        run run = must_run(&settings);
        assert_same_result(&run, &reference);
        double mean = run.outcome.adaptation.mean_workers;
        assert_true(mean > 0.999 && mean < settings.workers + 0.001);
        migrations += run.outcome.adaptation.migrations;
        run_free(&run);
    }
    run_free(&reference);
    return migrations;
}

static void with_timers_and_owned_memory(void **state)
{
    (void)state;
    uint64_t migrations = 0;
    for (unsigned long shape = 0; shape < tested_shapes(); shape++) {
        char picked[32];
        snprintf(picked, sizeof picked, "shape=%lu", shape);
        settings settings = settings_for(
            &tangle_model, "sequential",
            (const char *[]){picked, "hoards=1", shape % 4 == 0 ? "notice=0.5" : NULL, NULL});
        settings.wanted = (results_wanted){.distributions = true, .series = true};
        settings.end = 8;
        settings.warmup = 1;
        migrations += check_moves(settings, shape);
    }
    assert_true(migrations > 10 * tested_shapes());
}

static void with_processes(void **state)
{
    (void)state;
    uint64_t migrations = 0;
    for (uint64_t seed = 1; seed <= 10; seed++) {
        settings settings =
            settings_for(seed % 2 == 0 ? &chatter_model : &bustle_model, "sequential", NULL);
        settings.seed = seed;
        migrations += check_moves(settings, seed);
    }
    assert_true(migrations > 100);
}

/* The factory's clusters are far apart in time when they are mixed, and PHOLD's queues are large.
 */
static void with_the_built_in_models(void **state)
{
    (void)state;
    const struct {
        const char *model;
        const char *assignments[3];
        double end;
    } cases[] = {{"factory", {"lines=8", "tick=0"}, 2000},
                 {"phold", {"lps=40000"}, 2},
                 {"phold", {"lps=300", "lookahead=0"}, 5},
                 {"fab", {small_fab()}, 30}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        settings settings =
            settings_for(built_in(cases[i].model), "sequential", cases[i].assignments);
        settings.end = cases[i].end;
        assert_true(check_moves(settings, i) > 3);
    }
}

typedef struct keeper {
    ls_lp *from_init;
    ls_lp *from_event;
} keeper;

static void keep(ls_lp *lp, void *state)
{
    ((keeper *)state)->from_init = lp;
    ls_send(lp, ls_self(lp), 1, 0, NULL, 0);
}

static void use_what_was_kept(ls_lp *lp, void *state, const ls_event *event)
{
    (void)event;
    keeper *keeper = state;
    keeper->from_event = keeper->from_event != NULL ? keeper->from_event : lp;
    ls_send(keeper->from_init, ls_random_below(keeper->from_event, 20),
            1 + ls_random_uniform(keeper->from_init), 0, NULL, 0);
}

static void build_keepers(ls_builder *builder)
{
    static const ls_lp_type type = {"keeper", sizeof(keeper), keep, use_what_was_kept};
    ls_add_lps(builder, &type, NULL, "keeper", 20);
    ls_link_all(builder, 1);
}

/* As the object of a C++ wrapper would. */
static void a_handle_that_an_lp_keeps_in_its_state_stays_good(void **state)
{
    (void)state;
    static const ls_model model = {"keepers", "", NULL, 100, build_keepers};
    assert_true(check_moves(settings_for(&model, "sequential", NULL), 1) > 10);
}

static const char *mapping_of(const char *backend, const char *option, const char *value)
{
    settings settings = settings_for(built_in("phold"), backend, NULL);
    set_option(&settings, option, value);
    run run;
    assert_int_equal(run_prepare(&run, &settings, &(failure){0}), STATUS_OK);
    run_free(&run);
    return run.settings.mapping->name;
}

static void only_window_on_threads_adapts_unless_told_otherwise(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(thread_backends); i++) {
        for (const choice *const *row = protocols; *row != NULL; row++)
            assert_string_equal(mapping_of(thread_backends[i], "--protocol", (*row)->name),
                                *row == pick(protocols, "window") ? "adaptive" : "auto");
        assert_string_equal(mapping_of(thread_backends[i], "--threshold", "100"), "auto");
        assert_string_equal(mapping_of(thread_backends[i], "--mapping", "auto"), "auto");
    }
    assert_string_equal(mapping_of("bsp", "--protocol", "window"), "auto");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_timers_and_owned_memory),
        cmocka_unit_test(with_processes),
        cmocka_unit_test(with_the_built_in_models),
        cmocka_unit_test(a_handle_that_an_lp_keeps_in_its_state_stays_good),
        cmocka_unit_test(only_window_on_threads_adapts_unless_told_otherwise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
