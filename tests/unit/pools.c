#include <stdlib.h>
#include <string.h>

#include "core/pools/allocation.h"
#include "core/pools/watch/watch.h"
#include "tests/support/scarcity.h"
#include "tests/support/testing.h"

enum {
    IN_FLIGHT = 300,
    SWAPS = 100000
};

typedef struct fixture {
    pool pool;
    pool_client clients[2];
} fixture;

static void open_pool(fixture *fixture, const choice *strategy)
{
    assert_int_equal(pool_init(&fixture->pool, strategy, NULL, 2, 2, &(failure){0}), STATUS_OK);
    for (uint32_t i = 0; i < 2; i++)
        pool_client_init(&fixture->clients[i], &fixture->pool, i);
}

static int64_t held_by(const fixture *fixture)
{
    return fixture->clients[0].bytes + fixture->clients[1].bytes;
}

/* Each client acts for the LP that has its number. */
static void *allocate(pool_client *client, size_t size, double delay)
{
    return POOL_ALLOCATE(client, size, 0, delay, client->index, 1, 0);
}

static void release(pool_client *client, void *block, size_t size)
{
    pool_release(client, client->index, block, size);
}

/* One worker only sends, and another only receives. */
static void flow_one_way(fixture *fixture, int rounds)
{
    void *blocks[IN_FLIGHT];
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < IN_FLIGHT; i++)
            blocks[i] = allocate(&fixture->clients[0], 40, 1);
        for (int i = 0; i < IN_FLIGHT; i++)
            release(&fixture->clients[1], blocks[i], 40);
    }
}

static void each_size_gets_the_least_class_that_holds_it(void **state)
{
    (void)state;
    for (size_t size = 1; size <= LS_POOL_MOST_SIZE; size++) {
        unsigned size_class = size_class_of(size);
        size_t block = size_class_bytes(size_class);
        assert_true(size_class < SIZE_CLASS_COUNT && block >= size && block % 64 == 0);
        assert_true(size_class == 0 || size_class_bytes(size_class - 1) < size);
        assert_true(block - size < 64 || 9 * (block - size) < block);
    }
    assert_int_equal(size_class_round(1025), 1152);
}

static void no_pool_grows_under_a_one_way_flow(void **state)
{
    (void)state;
    for (const choice *const *strategy = tested_pools(); *strategy != NULL; strategy++) {
        fixture fixture;
        open_pool(&fixture, *strategy);
        flow_one_way(&fixture, 50);
        int64_t early = held_by(&fixture);
        flow_one_way(&fixture, 450);
        assert_int_equal(fixture.clients[0].allocations, 500 * IN_FLIGHT);
        assert_int_equal(held_by(&fixture), early);
        assert_in_range(early, 0, 80 << 10);
        pool_free(&fixture.pool);
    }
}

static void misses_are_what_each_strategy_says(void **state)
{
    (void)state;
    static const struct {
        const char *strategy;
        uint64_t misses;
    } cases[] = {
        {"global", IN_FLIGHT},                        /* only the first round finds it empty */
        {"per-worker", (10 * IN_FLIGHT + 127) / 128}, /* the sender never gets one back directly */
        {"per-lp", 10 * IN_FLIGHT / 2},
        {"owner", (IN_FLIGHT + 31) / 32 + 9}, /* it cuts 32 at a time, and then takes all back */
        {"region", (10 * IN_FLIGHT + 339) / 340}, /* 16 KiB less a line hold 340 of 48 bytes */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        fixture fixture;
        open_pool(&fixture, pick(pool_strategies, cases[i].strategy));
        flow_one_way(&fixture, 10);
        assert_int_equal(fixture.clients[0].misses, cases[i].misses);
        pool_free(&fixture.pool);
    }
}

static void under_owner_a_block_goes_back_to_the_worker_that_allocated_it(void **state)
{
    (void)state;
    fixture fixture;
    open_pool(&fixture, pick(pool_strategies, "owner"));
    void *block = allocate(&fixture.clients[0], 4000, 1);
    release(&fixture.clients[1], block, 4000);
    int returns = 0;
    for (int i = 0; i < 10; i++) {
        assert_ptr_not_equal(allocate(&fixture.clients[1], 4000, 1), block);
        returns += allocate(&fixture.clients[0], 4000, 1) == block;
    }
    assert_int_equal(returns, 1);
    pool_free(&fixture.pool);
}

/* In the order of allocation, each would pin a region of its own: 16 MB in all. */
static void under_region_far_off_events_pin_only_each_other(void **state)
{
    (void)state;
    fixture fixture;
    open_pool(&fixture, pick(pool_strategies, "region"));
    for (int round = 0; round < 1000; round++) {
        assert_non_null(allocate(&fixture.clients[0], 32, 0x1p32));
        flow_one_way(&fixture, 2);
    }
    assert_in_range(held_by(&fixture), 32 * 1000, 32 * 1000 + (112 << 10));
    pool_free(&fixture.pool);
}

typedef struct held {
    unsigned char *block;
    size_t size;
    unsigned char mark;
} held;

static void check_and_release(pool_client *client, held *held)
{
    if (held->block == NULL)
        return;
    assert_true(held->block[0] == held->mark &&
                memcmp(held->block, held->block + 1, held->size - 1) == 0);
    release(client, held->block, held->size);
    held->block = NULL;
}

static void replace(pool_client *client, held *slot, size_t size, double delay, int mark)
{
    check_and_release(client, slot);
    *slot = (held){allocate(client, size, delay), size, (unsigned char)mark};
    assert_int_equal((uintptr_t)slot->block % LS_POOL_ALIGNMENT, 0);
    if (slot->block != NULL)
        memset(slot->block, slot->mark, size);
}

static void churn(fixture *fixture, held *slots, int turns)
{
    random_stream random = random_stream_make(5, 0);
    for (int turn = 0; turn < turns; turn++) {
        size_t size = LS_POOL_LEAST_SIZE + random_below(&random, LS_MAX_PAYLOAD + 1) /
                                               ((size_t)1 << random_below(&random, 14));
        replace(&fixture->clients[random_below(&random, 2)],
                &slots[random_below(&random, IN_FLIGHT)], size,
                turn % 9 == 0 ? (double)NAN : turn % 7, turn);
    }
    for (int i = 0; i < IN_FLIGHT; i++)
        check_and_release(&fixture->clients[0], &slots[i]);
}

static void blocks_of_every_size_are_aligned_and_never_overlap(void **state)
{
    (void)state;
    for (const choice *const *strategy = tested_pools(); *strategy != NULL; strategy++) {
        fixture fixture;
        open_pool(&fixture, *strategy);
        churn(&fixture, (held[IN_FLIGHT]){{0}}, 20000);
        pool_free(&fixture.pool);
    }
}

static void every_pool_goes_on_after_each_allocation_has_failed_in_turn(void **state)
{
    (void)state;
    for (const choice *const *strategy = built_in_pools(); *strategy != NULL; strategy++) {
        uint64_t first = 0;
        for (bool has_struck = true; has_struck; first++) {
            fixture fixture;
            scarcity_begin(first, first % 2 == 1);
            if (pool_init(&fixture.pool, *strategy, NULL, 2, 2, &(failure){0}) == STATUS_OK) {
                for (uint32_t i = 0; i < 2; i++)
                    pool_client_init(&fixture.clients[i], &fixture.pool, i);
                churn(&fixture, (held[IN_FLIGHT]){{0}}, 150);
            }
            pool_free(&fixture.pool);
            shortage shortage = scarcity_end();
            assert_int_equal(shortage.leaks, 0);
            has_struck = shortage.has_struck;
        }
        assert_true(first > 3);
    }
}

/* With no coalescing, each of the 32 sizes would keep its blocks, which is 12 times the last's. */
static void the_depot_reuses_the_blocks_of_sizes_that_have_passed(void **state)
{
    (void)state;
    enum {
        LIVING = 4000, /* so that the few batches left on shelves count for little */
        LARGEST = 4096
    };
    static held slots[LIVING];
    fixture fixture;
    open_pool(&fixture, pool_strategies[0]);
    for (int cycle = 0; cycle < 3; cycle++) {
        for (size_t size = 64; size <= LARGEST; size += 64) {
            for (size_t i = 0; i < LIVING; i++)
                replace(&fixture.clients[i % 2], &slots[i * 7 % LIVING], size, 1, (int)(i + size));
        }
        assert_in_range(held_by(&fixture), LIVING * LARGEST, 2 * LIVING * LARGEST);
    }
    pool_free(&fixture.pool);
}

typedef struct exchange {
    pool_client *client;
    _Atomic(uint64_t *) *slots; /* that both threads swap their blocks through */
    bool is_intact;
} exchange;

static void *swap_blocks(void *argument)
{
    exchange *own = argument;
    random_stream random = random_stream_make(7, own->client->index);
    for (int turn = 0; turn < SWAPS; turn++) {
        size_t words = 3 + random_below(&random, 40) * (turn % 100 == 0 ? 40 : 1);
        uint64_t *block = allocate(own->client, words * 8, 1 + turn % 3);
        for (size_t i = 0; i < words; i++)
            block[i] = words;
        block = atomic_exchange(&own->slots[random_below(&random, IN_FLIGHT)], block);
        if (block == NULL)
            continue;
        own->is_intact &= block[0] >= 3 && block[0] < 2000 && block[block[0] - 1] == block[0];
        release(own->client, block, block[0] * 8);
    }
    return NULL;
}

typedef struct watcher {
    network network;
    ledger *ledger;
} watcher;

static void watch(watcher *watcher, fixture *fixture)
{
    stopwatch clock = stopwatch_make(CLOCK_MONOTONIC);
    assert_int_equal(network_build(&watcher->network, built_in("phold"), NULL, 0, 1, &(failure){0}),
                     STATUS_OK);
    watcher->ledger = ledger_create(&fixture->pool, &watcher->network);
    ledger_begin(watcher->ledger);
    for (uint32_t i = 0; i < 2; i++)
        assert_true(pool_watch_start(&fixture->clients[i], watcher->ledger, &clock));
}

static void stop_watching(watcher *watcher, fixture *fixture)
{
    for (uint32_t i = 0; i < 2; i++)
        pool_watch_stop(&fixture->clients[i]);
    ledger_destroy(watcher->ledger);
    network_free(&watcher->network);
}

static void swap_on_two_threads(fixture *fixture)
{
    _Atomic(uint64_t *) slots[IN_FLIGHT] = {NULL};
    exchange sides[] = {{&fixture->clients[0], slots, true}, {&fixture->clients[1], slots, true}};
    pthread_t other;
    assert_int_equal(pthread_create(&other, NULL, swap_blocks, &sides[1]), 0);
    swap_blocks(&sides[0]);
    pthread_join(other, NULL);
    assert_true(sides[0].is_intact && sides[1].is_intact);
    assert_in_range(held_by(fixture), 0, 4 << 20);
    for (int i = 0; i < IN_FLIGHT; i++)
        release(&fixture->clients[0], slots[i], slots[i][0] * 8);
}

static void two_threads_free_each_others_blocks_at_once(void **state)
{
    (void)state;
    for (const choice *const *strategy = tested_pools(); *strategy != NULL; strategy++) {
        fixture fixture;
        open_pool(&fixture, *strategy);
        swap_on_two_threads(&fixture);
        pool_free(&fixture.pool);
    }
}

static void a_watch_on_two_threads_loses_no_block(void **state)
{
    (void)state;
    fixture fixture;
    watcher watcher;
    open_pool(&fixture, pool_strategies[0]);
    watch(&watcher, &fixture);
    swap_on_two_threads(&fixture);
    assert_int_equal(pool_watch_conclude(&fixture.clients[0]).frees +
                         pool_watch_conclude(&fixture.clients[1]).frees,
                     2 * SWAPS);
    assert_in_range(ledger_read(watcher.ledger).in_use, 0, 4096); /* a thread keeps a little back */
    stop_watching(&watcher, &fixture);
    pool_free(&fixture.pool);
}

static void a_watch_changes_no_count_and_sees_remote_frees_and_bytes_in_use(void **state)
{
    (void)state;
    fixture fixture;
    watcher watcher;
    open_pool(&fixture, pick(pool_strategies, "per-lp"));
    watch(&watcher, &fixture);
    flow_one_way(&fixture, 10);
    void *last = allocate(&fixture.clients[1], 4000, 1);
    ledger_reading reading = ledger_read(watcher.ledger);
    assert_int_equal(reading.count, 1);
    assert_near((double)reading.bytes[0], 4000, 40 * IN_FLIGHT / 64.0);
    release(&fixture.clients[1], last, 4000);
    assert_int_equal(fixture.clients[0].allocations, 10 * IN_FLIGHT);
    assert_int_equal(fixture.clients[0].misses, 10 * IN_FLIGHT / 2);
    pool_watch_record sender = pool_watch_conclude(&fixture.clients[0]);
    pool_watch_record receiver = pool_watch_conclude(&fixture.clients[1]);
    assert_int_equal(receiver.frees, 10 * IN_FLIGHT + 1);
    assert_int_equal(receiver.remote_frees, 10 * IN_FLIGHT);
    assert_near((double)sender.peak_in_use, 40 * IN_FLIGHT, 40 * IN_FLIGHT / 64.0);
    assert_near((double)sender.timed_hits, 1500 / 16.0, 40);
    assert_near((double)sender.timed_misses, 1500 / 16.0, 40);
    assert_int_equal(sender.lock_waits + receiver.lock_waits, 0);
    stop_watching(&watcher, &fixture);
    pool_free(&fixture.pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_size_gets_the_least_class_that_holds_it),
        cmocka_unit_test(no_pool_grows_under_a_one_way_flow),
        cmocka_unit_test(misses_are_what_each_strategy_says),
        cmocka_unit_test(under_owner_a_block_goes_back_to_the_worker_that_allocated_it),
        cmocka_unit_test(under_region_far_off_events_pin_only_each_other),
        cmocka_unit_test(blocks_of_every_size_are_aligned_and_never_overlap),
        cmocka_unit_test(every_pool_goes_on_after_each_allocation_has_failed_in_turn),
        cmocka_unit_test(the_depot_reuses_the_blocks_of_sizes_that_have_passed),
        cmocka_unit_test(two_threads_free_each_others_blocks_at_once),
        cmocka_unit_test(a_watch_on_two_threads_loses_no_block),
        cmocka_unit_test(a_watch_changes_no_count_and_sees_remote_frees_and_bytes_in_use),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
