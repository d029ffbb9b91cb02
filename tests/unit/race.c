/* Races on an imagined machine, whose speed drifts by 30 % between rounds and by 5 % between runs.
 */
#include "analysis/sweep/timing/race.h"
#include "tests/support/testing.h"

enum {
    RACERS = 6,
    RACES = 200,
    ROUNDS = 40
};

typedef struct tally {
    double slower[RACERS]; /* the share of the races that each lost */
    double runs[RACERS];   /* in the mean race */
} tally;

static double bell(random_stream *random)
{
    double sum = 0;
    for (int i = 0; i < 12; i++)
        sum += random_below(random, 1 << 20) / (double)(1 << 20);
    return sum - 6;
}

static tally run_races(const double *true_times, double noise)
{
    tally tally = {{0}, {0}};
    random_stream random = random_stream_make(11, 0);
    for (int race = 0; race < RACES; race++) {
        double seconds[RACERS][ROUNDS];
        racer racers[RACERS];
        for (size_t i = 0; i < RACERS; i++)
            racers[i] = (racer){seconds[i], 0, false};
        for (size_t round = 0; round < ROUNDS && race_replay(racers, RACERS).is_open; round++) {
            double drift = exp(0.3 * bell(&random));
            for (size_t i = 0; i < RACERS; i++) {
                if (!racers[i].is_slower)
                    seconds[i][racers[i].count++] =
                        true_times[i] * drift * exp(noise * bell(&random));
            }
        }
        race_replay(racers, RACERS);
        for (size_t i = 0; i < RACERS; i++) {
            tally.slower[i] += racers[i].is_slower / (double)RACES;
            tally.runs[i] += (double)racers[i].count / RACES;
        }
    }
    return tally;
}

static void equals_are_seldom_told_apart(void **state)
{
    (void)state;
    tally tally = run_races((double[]){1, 1, 1, 1, 1, 1}, 0.05);
    for (size_t i = 0; i < RACERS; i++)
        assert_near(tally.slower[i], 0, 0.07);
}

static void a_gap_is_found_and_a_wider_one_takes_fewer_runs(void **state)
{
    (void)state;
    tally tally = run_races((double[]){3, 1.3, 1.1, 1.06, 1, 1}, 0.05);
    for (size_t i = 0; i < 4; i++) {
        assert_near(tally.slower[i], 1, 0.05);
        assert_true(tally.runs[i] < tally.runs[i + 1]);
    }
    assert_near(tally.runs[0], 3, 0.001);
    assert_near(tally.slower[4] + tally.slower[5], 0, 0.07);
}

static void on_a_quiet_machine_a_tie_ends_the_race(void **state)
{
    (void)state;
    assert_near(run_races((double[]){1, 1, 1, 1, 1, 1}, 0.002).runs[0], 8, 0.001);
}

static void one_that_fails_early_does_not_end_the_race(void **state)
{
    (void)state;
    const double quick[] = {1, 1, 1, 1, 1, 1};
    const double slow[] = {1.3, 1.3, 1.3, 1.3, 1.3, 1.3};
    racer racers[] = {{(double[]){0.9, 0.9}, 2, false}, {slow, 6, false}, {quick, 6, false}};
    assert_int_equal(race_replay(racers, 3).leader, 2);
    assert_true(!racers[0].is_slower && racers[1].is_slower);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_are_seldom_told_apart),
        cmocka_unit_test(a_gap_is_found_and_a_wider_one_takes_fewer_runs),
        cmocka_unit_test(one_that_fails_early_does_not_end_the_race),
        cmocka_unit_test(on_a_quiet_machine_a_tie_ends_the_race),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
