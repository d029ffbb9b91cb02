/* The bucket queue against a binary heap, and that against qsort. */
#include "core/engine/queue/event_queue.h"

#include "tests/support/delays.h"
#include "tests/support/testing.h"

enum {
    MOST_EVENTS = 150000
};

/* An event's serial is its body's place here, so no two events are equal. */
static event_body bodies[MOST_EVENTS];
static size_t made;

static event make_event(random_stream *random, moment now, double delay, uint32_t targets)
{
    double time = now.time + delay;
    bodies[made].serial = made;
    return (event){time,
                   time > now.time ? 0 : now.depth + 1,
                   random_below(random, 50),
                   random_below(random, targets),
                   0,
                   {&bodies[made++]}};
}

static int compare(const void *left, const void *right)
{
    return event_before(left, right) ? -1 : event_before(right, left);
}

static void the_heap_gives_events_as_qsort_does(void **state)
{
    (void)state;
    static event expected[1000];
    random_stream random = random_stream_make(1, 0);
    event_heap heap = {0};
    made = 0;
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        expected[i] =
            make_event(&random, (moment){0, random_below(&random, 3)}, random_below(&random, 9), 1);
        assert_true(event_heap_push(&heap, &expected[i]));
    }
    qsort(expected, COUNT_OF(expected), sizeof *expected, compare);
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_ptr_equal(event_heap_pop(&heap).body, expected[i].body);
    free(heap.events);
}

static void push(event_queue *queue, const event *pushed)
{
    event *slot =
        event_queue_is_near(queue, pushed->time) ? NULL : event_queue_claim(queue, pushed->time);
    if (slot != NULL)
        *slot = *pushed;
    else
        assert_true(event_queue_push(queue, pushed));
}

static void count_discard(void *count, const event *event)
{
    (void)event;
    ++*(size_t *)count;
}

/* The population swells and then dies out, so that the queue has to change its shape. */
static void hold(const delay_pattern *pattern, size_t population)
{
    random_stream random = random_stream_make(population, 0);
    event_queue queue;
    event_heap heap = {0};
    event_queue_init(&queue, 0);
    made = 0;
    moment now = {0, 0};
    for (size_t sends = population; heap.count + sends > 0 && made + sends < MOST_EVENTS;) {
        for (; sends > 0; sends--) {
            event sent = make_event(&random, now, pattern->draw(&random, now.time), 1);
            push(&queue, &sent);
            assert_true(event_heap_push(&heap, &sent));
        }
        event expected = event_heap_pop(&heap);
        now = event_moment(&expected);
        if (random_below(&random, 16) == 0) {
            assert_null(event_queue_pop(&queue, now));
            assert_near(event_queue_earliest(&queue).time, now.time, 0);
        }
        const event *popped = event_queue_pop(&queue, MOMENT_NEVER);
        if (popped == NULL || popped->body != expected.body)
            fail_msg("%s, %zu events: out of order at time %g", pattern->name, population,
                     now.time);
        uint32_t luck = random_below(&random, 100);
        sends = made < MOST_EVENTS / 3       ? 1 + (luck < 3)
                : made < MOST_EVENTS * 2 / 3 ? 1
                                             : luck < 80;
    }
    size_t left = 0;
    assert_false(queue.out_of_memory);
    event_queue_free(&queue, count_discard, &left);
    assert_int_equal(left, heap.count);
    free(heap.events);
}

static void events_come_out_in_order_however_their_times_are_spread(void **state)
{
    (void)state;
    for (const delay_pattern *pattern = delay_patterns; pattern->name != NULL; pattern++) {
        hold(pattern, 3);
        hold(pattern, 700);
        hold(pattern, 40000);
    }
}

/* The width that 64 events set makes the sleep end just short of the last bucket that has a number,
 * and the next step cross it. Other lengths of sleep try the other ways to meet that bucket. */
static void a_long_sleep_loses_no_event(void **state)
{
    (void)state;
    for (int lead = -400; lead <= 400; lead += 20) {
        const double delays[] = {12 * 0x1p40 + lead, 200};
        random_stream random = random_stream_make(1, 0);
        event_queue queue;
        event_queue_init(&queue, 0);
        for (made = 0; made < 64;) {
            event first = make_event(&random, (moment){0, 0}, (double)made, 1);
            push(&queue, &first);
        }
        size_t taken = 0;
        double now = 0;
        for (const event *next; (next = event_queue_pop(&queue, MOMENT_NEVER)) != NULL; taken++) {
            assert_true(next->time >= now);
            now = next->time;
            if (next->link == COUNT_OF(delays))
                continue;
            event sent = make_event(&random, event_moment(next), delays[next->link], 1);
            sent.link = next->link + 1;
            push(&queue, &sent);
        }
        assert_false(queue.out_of_memory);
        assert_int_equal(taken, 3 * 64);
        event_queue_free(&queue, count_discard, &taken);
    }
}

/* Takes events as a cluster does: in place where it may. */
static const event *take(event_queue *queue, moment limit)
{
    if (event_queue_next_may_go(queue, queue->next, limit.time))
        return queue->next++;
    return event_queue_pop(queue, limit);
}

/* Returns how often an event came out before an earlier one of another target. */
static size_t run_windows(uint32_t targets, uint32_t quick_in_1000)
{
    static event latest[2000];
    const double lookahead = 0.5;
    random_stream random = random_stream_make(targets, quick_in_1000);
    event_queue queue;
    event_queue_init(&queue, lookahead);
    made = 0;
    for (uint32_t target = 0; target < targets; target++)
        latest[target].time = -1;
    for (size_t i = 0; i < COUNT_OF(latest); i++) {
        event first =
            make_event(&random, (moment){0, 0}, delay_patterns[0].draw(&random, 0), targets);
        push(&queue, &first);
    }
    size_t swaps = 0;
    while (made < MOST_EVENTS / 2) {
        moment limit = {event_queue_earliest(&queue).time + 0.3, 0};
        double previous = 0;
        for (const event *taken; (taken = take(&queue, limit)) != NULL;) {
            assert_true(taken->time < limit.time && event_before(&latest[taken->target], taken));
            swaps += taken->time < previous;
            previous = taken->time;
            latest[taken->target] = *taken;
            event sent = make_event(&random, event_moment(taken),
                                    lookahead + delay_patterns[0].draw(&random, 0), targets);
            if (random_below(&random, 1000) < quick_in_1000) { /* to itself, within the window */
                sent.target = taken->target;
                sent.time = taken->time + 1e-3;
            }
            push(&queue, &sent);
        }
        assert_false(moment_before(event_queue_earliest(&queue), limit));
    }
    event_queue_free(&queue, count_discard, &(size_t){0});
    return swaps;
}

static void a_window_keeps_each_lp_in_order_but_no_more(void **state)
{
    (void)state;
    assert_true(run_windows(2000, 0) > 10000);
    assert_true(run_windows(40, 5) > 100);
    assert_int_equal(run_windows(1, 0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_heap_gives_events_as_qsort_does),
        cmocka_unit_test(events_come_out_in_order_however_their_times_are_spread),
        cmocka_unit_test(a_long_sleep_loses_no_event),
        cmocka_unit_test(a_window_keeps_each_lp_in_order_but_no_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
