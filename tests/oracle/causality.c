/* A fault that is planted in the engine stops the run, and does not give a wrong result. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/protocols/protocols.h"
#include "tests/support/testing.h"

/* The sender's clock is turned back to this for one send, which is due 1 later. */
static double turned_back_to;
static ls_lp_id victim;

static void start(ls_lp *lp, void *state)
{
    (void)state;
    ls_send(lp, ls_self(lp), 1, 0, NULL, 0);
}

/* Both LPs tick, and LP 0 tells LP 1 of each tick. */
static void tick(ls_lp *lp, void *state, const ls_event *event)
{
    double *latest = state;
    if (ls_now(lp) < *latest)
        _exit(99);
    *latest = ls_now(lp);
    if (event->type == 1)
        return;
    start(lp, state);
    if (ls_self(lp) == 1)
        return;
    bool is_fault = ls_now(lp) == 500;
    callback_of(lp)->now.time = is_fault ? turned_back_to : ls_now(lp);
    ls_send(lp, is_fault ? victim : 1, 1, 1, NULL, 0);
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {"clock", sizeof(double), start, .event = tick};
    ls_add_lps(builder, &type, NULL, "n", 2);
    ls_link(builder, 0, 1, 1);
    ls_link(builder, 1, 0, 1);
}

/* In a process of its own, since a build with assertions may stop at one of those first. */
static void assert_stopped(const char *backend, const choice *protocol, uint32_t threshold)
{
    static const ls_model model = {"clocks", "", NULL, 1000, build};
    settings settings = settings_for(&model, backend, NULL);
    settings.protocol = protocol;
    settings.workers = 1;
    settings.threshold = threshold;
    settings.mapping = pick(mappers, "block");
    set_option(&settings, "--optimism", "2");
    pid_t child = fork();
    if (child == 0) {
        run run;
        failure failure;
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        close(STDERR_FILENO);
        _exit(try_run(&run, &settings, &failure) == STATUS_FAILED &&
                      strstr(failure.message, "internal error: causality was violated. LP 'n")
                  ? 1
                  : 0);
    }
    int ending = 0;
    assert_int_equal(waitpid(child, &ending, 0), child);
    if (!(WIFEXITED(ending) && WEXITSTATUS(ending) == 1) &&
        !(ASSERTS_ORDER && WIFSIGNALED(ending) && WTERMSIG(ending) == SIGABRT))
        fail_msg("%s, %s, threshold %u, LP %u: ended with %#x", backend, protocol->name, threshold,
                 victim, (unsigned)ending);
}

static void an_event_in_an_lps_past_is_an_error_everywhere(void **state)
{
    (void)state;
    turned_back_to = 100;
    for (victim = 0; victim < 2; victim++) {
        assert_stopped("sequential", pick(protocols, "window"), 0);
        for (const choice *const *protocol = protocols; *protocol != NULL; protocol++) {
            assert_stopped("cilk", *protocol, 1);
            assert_stopped("posix", *protocol, 2);
        }
    }
}

/* It is due at 500 from LP 0, and so sorts before LP 1's own tick at 500, which has run. */
static void mail_that_only_loses_a_tie_is_an_error_too(void **state)
{
    (void)state;
    turned_back_to = 499;
    victim = 1;
    assert_stopped("cilk", pick(protocols, "window"), 1);
    assert_stopped("cilk", pick(protocols, "safe-time"), 1);
    assert_stopped("cilk", pick(protocols, "null-message"), 1);
}

static void an_lps_count_of_events_goes_on_past_32_bits(void **state)
{
    (void)state;
    assert_int_equal(lp_event_count(&(lp_record){.events = 7}, 0xfffffff0), 0x100000007);
    assert_int_equal(lp_event_count(&(lp_record){.events = 0xfffffffe}, 0x300000002), 0x2fffffffe);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_event_in_an_lps_past_is_an_error_everywhere),
        cmocka_unit_test(mail_that_only_loses_a_tie_is_an_error_too),
        cmocka_unit_test(an_lps_count_of_events_goes_on_past_32_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
