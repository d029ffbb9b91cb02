/* Started processes, resources, stores and conditions, against schedules worked out by hand.
 *
 * A process follows a script, which is its payload. Each word is a letter, a digit, and perhaps a
 * timeout after a slash. `follow_word` says what they mean. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/text/text.h"
#include "tests/support/testing.h"

enum {
    JOB = 1,
    DESK = 0, /* one unit */
    PAIR = 1, /* two */
    SHELF = 2,
    TANK = 3
};

typedef struct shop {
    ls_process jobs[10]; /* from 1 */
    int counter;
    int parts;
} shop;

static const char *const *scripts;

static bool counter_reaches(ls_lp *lp, void *state, void *least)
{
    if (*(int *)least == 9)
        ls_start(lp, JOB, "", 1);
    return ((shop *)state)->counter >= *(int *)least;
}

static bool follow_word(ls_lp *lp, shop *shop, char verb, int digit, double timeout)
{
    int parts[9] = {0};
    switch (verb) {
    case 'h':
        ls_hold(lp, digit == 'f' - '0' ? LS_FOREVER : digit);
        return ls_interruption(lp) == 0;
    case 'a':
        return ls_acquire(lp, DESK, digit, timeout);
    case 'p':
        return ls_preempt(lp, DESK, digit, timeout);
    case 'P':
        return ls_preempt(lp, PAIR, digit, timeout);
    case 'r':
        ls_release(lp, (uint32_t)digit);
        return true;
    case 'f':
        return ls_put(lp, TANK, digit, NULL, timeout);
    case 'd':
        return ls_get(lp, TANK, digit, NULL, timeout);
    case 'j':
        return ls_join(lp, shop->jobs[digit], timeout);
    case 'i':
        return ls_interrupt(lp, shop->jobs[digit], 7);
    case 'c':
        shop->counter = digit;
        return true;
    case 'w':
        return ls_wait_until(lp, counter_reaches, &digit, timeout);
    case 's':
        ls_send(lp, 0, 0, 10 + (uint32_t)digit, NULL, 0);
        return true;
    case 'm':
        return ls_receive(lp, NULL, NULL, timeout) != NULL;
    case 'u':
        for (int i = 0; i < digit; i++)
            parts[i] = ++shop->parts;
        return ls_put(lp, SHELF, digit, parts, timeout);
    default:
        ls_get(lp, SHELF, digit, parts, timeout);
        ls_log(lp, "parts %d%d%d", parts[0], parts[1], parts[2]);
        return true;
    }
}

/* It logs each word that fails, and each that ends with "!". */
static void follow(ls_lp *lp, void *state, const ls_event *event)
{
    int number = 1;
    while (((shop *)state)->jobs[number] != ls_this_process(lp))
        number++;
    for (const char *word = event->payload; *word != '\0'; word += strspn(word, " ")) {
        size_t length = strcspn(word, " ");
        if (!follow_word(lp, state, word[0], word[1] - '0',
                         word[2] == '/' ? word[3] - '0' : LS_FOREVER))
            ls_log(lp, "%d fails %.2s for %d", number, word, ls_interruption(lp));
        else if (word[length - 1] == '!')
            ls_log(lp, "%d did %.2s", number, word);
        word += length;
    }
}

static void start_all(ls_lp *lp, void *state)
{
    for (size_t i = 0; scripts[i] != NULL; i++)
        ((shop *)state)->jobs[i + 1] = ls_start(lp, JOB, scripts[i], strlen(scripts[i]) + 1);
}

static void (*build_further)(ls_builder *builder);

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {.name = "shop", .state_size = sizeof(shop), .init = start_all};
    ls_add_lp(builder, &type, NULL, "s");
    ls_add_process(builder, JOB, "job", follow);
    ls_add_resource(builder, "desk", 1);
    ls_add_resource(builder, "pair", 2);
    ls_add_store(builder, "shelf", 3, sizeof(int));
    ls_add_store(builder, "tank", 5, 0);
    if (build_further != NULL)
        build_further(builder);
}

static run latest;

/* Gives the log without the LP's name, and then any error, and who waits. */
static const char *play(const char *const *all)
{
    static log_text log;
    static char told[sizeof log.text];
    static const ls_model model = {"shop", "", NULL, LS_FOREVER, build};
    scripts = all;
    settings settings = settings_for(&model, "sequential", NULL);
    settings.pool = pick(pool_strategies, "malloc"); /* so that a leak shows */
    keep_log(&settings, &log);
    failure failure = {STATUS_OK, ""};
    run_free(&latest);
    try_run(&latest, &settings, &failure);
    told[0] = '\0';
    for (char *rest = log.text, *line; *(line = strsep(&rest, "\n")) != '\0';)
        APPEND_TEXT(told, "%.*s:%s; ", (int)strcspn(line, " "), line, strchr(line, ':') + 1);
    APPEND_TEXT(told, "%s", failure.message);
    for (uint64_t i = 0; i < latest.outcome.waiters.listed; i++) {
        const waiter *waiter = &latest.outcome.waiters.first[i];
        APPEND_TEXT(told, "%s since %g for %s; ", waiter->process, waiter->since, waiter->wanted);
    }
    return told;
}

#define PLAY(...) play((const char *const[]){__VA_ARGS__, NULL})

static double mean_of(const char *metric)
{
    return statistic_of(&latest, "s", metric)->mean;
}

static void a_resource_serves_the_lowest_priority_and_then_the_oldest(void **state)
{
    (void)state;
    assert_string_equal(
        PLAY("a5! h4 r0", "h1 a3! h1 r0", "h2 a1! h1 r0", "h3 a3! h1 r0 h1", "a0/2", "a0/0"),
        "0: 1 did a5; 0: 6 fails a0 for 0; 2: 5 fails a0 for 0; 4: 3 did a1; "
        "5: 2 did a3; 6: 4 did a3; ");
    assert_near(latest.outcome.time, 8, 0);
    assert_near(mean_of("desk_utilization"), 7.0 / 8, 1e-15);
    assert_near(mean_of("desk_queue"), (4 + 2 + 3 + 2) / 8.0, 1e-15);
    assert_near(mean_of("desk_wait"), (0 + 4 + 2 + 3) / 4.0, 1e-15);
    assert_near(mean_of("desk_timeouts"), 2 / 6.0, 1e-15);
}

static void a_release_hands_over_at_once_but_the_releaser_goes_on_first(void **state)
{
    (void)state;
    assert_string_equal(PLAY("a0 h1 r0 a0/0 c0!", "a5! r0"),
                        "1: 1 fails a0 for 0; 1: 1 did c0; 1: 2 did a5; ");
}

static void preemption_takes_from_the_least_important_and_latest(void **state)
{
    (void)state;
    assert_string_equal(PLAY("P5 h9 r1", "P5 h9", "h1 P5/0 P4! h1 r1"),
                        "1: 3 fails P5 for 0; 1: 3 did P4; 1: 2 fails h9 for -2; ");
    assert_string_equal(PLAY("P3 h9", "P8 h1 P1! h1 r1 r1"), "1: 2 did P1; 1: 1 fails h9 for -2; ");
    assert_string_equal(PLAY("p8 p1/1 r0"), "1: 1 fails p1 for 0; ");
}

static void one_that_is_preempted_before_it_has_run_learns_at_its_next_wait(void **state)
{
    (void)state;
    assert_string_equal(PLAY("a0 h1 r0 p0! h1 r0", "a5! h5"),
                        "1: 1 did p0; 1: 2 did a5; 1: 2 fails h5 for -1; ");
    assert_string_equal(PLAY("a0 h1 r0 p0 h1 r0", "a5 r0 h5!"), "6: 2 did h5; ");
}

static void an_interrupt_ends_any_wait_and_leaves_no_event_behind(void **state)
{
    (void)state;
    assert_string_equal(
        PLAY("a0 h1 i2 i3 i4 i5 i6 i7 r0 h1 i2", "h9", "a0/9", "d1", "j1", "w1/9", "m0"),
        "1: 2 fails h9 for 7; 1: 3 fails a0 for 7; 1: 4 fails d1 for 7; "
        "1: 5 fails j1 for 7; 1: 6 fails w1 for 7; 1: 7 fails m0 for 7; "
        "2: 1 fails i2 for 0; ");
    assert_near(latest.outcome.last_event_time, 2, 0);
    assert_int_equal(latest.outcome.events, 7 + 2 + 6);
    assert_string_equal(PLAY("i2 i2", "h3 h4 h5!"),
                        "0: 2 fails h3 for 7; 0: 2 fails h4 for 7; 5: 2 did h5; ");
}

static void the_interrupted_goes_on_before_those_it_has_held_up(void **state)
{
    (void)state;
    assert_string_equal(PLAY("f2 d4", "d1!", "h1 i1 i4", "hf hf"),
                        "1: 1 fails d4 for 7; 1: 2 did d1; 1: 4 fails hf for 7; "
                        "job 4 since 1 for an interrupt; ");
}

static void joining_waits_for_the_end_and_no_longer(void **state)
{
    (void)state;
    assert_string_equal(PLAY("h3", "j1/2 j1! j1!", "j1/9!"),
                        "2: 2 fails j1 for 0; 3: 3 did j1; 3: 2 did j1; 3: 2 did j1; ");
}

static void a_store_keeps_its_items_and_its_callers_in_order(void **state)
{
    (void)state;
    assert_string_equal(PLAY("u2 u2! u3!", "h1 g1 h1 g2 h1 g3 g1"),
                        "1: parts 100; 1: 1 did u2; 2: parts 230; "
                        "job 1 since 1 for room for 3 in store 'shelf', which holds 1; "
                        "job 2 since 3 for 3 in store 'shelf', which holds 1; ");
    assert_string_equal(PLAY("u2 g1 u1 u1 g3 u3 g2 u2 g3"),
                        "0: parts 100; 0: parts 234; 0: parts 560; 0: parts 789; ");
    /* A large request holds up a small one, until it gives up. */
    assert_string_equal(PLAY("f2 d4/3", "d1! h1", "d1/0"),
                        "0: 3 fails d1 for 0; 3: 1 fails d4 for 0; 3: 2 did d1; ");
    assert_near(mean_of("tank_level"), (2 * 3 + 1) / 4.0, 1e-15);
}

static void a_condition_holds_when_its_wait_ends(void **state)
{
    (void)state;
    assert_string_equal(PLAY("w1! c0", "w1!", "w3/4", "h1 c1 h1 c2"),
                        "1: 1 did w1; 2: 2 did w1; 4: 3 fails w3 for 0; ");
    assert_string_equal(PLAY("w1!", "h1 c1", "h1 c0 h1 c1"), "2: 1 did w1; ");
    assert_string_equal(PLAY("h2 c1", "w1/2!"), "2: 2 did w1; "); /* just as it times out */
}

static void the_mailbox_serves_the_process_that_has_waited_longest(void **state)
{
    (void)state;
    assert_string_equal(PLAY("h1 m0!", "m0!", "h2 s1 h1 s1 s1 h1 m0/0!"),
                        "2: 2 did m0; 3: 1 did m0; 4: 3 did m0; ");
    PLAY("s2 s3 h1 m0");
    assert_int_equal(latest.outcome.waiters.unread, 0);
    PLAY("s2 s3");
    assert_true(latest.outcome.waiters.unread == 2 && latest.outcome.waiters.unread_type == 12);
}

static void those_that_wait_for_ever_say_for_what(void **state)
{
    (void)state;
    assert_string_equal(PLAY("m0", "a0 h1 j3", "h2 a0", "w1"),
                        "job 2 since 1 for the end of job 3; "
                        "job 3 since 2 for resource 'desk', held by job 2; "
                        "job 4 since 0 for a condition; job 1 since 0 for an event; ");
}

static void misuse_names_the_process(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"h2 r0",
         "LP 's' at time 2: process 'job 2': released resource 'desk', which it does not hold"},
        {"a0 h1", "LP 's' at time 1: process 'job 2': ended while holding resource 'desk'"},
        {"r2", "process 'job 2': called ls_release with 'shelf', which is a store"},
        {"r4", "process 'job 2': called ls_release with number 4, but it has only 4"},
        {"f6",
         "process 'job 2': called ls_put for 6 at store 'tank'; that is more than it can ever"},
        {"j2", "process 'job 2': called ls_join on itself"},
        {"i5", "process 'job 2': called ls_interrupt with 0, which is no process"},
        {"w9", "called ls_start from a guard or a condition"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(PLAY("h9", cases[i][0]), cases[i][1]);
    assert_contains(PLAY("a5 h9 r0", "h1 p0 h1 r0"), "does not hold, since it was preempted");
}

static int flaw;

static void build_flawed(ls_builder *builder)
{
    static const ls_lp_type idle = {.name = "idle"};
    if (flaw == 0)
        ls_add_resource(builder, "desk", 1);
    else if (flaw == 1)
        ls_add_resource(builder, "none", 0);
    else if (flaw == 2)
        ls_add_store(builder, "a.b", 1, 0);
    else if (flaw == 3)
        ls_add_store(builder, "half", 1.5, 8);
    else if (flaw == 4)
        ls_add_process(builder, JOB, "job", follow);
    else if (flaw == 5)
        ls_add_process(builder, 2, NULL, follow);
    else if (flaw == 6)
        ls_add_lp(builder, &idle, NULL, "x");
    else
        ls_allow_stop(builder, -1);
}

static void a_flawed_build_is_refused(void **state)
{
    (void)state;
    const char *const messages[] = {"two statistics called 'desk_utilization'",
                                    "capacity of resource 'none' must be above 0",
                                    "store 'a.b' needs a short name, with no dot",
                                    "its capacity must be whole, not 1.5",
                                    "is given process 'job' twice",
                                    "the name of event type 2 is empty",
                                    "LP 'x' needs a type with a name and either",
                                    "the notice of a stop must be finite and at least 0"};
    build_further = build_flawed;
    for (flaw = 0; flaw < (int)COUNT_OF(messages); flaw++)
        assert_contains(PLAY(""), messages[flaw]);
    build_further = NULL;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_resource_serves_the_lowest_priority_and_then_the_oldest),
        cmocka_unit_test(a_release_hands_over_at_once_but_the_releaser_goes_on_first),
        cmocka_unit_test(preemption_takes_from_the_least_important_and_latest),
        cmocka_unit_test(one_that_is_preempted_before_it_has_run_learns_at_its_next_wait),
        cmocka_unit_test(an_interrupt_ends_any_wait_and_leaves_no_event_behind),
        cmocka_unit_test(the_interrupted_goes_on_before_those_it_has_held_up),
        cmocka_unit_test(joining_waits_for_the_end_and_no_longer),
        cmocka_unit_test(a_store_keeps_its_items_and_its_callers_in_order),
        cmocka_unit_test(a_condition_holds_when_its_wait_ends),
        cmocka_unit_test(the_mailbox_serves_the_process_that_has_waited_longest),
        cmocka_unit_test(those_that_wait_for_ever_say_for_what),
        cmocka_unit_test(misuse_names_the_process),
        cmocka_unit_test(a_flawed_build_is_refused),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    run_free(&latest);
    return failed;
}
