/* Finding the causes of a trace's events, and playbacks small enough to work out by hand. */
#include "analysis/predict/playback/playback.h"

#include <stdlib.h>

#include "core/protocols/protocols.h"
#include "core/run/lay_out.h"
#include "tests/support/testing.h"

enum {
    LPS = 5,
    EVENTS = 3000
};

typedef struct pending {
    uint32_t cause;
    uint32_t sender;
    uint32_t serial;
} pending;

static bool list_has(const causes *causes, uint32_t first, uint32_t wanted)
{
    while (first != NO_PIECE && first != wanted)
        first = causes->next[first];
    return first == wanted;
}

/* Events are taken at random from those that are pending, so many wait long. The serials wrap. */
static void each_event_is_listed_under_the_one_that_sent_it(void **state)
{
    (void)state;
    static piece pieces[EVENTS];
    static uint32_t true_causes[EVENTS];
    static pending queue[4 * EVENTS];
    random_stream random = random_stream_make(1, 1);
    uint32_t sends[LPS];
    size_t queued = 0;
    for (uint32_t lp = 0; lp < LPS; lp++) {
        sends[lp] = UINT32_MAX - 100;
        queue[queued++] = (pending){NO_PIECE, lp, sends[lp]++};
    }
    origins origins = {calloc(EVENTS, sizeof(origin)), EVENTS, EVENTS, EVENTS, LPS};
    for (uint32_t i = 0; i < EVENTS; i++) {
        pending *taken = &queue[random_below(&random, (uint32_t)queued)];
        uint32_t lp = random_below(&random, LPS);
        pieces[i] = (piece){.time = 1 + floor(i / 50.0), .lp = lp};
        origins.of_event[i] = (origin){taken->sender, taken->serial, sends[lp]};
        true_causes[i] = taken->cause;
        *taken = queue[--queued];
        for (uint32_t count = random_below(&random, 4) + (queued == 0); count > 0; count--)
            queue[queued++] = (pending){i, lp, sends[lp]++};
    }
    causes causes = {0};
    assert_true(causes_find(&causes, &origins, pieces));
    for (uint32_t i = 0; i < EVENTS; i++) {
        uint32_t cause = true_causes[i];
        assert_true(list_has(
            &causes,
            cause != NO_PIECE ? causes.first_effect[cause] : causes.first_root[pieces[i].lp], i));
        assert_int_equal(pieces[i].depth, cause != NO_PIECE && pieces[cause].time == pieces[i].time
                                              ? pieces[cause].depth + 1
                                              : 0);
    }
    causes_free(&causes);
}

/* LP 0 has events at 1, 2 and 3, and LP 1 has one at 1.5, which sends LP 0 another for 2.5. Each of
 * LP 0's takes 10 ns, and LP 1's takes 100. Only the history and the barrier cost anything more. */
static replay_result play(const char *backend_name, const char *protocol, double lookahead)
{
    piece pieces[] = {{1, {0}, 0, 1, 10e-9F},
                      {1.5, {0}, 1, 1, 100e-9F},
                      {2, {0}, 0, 1, 10e-9F},
                      {2.5, {0}, 0, 1, 10e-9F},
                      {3, {0}, 0, 1, 10e-9F}};
    uint32_t first_effect[] = {2, 3, 4, NO_PIECE, NO_PIECE};
    uint32_t next[] = {NO_PIECE, NO_PIECE, NO_PIECE, NO_PIECE, NO_PIECE};
    analysis run = {
        .config.lps = 2, .detail.any_lookahead = INFINITY, .end.events = COUNT_OF(pieces)};
    workload workload = {{"played"},
                         &run,
                         NO_CHANGE,
                         &(lp_link){1, 0, lookahead},
                         1,
                         {.lp_count = 2},
                         pieces,
                         COUNT_OF(pieces),
                         .causes = {first_effect, (uint32_t[]){0, 1}, next},
                         .lp_sizes = (lp_size[2]){{0}}};
    settings settings = settings_for(NULL, backend_name, NULL);
    set_option(&settings, "--protocol", protocol);
    set_option(&settings, "--optimism", "100");
    set_option(&settings, "--mapping", "block");
    backend_costs costs = {settings_backend(&settings), 2,
                           .step = strcmp(backend_name, "bsp") == 0 ? 1000e-9 : 0,
                           .of_protocols.history = 1e-9};
    stand_in stand_in;
    mapping mapping = {0};
    layout layout = {.workers = 2, .cpus = 2};
    replay_result result;
    failure failure;
    assert_int_equal(stand_in_build(&stand_in, &workload, true, &failure), STATUS_OK);
    assert_int_equal(lay_out(&settings, &stand_in.network, &mapping, &layout, &failure), STATUS_OK);
    assert_int_equal(play_back(&stand_in, &settings, &mapping, &layout, &costs, &result, &failure),
                     STATUS_OK);
    assert_near(result.work, 70e-9, 1e-13);
    assert_near(result.coverage, 1, 0);
    mapping_free(&mapping);
    stand_in_free(&stand_in);
    return result;
}

/* LP 0 can run nothing before LP 1 has made a promise, and that comes with its event. */
static void a_null_message_run_waits_for_the_promise(void **state)
{
    (void)state;
    assert_near(play("posix", "null-message", 0.5).wall, (100 + 40) * 1e-9, 1e-13);
}

/* LP 0 is done long before the event comes. It then undoes one event, and runs two. */
static void time_warp_undoes_what_ran_before_the_mail_came(void **state)
{
    (void)state;
    replay_result result = play("posix", "time-warp", 0);
    assert_near(result.undone_share, 1.0 / 6, 1e-9);
    assert_true(result.wall > (101 + 2 * 11) * 1e-9 && result.wall < (101 + 2 * 11 + 10) * 1e-9);
}

/* The mail is held in step 1, released in step 2 and read in step 3. Step 4 commits the rest. */
static void breathing_pays_for_a_barrier_in_each_step(void **state)
{
    (void)state;
    replay_result result = play("bsp", "breathing", 0);
    assert_near(result.steps, 4, 0);
    assert_near(result.synchronisation, 4000e-9, 1e-13);
    assert_near(result.undone_share, 1.0 / 6, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_event_is_listed_under_the_one_that_sent_it),
        cmocka_unit_test(a_null_message_run_waits_for_the_promise),
        cmocka_unit_test(time_warp_undoes_what_ran_before_the_mail_came),
        cmocka_unit_test(breathing_pays_for_a_barrier_in_each_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
