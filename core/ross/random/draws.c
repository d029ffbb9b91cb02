/* The distributions. A model's results depend on every rounding, and its reverse handlers on how
 * many uniform draws each takes, so neither may be improved. */
#include <ross.h>

#include "core/ross/random/normal_pairs.h"

#define FULL_TURN 6.28318530718 /* to the digits that ROSS has */

long tw_rand_integer(tw_rng_stream *stream, long least, long most)
{
    long beyond = most + (most < LONG_MAX);
    if (beyond <= least)
        return 0;
    long count = (long)((unsigned long)beyond - (unsigned long)least);
    return least + (long)(tw_rand_unif(stream) * (double)count);
}

unsigned long tw_rand_ulong(tw_rng_stream *stream, unsigned long least, unsigned long most)
{
    unsigned long beyond = most + (most < ULONG_MAX);
    return beyond >= least
               ? least + (unsigned long)(tw_rand_unif(stream) * (double)(beyond - least))
               : 0;
}

double tw_rand_exponential(tw_rng_stream *stream, double mean)
{
    return -mean * log(tw_rand_unif(stream));
}

double tw_rand_pareto(tw_rng_stream *stream, double shape, double scale)
{
    return scale / pow(tw_rand_unif(stream), 1 / shape);
}

double tw_rand_weibull(tw_rng_stream *stream, double mean, double shape)
{
    return mean / tgamma(1 + 1 / shape) * pow(-log(tw_rand_unif(stream)), 1 / shape);
}

/* Box and Muller's method: the sine comes first, and the cosine next time. */
double tw_rand_normal01(tw_rng_stream *stream, unsigned int *draws)
{
    normal_pairs_keep(stream);
    bool is_first = !stream->tw_normal_flipflop;
    stream->tw_normal_flipflop = is_first;
    *draws = is_first ? 2 : 0;
    if (is_first) {
        stream->tw_normal_u1 = tw_rand_unif(stream);
        stream->tw_normal_u2 = tw_rand_unif(stream);
    }
    double angle = FULL_TURN * stream->tw_normal_u2;
    return sqrt(-2 * log(stream->tw_normal_u1)) * (is_first ? sin(angle) : cos(angle));
}

double tw_rand_normal_sd(tw_rng_stream *stream, double mean, double deviation, unsigned int *draws)
{
    return mean + deviation * tw_rand_normal01(stream, draws);
}

double tw_rand_lognormal(tw_rng_stream *stream, double mean, double deviation, unsigned int *draws)
{
    return exp(tw_rand_normal_sd(stream, mean, deviation, draws));
}

long tw_rand_binomial(tw_rng_stream *stream, long trials, double chance)
{
    long hits = 0;
    for (; trials > 0; trials--)
        hits += tw_rand_unif(stream) <= chance;
    return hits;
}

long tw_rand_geometric(tw_rng_stream *stream, double chance)
{
    for (long trials = 1;; trials++) {
        if (!(tw_rand_unif(stream) > chance))
            return trials;
    }
}

/* Knuth's method, of multiplying uniform draws. */
long tw_rand_poisson(tw_rng_stream *stream, double mean)
{
    double bound = exp(-mean);
    double product = 1;
    for (long arrivals = 0;; arrivals++) {
        product *= tw_rand_unif(stream);
        if (!(product >= bound))
            return arrivals;
    }
}

/* Cheng's algorithm GB (1977). */
static double gamma_above_one(tw_rng_stream *stream, double shape)
{
    const double squeeze = 4.5;
    double spread = 1 / sqrt(2 * shape - 1);
    for (;;) {
        double uniform = tw_rand_unif(stream);
        double height = uniform * uniform * tw_rand_unif(stream);
        double logistic = spread * log(uniform / (1 - uniform));
        double candidate = shape * exp(logistic);
        double bound = (shape - log(4)) + (shape + 1 / spread) * logistic - candidate;
        if (bound + (1 + log(squeeze)) - squeeze * height >= 0 || bound >= log(height))
            return candidate;
    }
}

/* Ahrens and Dieter's algorithm GS (1974). */
static double gamma_below_one(tw_rng_stream *stream, double shape)
{
    double area = (M_E + shape) / M_E;
    for (;;) {
        double point = area * tw_rand_unif(stream);
        bool is_in_tail = point > 1;
        double candidate = is_in_tail ? -log((area - point) / shape) : pow(point, 1 / shape);
        if (tw_rand_unif(stream) <= (is_in_tail ? pow(candidate, shape - 1) : exp(-candidate)))
            return candidate;
    }
}

double tw_rand_gamma(tw_rng_stream *stream, double shape, double scale)
{
    if (shape == 1)
        return tw_rand_exponential(stream, scale);
    return scale * (shape > 1 ? gamma_above_one(stream, shape) : gamma_below_one(stream, shape));
}
