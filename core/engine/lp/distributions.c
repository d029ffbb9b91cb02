/* The random draws of the model API. */
#include "core/engine/simulation.h"

double ls_random_uniform(ls_lp *lp)
{
    return fraction_of(random_bits(&record_of(lp)->random));
}

uint32_t ls_random_below(ls_lp *lp, uint32_t count)
{
    if (UNLIKELY(count == 0))
        ls_fail(lp, "asked for a random number below 0");
    return random_below(&record_of(lp)->random, count);
}

__attribute__((cold)) NOINLINE static double refuse_mean(ls_lp *lp, double mean)
{
    ls_fail(lp, "asked for an exponential or Erlang distribution with a mean of %s",
            isnan(mean) ? "NaN" : "less than 0");
    return 0;
}

/* Within the built-in models; the call would cost PHOLD 6 % of its time. */
extern inline __attribute__((always_inline)) double ls_random_exponential(ls_lp *lp, double mean)
{
    if (UNLIKELY(!(mean >= 0)))
        return refuse_mean(lp, mean);
    return mean * random_exponential(&cluster_of(lp)->simulation->ziggurat, &record_of(lp)->random);
}

double ls_random_erlang(ls_lp *lp, uint32_t stages, double mean)
{
    if (stages == 0)
        ls_fail(lp, "asked for an Erlang distribution with no stages");
    double sum = 0;
    for (uint32_t stage = 0; stage < stages; stage++)
        sum += ls_random_exponential(lp, mean / stages);
    return sum;
}

/* Marsaglia's polar method. Its second value is dropped, so that the stream is all the state. */
double ls_random_normal(ls_lp *lp, double mean, double deviation)
{
    if (!(deviation >= 0))
        ls_fail(lp, "asked for a normal distribution with deviation %g", deviation);
    for (;;) {
        double x = 2 * ls_random_uniform(lp) - 1;
        double y = 2 * ls_random_uniform(lp) - 1;
        double square = x * x + y * y;
        if (square > 0 && square < 1)
            return mean + deviation * x * sqrt(-2 * log(square) / square);
    }
}

double ls_random_lognormal(ls_lp *lp, double mean, double deviation)
{
    if (!(mean > 0 && deviation >= 0)) {
        ls_fail(lp, "asked for a lognormal distribution with mean %g and deviation %g", mean,
                deviation);
        return 0;
    }
    lognormal_shape *shape = &cluster_of(lp)->worker->lognormal;
    if (deviation / mean != shape->variation) {
        shape->variation = deviation / mean;
        shape->variance = log1p(shape->variation * shape->variation);
        shape->deviation = sqrt(shape->variance);
    }
    return mean * exp(ls_random_normal(lp, -shape->variance / 2, shape->deviation));
}

double ls_random_triangular(ls_lp *lp, double least, double mode, double most)
{
    if (!(least <= mode && mode <= most)) {
        ls_fail(lp, "asked for a triangular distribution with %g, %g and %g out of order", least,
                mode, most);
        return 0;
    }
    double share = ls_random_uniform(lp);
    double width = most - least;
    double value = share * width < mode - least ? least + sqrt(share * width * (mode - least))
                                                : most - sqrt((1 - share) * width * (most - mode));
    return fmax(value, least); /* rounding must not take it below a lookahead of `least` */
}
