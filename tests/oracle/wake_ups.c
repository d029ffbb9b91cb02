/* News for one sleeping worker does not wake them all. Wake-ups are counted by the kernel. */
#include <sys/resource.h>

#include "backends/sync/wait.h"
#include "core/protocols/protocols.h"
#include "tests/support/testing.h"

enum {
    WORKERS = 128
};

static long sleeps(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_nvcsw;
}

/* A step wakes each worker about once, and so may each piece of news for it. */
static void assert_few_sleeps(settings settings, double per_step)
{
    settings.workers = WORKERS;
    settings.mapping = pick(mappers, "auto");
    settings.wait = pick(wait_policies, "sleep");
    long before = sleeps();
    run run = must_run(&settings);
    double each = (double)(sleeps() - before) / WORKERS / (double)run.outcome.steps;
    print_message("%s, %s: %.2f sleeps for each worker and step\n", settings.backend->name,
                  settings.protocol->name, each);
    assert_true(each > 0 && each < per_step);
    run_free(&run);
}

/* A task wakes at most a thief and, once it is done, its owner. */
static void a_spawn_wakes_one_thief(void **state)
{
    (void)state;
    settings settings =
        settings_for(built_in("phold"), "cilk", (const char *[]){"lps=60000", NULL});
    settings.end = 5;
    settings.threshold = 60000 / WORKERS + 1;
    assert_few_sleeps(settings, 2.5);
}

/* In a line of stations each worker gets mail from one other. */
static void mail_wakes_its_receiver_alone(void **state)
{
    (void)state;
    for (int i = 0; i < 2; i++) {
        settings settings = settings_for(built_in("queues"), i == 0 ? "posix" : "active",
                                         (const char *[]){"stations=1024", "delay=1", NULL});
        settings.protocol = pick(protocols, "null-message");
        settings.end = 100;
        assert_few_sleeps(settings, 8);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spawn_wakes_one_thief),
        cmocka_unit_test(mail_wakes_its_receiver_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
