/* Random streams that can be stepped back: the combined generator of L'Ecuyer and Andres. */
#ifndef LOCKSTEP_ROSS_RANDOM_H
#define LOCKSTEP_ROSS_RANDOM_H

#include "ross-base.h"

LS_ROSS_BEGIN

typedef int32_t *tw_seed;
typedef struct tw_rng tw_rng;

typedef struct tw_rng_stream {
    int32_t Cg[4];       /* the state of each component */
    unsigned long count; /* draws, less those that were taken back */
    /* Normal draws come in pairs, which share two uniform ones. */
    double tw_normal_u1;
    double tw_normal_u2;
    int tw_normal_flipflop;
} tw_rng_stream;

/* Puts the stream at the start of the generator's stream `number`. `generator` may be NULL. */
void tw_rand_initial_seed(tw_rng_stream *stream, tw_lpid number, tw_rng *generator);
void rng_set_seed(tw_rng_stream *stream, const uint32_t *seed, tw_rng *generator);
void rng_get_state(tw_rng_stream *stream, uint32_t *state);
void rng_write_state(tw_rng_stream *stream, FILE *file);

double rng_gen_val(tw_rng_stream *stream);
double rng_gen_reverse_val(tw_rng_stream *stream);
#define tw_rand_unif(stream) rng_gen_val(stream)
#define tw_rand_reverse_unif(stream) rng_gen_reverse_val(stream)

/* These take one uniform draw. The first two give 0 and take none if the range is empty. */
long tw_rand_integer(tw_rng_stream *stream, long least, long most);
unsigned long tw_rand_ulong(tw_rng_stream *stream, unsigned long least, unsigned long most);
double tw_rand_exponential(tw_rng_stream *stream, double mean);
double tw_rand_pareto(tw_rng_stream *stream, double shape, double scale);
double tw_rand_weibull(tw_rng_stream *stream, double mean, double shape);

/* These say how many they took. */
double tw_rand_normal01(tw_rng_stream *stream, unsigned int *draws);
double tw_rand_normal_sd(tw_rng_stream *stream, double mean, double deviation, unsigned int *draws);
double tw_rand_lognormal(tw_rng_stream *stream, double mean, double deviation, unsigned int *draws);

/* For these, the stream's `count` tells. */
long tw_rand_binomial(tw_rng_stream *stream, long trials, double chance);
long tw_rand_geometric(tw_rng_stream *stream, double chance);
long tw_rand_poisson(tw_rng_stream *stream, double mean);
double tw_rand_gamma(tw_rng_stream *stream, double shape, double scale);

LS_ROSS_END

#endif
