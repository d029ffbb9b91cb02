/* Incremental state saving, and the check that every change was announced. */
#include "core/protocols/optimistic/warp.h"
#include "tests/support/office.h"

/* LP 0 ticks at 1, 2 and so on, and runs ahead. LP 1 sends it news for half-way between. */
typedef struct ledger_state {
    uint64_t exempt;
    uint64_t *list;
    uint64_t length;
    uint64_t table[1 << 14];
} ledger_state;

static void (*act)(ls_lp *lp, ledger_state *own, const ls_event *event);
static size_t exempt = offsetof(ledger_state, table);

static void start(ls_lp *lp, void *state)
{
    ledger_state *own = state;
    own->list = memset(ls_resize(lp, NULL, 800), 0, 800); /* an init announces nothing */
    own->length = 100;
    ls_send(lp, ls_self(lp), ls_self(lp) == 0 ? 1 : 0.5, TICK, NULL, 0);
}

static void handle(ls_lp *lp, void *state, const ls_event *event)
{
    if (event->type == TICK)
        ls_send(lp, ls_self(lp), 1, TICK, NULL, 0);
    if (ls_self(lp) == 1)
        ls_send(lp, 0, 0, NEWS, NULL, 0);
    else
        act(lp, state, event);
}

static void finish(ls_lp *lp, void *state)
{
    const ledger_state *own = state;
    uint64_t hash = own->exempt;
    for (size_t i = 0; i < COUNT_OF(own->table); i++)
        hash = scramble(hash + own->table[i]);
    for (size_t i = 0; i < own->length; i++)
        hash = scramble(hash + own->list[i]);
    ls_log(lp, "%llx", (unsigned long long)hash);
}

static void build(ls_builder *builder)
{
    static const ls_lp_type type = {"ledger", sizeof(ledger_state), start, handle, finish};
    ls_add_lps(builder, &type, NULL, "lp", 2);
    ls_announce_changes(builder, exempt);
    ls_name_event(builder, &type, NEWS, "news");
    ls_link_all(builder, 0);
}

static settings saving(const char *protocol, const char *way, double end)
{
    static const ls_model model = {"ledgers", "", NULL, 0, build};
    settings settings = one_lp_at_a_time(&model, protocol, "5");
    set_option(&settings, "--saving", way);
    settings.end = end;
    return settings;
}

/* Its changes overlap each other and the exempt bytes, and its list grows, shrinks and goes. */
static void churn(ls_lp *lp, ledger_state *own, const ls_event *event)
{
    own->exempt = scramble(own->exempt + event->type);
    for (int i = 0; i < 3; i++) {
        uint64_t *pair = &own->table[ls_random_below(lp, 4)];
        ls_will_change(lp, pair, 2 * sizeof *pair);
        pair[0] += own->exempt;
        pair[1] ^= pair[0];
        ls_will_change(lp, &own->exempt, sizeof own->exempt);
        uint64_t length = ls_random_below(lp, 8) == 0
                              ? ls_random_below(lp, 3) * UINT64_C(40)
                              : own->length + ls_random_below(lp, 4) - (own->length > 0);
        own->list = ls_resize(lp, own->list, length * sizeof *own->list);
        for (; own->length < length; own->length++)
            own->list[own->length] = own->exempt++;
        own->length = length;
        if (length == 0)
            continue;
        uint64_t *entry = &own->list[own->exempt % length];
        ls_will_change(lp, entry, sizeof *entry);
        own->exempt += (*entry)++;
    }
}

static void undoing_the_changes_gives_the_sequential_result(void **state)
{
    (void)state;
    static const char *const ways[] = {"incremental", "checked", "full"};
    act = churn;
    for (size_t i = 0; i < 2 * COUNT_OF(ways); i++) {
        run run = run_like_sequential(saving(i % 2 ? "breathing" : "time-warp", ways[i / 2], 200));
        assert_true(run.outcome.protocol_counts[UNDONE_EVENTS] > 50);
        assert_int_equal(run.outcome.protocol_counts[SAVED_CHANGES] > 0, i / 2 < 2);
        run_free(&run);
    }
}

static uint64_t moved_bytes;

static void append(ls_lp *lp, ledger_state *own, const ls_event *event)
{
    uintptr_t was = (uintptr_t)own->list;
    own->list = ls_resize(lp, own->list, ++own->length * sizeof *own->list);
    own->list[own->length - 1] = event->type;
    moved_bytes += (uintptr_t)own->list != was ? own->length * sizeof *own->list : 0;
}

static void a_growing_list_is_neither_saved_nor_moved_at_each_event(void **state)
{
    (void)state;
    act = append;
    moved_bytes = 0;
    settings settings = saving("time-warp", "incremental", 5000);
    run run = must_run(&settings);
    const uint64_t *counts = run.outcome.protocol_counts;
    assert_in_range(counts[SAVED_BYTES] / counts[SAVED_STATES], exempt, 128);
    assert_in_range(moved_bytes, 80000, 20 * 80000); /* a rollback may undo a move */
    run_free(&run);
}

static int fault;

static void err(ls_lp *lp, ledger_state *own, const ls_event *event)
{
    uint64_t elsewhere = 0;
    if (event->type != NEWS || ls_now(lp) < 7)
        return;
    ls_will_change(lp, &own->table[8], 8);
    own->table[fault == 0 ? 9 : 8] = UINT64_MAX;
    own->list[3] = fault == 1 ? UINT64_MAX : 0;
    own->table[2] = fault == 2 ? UINT64_MAX : 0;
    ls_will_change(lp, &own->table[2], 8); /* too late */
    ls_will_change(lp, &elsewhere, fault == 3 ? sizeof elsewhere : 0);
    ls_will_change(lp, &own->list[99], fault == 4 ? 9 : 8);
    own->list[99] = fault == 5;
    own->list[0] = fault == 5 ? UINT64_MAX : 0;
    if (fault == 5) { /* a rollback would bring the block back */
        own->list = ls_resize(lp, own->list, 0);
        own->length = 0;
    }
}

static void the_check_names_the_lp_the_handler_and_the_offset(void **state)
{
    (void)state;
    static const char *const complaints[] = {
        ("changed the byte at offset 96 of its state, without calling ls_will_change for it first; "
         "the nearest call is for the 8 bytes at offset 88"),
        "changed the byte at offset 24 of a block of 800 bytes from ls_resize,",
        "changed the byte at offset 40 of its state, and only then called ls_will_change",
        "gave ls_will_change 8 bytes that are neither",
        "9 bytes at offset 792 of a block of 800 bytes from ls_resize, which is 1 too many",
        "changed the byte at offset 0 of a block of 800 bytes"};
    act = err;
    for (fault = 0; fault < (int)COUNT_OF(complaints); fault++) {
        settings settings = saving("time-warp", "checked", 20);
        settings.threshold = 0;
        run run;
        failure failure;
        assert_int_equal(try_run(&run, &settings, &failure), STATUS_FAILED);
        assert_contains(failure.message, "LP 'lp0' at time 7.5: handler ledger.news: ");
        assert_contains(failure.message, complaints[fault]);
        run_free(&run);
    }
}

static void no_more_can_be_exempt_than_the_state(void **state)
{
    (void)state;
    exempt = sizeof(ledger_state) + 1;
    settings settings = saving("time-warp", "incremental", 1);
    run run;
    failure failure;
    assert_int_equal(try_run(&run, &settings, &failure), STATUS_BAD_INPUT);
    assert_contains(failure.message,
                    "exempts 131097 bytes, but the state of type 'ledger' has only 131096");
    run_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(undoing_the_changes_gives_the_sequential_result),
        cmocka_unit_test(a_growing_list_is_neither_saved_nor_moved_at_each_event),
        cmocka_unit_test(the_check_names_the_lp_the_handler_and_the_offset),
        cmocka_unit_test(no_more_can_be_exempt_than_the_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
