/* Processes, timers and the log, against schedules worked out by hand. */
#include <string.h>

#include "tests/support/testing.h"

static ls_lp_type types[2];

static void build(ls_builder *builder)
{
    ls_add_lp(builder, &types[0], NULL, "a");
    ls_add_lp(builder, &types[1], NULL, "b");
    ls_link_all(builder, 0);
}

static void idle(ls_lp *lp, void *state)
{
    (void)lp;
    (void)state;
}

/* Gives the log, and then the error or the number of events. */
static const char *play(ls_lp_type a, void (*b)(ls_lp *lp, void *state))
{
    static log_text log;
    static const ls_model model = {"pair", "", NULL, 100, build};
    types[0] = a;
    types[1] = (ls_lp_type){.process = b};
    types[0].name = types[1].name = "player";
    settings settings = settings_for(&model, "sequential", NULL);
    settings.pool = pick(pool_strategies, "malloc"); /* so that a leak shows */
    keep_log(&settings, &log);
    run run;
    failure ending;
    if (try_run(&run, &settings, &ending) == STATUS_OK)
        failure_set(&ending, STATUS_OK, "%llu events", (unsigned long long)run.outcome.events);
    run_free(&run);
    memcpy(log.text + log.length, ending.message, strlen(ending.message) + 1);
    return log.text;
}

static const char *play_processes(void (*a)(ls_lp *lp, void *state),
                                  void (*b)(ls_lp *lp, void *state))
{
    return play((ls_lp_type){.process = a}, b);
}

static void send_words(ls_lp *lp, void *state)
{
    (void)state;
    static const char *const words[] = {"one", "two", "three", "four"};
    for (uint32_t i = 0; i < COUNT_OF(words); i++) {
        ls_hold(lp, 1);
        ls_send(lp, 0, 0, i + 1, words[i], strlen(words[i]) + 1);
    }
}

static bool has_type(const ls_event *event, void *type)
{
    return event->type == *(uint32_t *)type;
}

static void tell(ls_lp *lp, const ls_event *event)
{
    ls_log(lp, "%s", event != NULL ? (const char *)event->payload : "nothing");
}

static void pick_and_choose(ls_lp *lp, void *state)
{
    (void)state;
    tell(lp, ls_receive(lp, NULL, NULL, 0));
    tell(lp, ls_receive(lp, NULL, NULL, 0.5));
    const ls_event *kept = ls_receive(lp, has_type, &(uint32_t){3}, 50);
    ls_hold(lp, 2);
    tell(lp, kept);
    tell(lp, ls_receive(lp, has_type, &(uint32_t){4}, 0));
    tell(lp, ls_receive(lp, has_type, &(uint32_t){9}, 1));
    tell(lp, ls_receive(lp, NULL, NULL, LS_FOREVER));
}

static void a_guard_picks_from_the_mailbox_and_a_timeout_gives_up(void **state)
{
    (void)state;
    /* 4 holds and 4 words; 2 timeouts and a hold. The timeout of 50 is cancelled. "two" is left. */
    assert_string_equal(
        play_processes(pick_and_choose, send_words),
        "0 a: nothing\n0.5 a: nothing\n5 a: three\n5 a: four\n6 a: nothing\n6 a: one\n11 events");
}

static void events_for_a_process_that_has_returned_are_dropped(void **state)
{
    (void)state;
    assert_string_equal(play_processes(idle, send_words), "8 events");
}

static void send_every_size(ls_lp *lp, void *state)
{
    (void)state;
    static unsigned char bytes[LS_MAX_PAYLOAD];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (unsigned char)(i % 251);
    for (uint32_t size = 0; size <= LS_MAX_PAYLOAD; size += size < 128 ? 1 : size)
        ls_send(lp, 0, 1, size, bytes, size);
}

static void check_every_size(ls_lp *lp, void *state)
{
    (void)state;
    size_t largest = 0;
    for (const ls_event *event; (event = ls_receive(lp, NULL, NULL, 5)) != NULL;
         largest = event->size) {
        bool intact = event->size == event->type && (uintptr_t)event->payload % 8 == 0;
        for (size_t i = 0; i < event->size; i++)
            intact &= ((const unsigned char *)event->payload)[i] == i % 251;
        if (!intact)
            ls_log(lp, "size %zu is damaged", event->size);
    }
    ls_log(lp, "%zu", largest);
}

static void payloads_of_every_size_arrive_intact(void **state)
{
    (void)state;
    assert_string_equal(play_processes(check_every_size, send_every_size),
                        "6 a: 65536\n139 events");
}

static void start_timers(ls_lp *lp, void *state)
{
    ls_timer *timers = state;
    for (uint32_t i = 0; i < 6; i++)
        timers[i] = ls_timer_start(lp, i < 2 ? 1 : i, i, &i, sizeof i);
    bool first = ls_timer_cancel(lp, timers[4]);
    ls_log(lp, "%d %d %d", first, ls_timer_cancel(lp, timers[4]), ls_timer_cancel(lp, 0));
}

static void cancel_the_next(ls_lp *lp, void *state, const ls_event *event)
{
    const ls_timer *timers = state;
    uint32_t i = *(const uint32_t *)event->payload;
    ls_log(lp, "timer %u: own %d, next %d", i, ls_timer_cancel(lp, timers[i]),
           ls_timer_cancel(lp, timers[i + 1]));
}

static void a_cancelled_timer_is_no_event_even_at_the_same_time(void **state)
{
    (void)state;
    ls_lp_type type = {
        .state_size = 7 * sizeof(ls_timer), .init = start_timers, .event = cancel_the_next};
    assert_string_equal(play(type, idle),
                        "0 a: 1 0 0\n1 a: timer 0: own 0, next 1\n2 a: timer 2: own 0, next 1\n"
                        "5 a: timer 5: own 0, next 0\n3 events");
}

static void hold_backwards(ls_lp *lp, void *state)
{
    (void)state;
    ls_hold(lp, 2);
    ls_hold(lp, -1);
    ls_log(lp, "goes on");
}

static void spin(ls_lp *lp, void *state)
{
    (void)state;
    for (;;)
        ls_hold(lp, 0);
}

static void poll_for_ever(ls_lp *lp, void *state)
{
    (void)state;
    while (ls_receive(lp, NULL, NULL, 0) == NULL)
        continue;
}

static void wait_for_nan(ls_lp *lp, void *state)
{
    (void)state;
    ls_receive(lp, NULL, NULL, NAN);
}

static bool holds(const ls_event *event, void *lp)
{
    ls_hold(lp, 1);
    return event != NULL;
}

static void wait_in_a_guard(ls_lp *lp, void *state)
{
    (void)state;
    ls_receive(lp, holds, lp, 10);
}

static void misuse_stops_a_process_for_good(void **state)
{
    (void)state;
    assert_string_equal(
        play_processes(hold_backwards, idle),
        "LP 'a' at time 2: called ls_hold with delay -1; it must be finite and at least 0");
    assert_contains(play_processes(spin, idle),
                    "LP 'a' at time 0: sent to 'a' after 1000000 events in a row");
    assert_contains(play_processes(poll_for_ever, send_words),
                    "LP 'a' at time 0: tried 1000000 times in vain");
    assert_contains(play_processes(wait_for_nan, idle),
                    "LP 'a' at time 0: called ls_receive with timeout nan");
    assert_contains(play_processes(wait_in_a_guard, send_words),
                    "LP 'a' at time 1: called ls_hold, which only a process may do");
    assert_contains(play((ls_lp_type){.init = hold_backwards, .process = idle}, idle),
                    "LP 'a' at time 0: called ls_hold, which only");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_guard_picks_from_the_mailbox_and_a_timeout_gives_up),
        cmocka_unit_test(events_for_a_process_that_has_returned_are_dropped),
        cmocka_unit_test(payloads_of_every_size_arrive_intact),
        cmocka_unit_test(a_cancelled_timer_is_no_event_even_at_the_same_time),
        cmocka_unit_test(misuse_stops_a_process_for_good),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
