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

const delay_pattern delay_patterns[] = {
    {"exponential", smooth},
    {"all equal", all_equal},
    {"whole ticks", whole_ticks},
    {"a few far off", a_few_far_off},
    {"empty stretches", empty_stretches},
    {"every scale", every_scale},
    {"changing rate", changing_rate},
    {0},
};
