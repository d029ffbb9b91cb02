#include "backends/cilk/deque.h"
#include "tests/support/testing.h"

static void the_owner_takes_the_newest_and_a_thief_the_oldest(void **state)
{
    (void)state;
    deque deque = {0};
    int tasks[3];
    for (int i = 0; i < 3; i++)
        deque_push(&deque, &tasks[i]);
    assert_ptr_equal(deque_pop(&deque), &tasks[2]);
    assert_ptr_equal(deque_steal(&deque), &tasks[0]);
    assert_ptr_equal(deque_pop(&deque), &tasks[1]);
    assert_null(deque_pop(&deque));
    assert_null(deque_steal(&deque));
}

enum {
    TASKS = 300000
};

static deque shared;
static atomic_int taken[TASKS];
static atomic_bool over;

static void take(atomic_int *task)
{
    if (task != NULL)
        ++*task;
}

static void *thieve(void *unused)
{
    while (!over)
        take(deque_steal(&shared));
    return unused;
}

static void every_task_is_taken_exactly_once_under_contention(void **state)
{
    (void)state;
    pthread_t thieves[2];
    for (int i = 0; i < 2; i++)
        assert_int_equal(pthread_create(&thieves[i], NULL, thieve, NULL), 0);
    for (int next = 0; next < TASKS;) {
        int depth = 1 + next % 3;
        for (int i = 0; i < depth && next < TASKS; i++)
            deque_push(&shared, &taken[next++]);
        for (int i = 0; i < depth; i++)
            take(deque_pop(&shared));
    }
    over = true;
    for (int i = 0; i < 2; i++)
        pthread_join(thieves[i], NULL);
    for (int i = 0; i < TASKS; i++)
        assert_int_equal(taken[i], 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_owner_takes_the_newest_and_a_thief_the_oldest),
        cmocka_unit_test(every_task_is_taken_exactly_once_under_contention),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
