#include "tests/support/delays.h"

#include <math.h>

static double smooth(random_stream *random, double now)
{
    (void)now;
    return -log(1 - fraction_of(random_bits(random)));
}

static double all_equal(random_stream *random, double now)
{
    (void)random;
    (void)now;
    return 1;
}

/* Each keeps its place in a round. */
static double periodic(random_stream *random, double now)
{
    return now == 0 ? fraction_of(random_bits(random)) : 1;
}

static double whole_ticks(random_stream *random, double now)
{
    return floor(4 * smooth(random, now));
}

static double a_few_far_off(random_stream *random, double now)
{
    return smooth(random, now) * (random_below(random, 1000) == 0 ? 1e9 : 1);
}

static double empty_stretches(random_stream *random, double now)
{
    double delay = smooth(random, now);
    return fmod(now + delay, 1e6) < 5 ? delay : delay + 1e6 - 5;
}

static double every_scale(random_stream *random, double now)
{
    (void)now;
    return exp2(60 * fraction_of(random_bits(random)) - 30);
}

static double changing_rate(random_stream *random, double now)
{
    return smooth(random, now) * (fmod(now, 4) < 0.002 ? 1e-3 : 1);
}

static double decimal_ticks(random_stream *random, double now)
{
    (void)now;
    return 0.05 * random_below(random, 7);
}

/* Two in five are due at one tenth, which some reckon as 0.3 and some as 3 * 0.1. */
static double near_ties(random_stream *random, double now)
{
    double tenths = floor(now * 10) + 3;
    uint32_t kind = random_below(random, 10);
    return kind < 4 ? fmax(0, (kind == 0 ? tenths / 10 : tenths * 0.1) - now)
                    : 1 + 1000 * fraction_of(random_bits(random));
}

static double least_steps(random_stream *random, double now)
{
    return random_below(random, 3) == 0
               ? smooth(random, now)
               : (nextafter(now, INFINITY) - now) * random_below(random, 4);
}

static double long_sleeps(random_stream *random, double now)
{
    double delay = 64 * smooth(random, now);
    return fmod(now + delay, 0x1p43) < 100 ? delay : delay + 0x1p43 - 200;
}

/* Times crowd ever closer below each whole number. */
static double converging(random_stream *random, double now)
{
    double left = floor(now) + 1 - now;
    return random_below(random, 4) == 0 ? 1 : left * (1 - exp2(-10 * smooth(random, now)));
}

static double ever_longer(random_stream *random, double now)
{
    return fmin(fmax(now, 1e-300), 1e250) * exp2(40 * fraction_of(random_bits(random)));
}

static double denormal(random_stream *random, double now)
{
    return 1e-320 * smooth(random, now);
}

static double huge(random_stream *random, double now)
{
    return 1e290 * every_scale(random, now);
}

const delay_pattern delay_patterns[] = {
    {"exponential", smooth, 1},
    {"all equal", all_equal, 1},
    {"periodic", periodic, 1},
    {"whole ticks", whole_ticks, 1},
    {"a few far off", a_few_far_off, 1},
    {"empty stretches", empty_stretches, 1},
    {"every scale", every_scale, 1},
    {"changing rate", changing_rate, 1},
    {"decimal ticks", decimal_ticks, 1},
    {"near ties", near_ties, 1},
    {"least steps", least_steps, 1},
    {"long sleeps", long_sleeps, 1},
    {"converging", converging, 1},
    {"ever longer", ever_longer, 1},
    {"denormal", denormal, 1e-320},
    {"huge", huge, 1e290},
    {0},
};

const uint32_t delay_pattern_count = COUNT_OF(delay_patterns) - 1;
