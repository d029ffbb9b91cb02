/* Each allocation and each thread creation of a run fails in turn. The run must then give a clear
 * error or the right result, and keep nothing.
 *
 * The argument is the backend. For bsp the program runs under mpirun, and one rank goes short. */
#include <string.h>

#include "backends/sync/wait.h"
#include "core/protocols/protocols.h"
#include "tests/support/bustle.h"
#include "tests/support/chatter.h"
#include "tests/support/restless.h"
#include "tests/support/scarcity.h"
#include "tests/support/tangle.h"
#include "tests/support/testing.h"

static const char *backend_name;

static const process_group *group(void)
{
    return ((const backend *)pick(backends, backend_name))->processes;
}

/* Returns whether any request failed, on any rank. */
static bool starve(const settings *settings, const run *reference, uint64_t first, bool is_lasting)
{
    static log_text log;
    struct settings logged = *settings;
    if (group() == NULL) /* a rank with no room for another's log can only abort */
        keep_log(&logged, &log);
    uint32_t victim = is_lasting ? 1 : 0;
    run run;
    failure failure = {STATUS_OK, ""};
    scarcity_begin(group() == NULL || group()->given_rank() == victim ? first : UINT64_MAX,
                   is_lasting);
    status status = try_run(&run, &logged, &failure);
    if (status == STATUS_OK)
        assert_same_result(&run, reference);
    run_free(&run);
    shortage shortage = scarcity_end();
    bool has_struck =
        (group() != NULL && !group()->is_common(shortage.has_struck)) || shortage.has_struck;
    bool is_clear = status == STATUS_FAILED && has_struck &&
                    (strstr(failure.message, "out of memory") != NULL ||
                     strstr(failure.message, "cannot create thread") != NULL ||
                     strstr(failure.message, "no room for a process") != NULL);
    if (shortage.leaks > 0 || (status != STATUS_OK && !is_clear))
        fail_msg("%s under %s, pool %s, request %llu: %zu leaks; '%s'", settings->model->name,
                 settings->protocol->name, settings->pool->name, (unsigned long long)first,
                 shortage.leaks, failure.message);
    return has_struck;
}

static void starve_in_turn(settings settings)
{
    settings.backend = pick(backends, "sequential");
    run reference = must_run(&settings);
    settings.backend = pick(backends, backend_name);
    settings.workers = group() != NULL ? 0 : 3;
    settings.wait = pick(wait_policies, "sleep");
    for (int is_lasting = 0; is_lasting < 2; is_lasting++) {
        uint64_t first = 0;
        while (starve(&settings, &reference, first, is_lasting))
            first++;
        assert_true(first > 10);
    }
    run_free(&reference);
}

static void under_every_protocol_pool_and_mapping(void **state)
{
    (void)state;
    for (size_t i = 0; protocols[i] != NULL; i++) {
        settings settings = settings_for(&tangle_model, backend_name,
                                         (const char *[]){"shape=3", "hoards=1", NULL});
        settings.end = 2;
        settings.protocol = protocols[i];
        /* A rank with no room for another's can only abort. */
        settings.wanted.series = group() == NULL;
        settings.pool = in_turn(built_in_pools(), i + strlen(backend_name));
        settings.mapping = in_turn(mappers, i + (size_t)backend_name[0]);
        starve_in_turn(settings);
    }
}

static void with_processes_and_timers(void **state)
{
    (void)state;
    settings settings = settings_for(&chatter_model, backend_name, NULL);
    settings.end = 10;
    starve_in_turn(settings);
}

static void with_resources_and_stores(void **state)
{
    (void)state;
    settings settings = settings_for(&bustle_model, backend_name, NULL);
    settings.end = 1;
    settings.pool = pick(pool_strategies, "malloc");
    settings.wanted.distributions = strcmp(backend_name, "sequential") == 0;
    starve_in_turn(settings);
}

static void while_lps_move(void **state)
{
    (void)state;
    settings settings =
        settings_for(&tangle_model, backend_name, (const char *[]){"shape=3", "hoards=1", NULL});
    settings.end = 1;
    settings.mapping = &restless_mapper.choice;
    starve_in_turn(settings);
}

/* Enough events for the queue to make buckets. */
static void with_a_long_queue(void **state)
{
    (void)state;
    settings settings = settings_for(built_in("phold"), backend_name,
                                     (const char *[]){"lps=900", "remote=0.02", NULL});
    settings.end = 3;
    starve_in_turn(settings);
}

int main(int count, char **words)
{
    if (count != 2)
        return 2;
    backend_name = words[1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(under_every_protocol_pool_and_mapping),
        cmocka_unit_test(with_processes_and_timers),
        cmocka_unit_test(with_resources_and_stores),
        cmocka_unit_test(while_lps_move),
        cmocka_unit_test(with_a_long_queue),
    };
    return leave_backend(backend_name, cmocka_run_group_tests(tests, NULL, NULL));
}
