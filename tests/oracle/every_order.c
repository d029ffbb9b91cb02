/* The deque and the barrier, as they are written, under every order of their threads' accesses. */
#include "core/base/hash.h"
#include "core/engine/simulation.h"
#include "tests/support/explored_atomics.h"
#include "tests/support/testing.h"

#define sched_getcpu() 0 /* or an order could not be repeated */

/* NOLINTBEGIN(bugprone-suspicious-include): to compile them with the explorer's atomics */
#include "backends/cilk/deque.h"
#include "backends/sync/barrier.c"
#include "backends/sync/wait.c"
/* NOLINTEND(bugprone-suspicious-include) */

static uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = hash_word(hash, ((const unsigned char *)bytes)[i]);
    return hash;
}

/* The deque */

static deque tasks;
static uint8_t taken[4];
static const char *script; /* the owner's: + pushes, and - pops */
static int steals;         /* by each thief */
static bool thieves_are_careless;

static void reset_deque(void)
{
    tasks = (deque){.top = DEQUE_CAPACITY - 1, .bottom = DEQUE_CAPACITY - 1}; /* about to wrap */
    memset(taken, 0, sizeof taken);
}

static void take(uint8_t *task)
{
    if (task != NULL)
        ++*task;
}

static void *steal_carelessly(void)
{
    int64_t top = atomic_load(&tasks.top);
    if (top >= atomic_load(&tasks.bottom))
        return NULL;
    atomic_store(&tasks.top, top + 1);
    return atomic_load(&tasks.tasks[top % DEQUE_CAPACITY]);
}

static void use_deque(uint32_t thread)
{
    for (int i = 0; thread > 0 && i < steals; i++)
        take(thieves_are_careless ? steal_carelessly() : deque_steal(&tasks));
    uint8_t *next = taken;
    for (const char *step = script; thread == 0 && *step != '\0'; step++) {
        if (*step == '+')
            deque_push(&tasks, next++);
        else
            take(deque_pop(&tasks));
    }
}

static uint64_t hash_deque(void)
{
    uint64_t hash = hash_word(hash_word(0, (uint64_t)tasks.top), (uint64_t)tasks.bottom);
    for (size_t i = 0; i < sizeof taken; i++)
        hash = hash_word(hash_word(hash, taken[i]),
                         (uint64_t)tasks.tasks[(DEQUE_CAPACITY - 1 + i) % DEQUE_CAPACITY]);
    return hash;
}

static bool each_was_taken_once(void)
{
    size_t pushed = strlen(script) / 2;
    return memcmp(taken, (uint8_t[]){1, 1, 1, 1}, pushed) == 0 && tasks.top == tasks.bottom;
}

static exploration explore_deque(const char *owners_script, uint32_t thieves, int steals_each)
{
    script = owners_script;
    steals = steals_each;
    return explore(
        &(scenario){1 + thieves, reset_deque, use_deque, hash_deque, each_was_taken_once});
}

static void assert_sound(exploration found)
{
    print_message("%llu states\n", (unsigned long long)found.states);
    assert_true(found.states > 100);
    assert_int_equal(found.bad_ends, 0);
    assert_int_equal(found.deadlocks, 0);
}

static void every_task_is_taken_exactly_once(void **state)
{
    (void)state;
    assert_sound(explore_deque("+-+-", 2, 1));
    assert_sound(explore_deque("++--", 2, 2));
    assert_sound(explore_deque("++-+--", 2, 1));
    assert_sound(explore_deque("+++-+---", 1, 3));
}

static void a_thief_that_does_not_compare_and_swap_is_caught(void **state)
{
    (void)state;
    thieves_are_careless = true;
    assert_true(explore_deque("+-", 1, 1).bad_ends > 0);
    thieves_are_careless = false;
}

/* The barrier */

static simulation simulated;
static barrier meeting;
static barrier_slot slots[3];
static sleeper sleepers[3];
static uint64_t arrived[3]; /* each thread's latest step */
static uint32_t parties_each;
static bool was_wrong;
static bool is_deaf;

static size_t explored_semaphore(const sem_t *semaphore)
{
    return (size_t)((const char *)semaphore - (const char *)sleepers) / sizeof *sleepers;
}

static void reset_barrier(void)
{
    static atomic_int cpus[3];
    memset(slots, 0, sizeof slots);
    memset(arrived, 0, sizeof arrived);
    memset(sleepers, 0, sizeof sleepers);
    memset(explored_semaphores.is_empty, true, sizeof explored_semaphores.is_empty);
    explored_semaphores.was_posted_twice = false;
    was_wrong = false;
    meeting = (barrier){&simulated, slots, simulated.active_workers * parties_each,
                        .bell = {.patience = {.threads = simulated.active_workers, .cpus = cpus},
                                 .sleepers = sleepers}};
    announce(&meeting, (step){.number = 1, .gst = {1, 0}});
}

/* In step n one thread, a different one each time, reports time n + 1, and the others a later one.
 */
static void meet(uint32_t thread)
{
    const worker self = {.index = thread};
    const uint32_t threads = simulated.active_workers;
    if (thread >= threads)
        return;
    for (uint64_t done = 0; barrier_wait(&meeting, &self, done) != BARRIER_STOPPED; done++) {
        step step = barrier_step(&meeting);
        explorer_summarise(2 * done + 1);
        was_wrong |= step.number != done + 1 || step.gst.time != (double)step.number;
        for (uint32_t other = 0; other < threads; other++)
            was_wrong |= arrived[other] < done;
        arrived[thread] = step.number;
        double time = (double)(step.number + 1 + (thread + step.number) % threads);
        for (uint32_t party = 0; party < parties_each; party++)
            barrier_arrive(&meeting, &self, step.number, 1,
                           (report){{time, 0}, NO_REQUEST, STOP_NOT_YET, MOMENT_NEVER});
        explorer_summarise(2 * done + 2);
        if (is_deaf && barrier_announced(&meeting) == step.number)
            explored_wait(thread);
    }
    explorer_summarise(UINT64_MAX);
}

static uint64_t hash_barrier(void)
{
    uint64_t hash = hash_real(hash_word(0, meeting.step.number), meeting.step.gst.time);
    for (size_t i = 0; i < COUNT_OF(slots); i++)
        hash = hash_real(hash_word(hash, slots[i].step), slots[i].report.earliest.time);
    for (size_t i = 0; i < COUNT_OF(sleepers); i++)
        hash = hash_word(hash, sleepers[i].is_asleep);
    hash = hash_word(hash_word(hash, meeting.arrivals), meeting.announced);
    hash = hash_word(hash_word(hash, meeting.bell.sleeping), was_wrong);
    return hash_bytes(hash_bytes(hash, arrived, sizeof arrived), &explored_semaphores,
                      sizeof explored_semaphores);
}

static bool all_saw_every_step(void)
{
    for (uint32_t thread = 0; thread < simulated.active_workers; thread++)
        was_wrong |= (double)arrived[thread] != simulated.settings.end;
    return !was_wrong && !explored_semaphores.was_posted_twice && meeting.bell.sleeping == 0;
}

static exploration explore_barrier(uint32_t threads, uint32_t parties, uint32_t steps)
{
    simulated.active_workers = threads;
    simulated.settings.end = steps;
    static const network endless = {.notice = INFINITY};
    simulated.network = &endless;
    simulated.stop_time = INFINITY;
    parties_each = parties;
    return explore(&(scenario){threads, reset_barrier, meet, hash_barrier, all_saw_every_step});
}

static void no_thread_gets_ahead_misses_a_report_or_sleeps_for_ever(void **state)
{
    (void)state;
    assert_sound(explore_barrier(2, 1, 3));
    assert_sound(explore_barrier(2, 2, 2));
    assert_sound(explore_barrier(3, 1, 2));
}

static void a_thread_that_sleeps_without_saying_so_is_caught(void **state)
{
    (void)state;
    is_deaf = true;
    assert_true(explore_barrier(2, 1, 1).deadlocks > 0);
    is_deaf = false;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_task_is_taken_exactly_once),
        cmocka_unit_test(a_thief_that_does_not_compare_and_swap_is_caught),
        cmocka_unit_test(no_thread_gets_ahead_misses_a_report_or_sleeps_for_ever),
        cmocka_unit_test(a_thread_that_sleeps_without_saying_so_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
