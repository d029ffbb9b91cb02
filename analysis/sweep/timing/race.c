#include "analysis/sweep/timing/race.h"

#include <assert.h>
#include <math.h>

#define CLOSE 1.03
/* It is strict because every round is another look, and the leader is partly the luckiest. */
#define LEAST_Z 2.9

enum {
    FEWEST_TO_BE_CLOSE = 8
};

/* Returns how many there are. */
static size_t take_ratios(const racer *own, const racer *other, size_t rounds, double *ratios)
{
    rounds = own->count < rounds ? own->count : rounds;
    rounds = other->count < rounds ? other->count : rounds;
    for (size_t round = 0; round < rounds; round++)
        ratios[round] = own->seconds[round] / other->seconds[round];
    return rounds;
}

static estimate ratio_within(const racer *own, const racer *other, size_t rounds)
{
    double ratios[MOST_RACE_ROUNDS];
    return estimate_median(ratios, take_ratios(own, other, rounds, ratios));
}

estimate race_ratio(const racer *own, const racer *other)
{
    return ratio_within(own, other, MOST_RACE_ROUNDS);
}

/* Wilcoxon's signed-rank test of the logarithms, by the normal approximation. */
static double signed_rank_z(const double *ratios, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i; j < count; j++) {
            double product = ratios[i] * ratios[j];
            sum += (product > 1) - (product < 1);
        }
    }
    double n = (double)count;
    return sum / sqrt(n * (n + 1) * (2 * n + 1) / 6);
}

/* No test by ranks can decide in a few rounds, but a wide gap in every one of them does. */
static bool is_clearly_slower(const racer *own, const racer *leader, size_t rounds)
{
    double ratios[MOST_RACE_ROUNDS];
    size_t count = take_ratios(own, leader, rounds, ratios);
    double least = INFINITY;
    for (size_t i = 0; i < count; i++)
        least = fmin(least, ratios[i]);
    return (count >= 3 && least > 1.5) || (count >= 5 && least > 1.15) ||
           (count >= 7 && least > 1.07) || signed_rank_z(ratios, count) > LEAST_Z;
}

/* One that has failed has no more runs, though it is not known to be slower. */
static bool is_running(const racer *racer, size_t round)
{
    return !racer->is_slower && racer->count >= round;
}

static size_t find_leader(const racer *racers, size_t count, size_t leader, size_t round)
{
    for (size_t i = 0; i < count; i++) {
        if (is_running(&racers[i], round) &&
            (!is_running(&racers[leader], round) ||
             ratio_within(&racers[i], &racers[leader], round).median < 1))
            leader = i;
    }
    return leader;
}

static bool has_contest(const racer *racers, size_t count, size_t round)
{
    size_t running = 0;
    for (size_t i = 0; i < count; i++)
        running += is_running(&racers[i], round);
    return running >= 2 && round <= MOST_RACE_ROUNDS;
}

race_state race_replay(racer *racers, size_t count)
{
    assert(count > 0);
    race_state state = {0};
    for (size_t i = 0; i < count; i++)
        racers[i].is_slower = false;
    while (has_contest(racers, count, state.rounds + 1)) {
        state.leader = find_leader(racers, count, state.leader, ++state.rounds);
        for (racer *own = racers; own < racers + count; own++)
            own->is_slower =
                own->is_slower || is_clearly_slower(own, &racers[state.leader], state.rounds);
    }
    assert(!racers[state.leader].is_slower);
    for (size_t i = 0; i < count; i++) {
        if (i != state.leader && !racers[i].is_slower)
            state.is_open |=
                state.rounds < FEWEST_TO_BE_CLOSE ||
                ratio_within(&racers[i], &racers[state.leader], state.rounds).high > CLOSE;
    }
    return state;
}
