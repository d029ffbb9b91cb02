/* CLCG4, from L'Ecuyer and Andres, "A random number generator based on the combination of four
 * LCGs" (1997). Each component is multiplicative with a prime modulus, so it has an inverse. */
#include "core/ross/random/generator.h"

enum {
    COMPONENTS = 4,
    LOG_STREAM_LENGTH = 72
};

static const uint64_t moduli[] = {2147483647, 2147483543, 2147483423, 2147483323};
static const uint64_t multipliers[] = {45991, 207707, 138556, 49689};
static const uint64_t inverses[] = {1441196816, 1463744518, 499766181, 660421676};
/* The reciprocals of the moduli, as they are published. */
static const double scales[] = {4.65661287524579692e-10, 4.65661310075985993e-10,
                                4.65661336096842131e-10, 4.65661357780891134e-10};

struct tw_rng {
    uint32_t seed[COMPONENTS];
    uint64_t leaps[64][COMPONENTS]; /* row N multiplies a state on by 2^N streams */
};

static tw_rng only;

static uint32_t valid_state(uint32_t state, int component)
{
    uint32_t most = (uint32_t)moduli[component] - 1;
    return state < 1 ? 1 : state > most ? most : state;
}

tw_rng *generator_open(const int32_t *seed)
{
    for (int i = 0; i < COMPONENTS; i++) {
        only.seed[i] =
            seed != NULL ? valid_state((uint32_t)seed[i], i) : 11111111 * ((uint32_t)i + 1);
        uint64_t leap = multipliers[i];
        for (int doubling = 0; doubling < LOG_STREAM_LENGTH + 64; doubling++) {
            if (doubling >= LOG_STREAM_LENGTH)
                only.leaps[doubling - LOG_STREAM_LENGTH][i] = leap;
            leap = leap * leap % moduli[i];
        }
    }
    return &only;
}

void tw_rand_initial_seed(tw_rng_stream *stream, tw_lpid number, tw_rng *generator)
{
    (void)generator;
#pragma GCC unroll 4
    for (int i = 0; i < COMPONENTS; i++) {
        uint64_t state = only.seed[i];
        for (uint64_t left = number; left != 0; left &= left - 1)
            state = state * only.leaps[__builtin_ctzll(left)][i] % moduli[i];
        stream->Cg[i] = (int32_t)state;
    }
    stream->count = 0;
}

void rng_set_seed(tw_rng_stream *stream, const uint32_t *seed, tw_rng *generator)
{
    (void)generator;
    for (int i = 0; i < COMPONENTS; i++)
        stream->Cg[i] = (int32_t)valid_state(seed[i], i);
}

void rng_get_state(tw_rng_stream *stream, uint32_t *state)
{
    memcpy(state, stream->Cg, sizeof stream->Cg);
}

void rng_write_state(tw_rng_stream *stream, FILE *file)
{
    fprintf(file, "%d %d %d %d \n", stream->Cg[0], stream->Cg[1], stream->Cg[2], stream->Cg[3]);
}

/* The components are added and taken away in turn, modulo 1. Whether a sum wraps round is a toss of
 * a coin, so no branch decides it. */
static inline double step(tw_rng_stream *stream, const uint64_t *factors)
{
    static const double wraps[] = {0, 1};
    double shares[COMPONENTS];
#pragma GCC unroll 4
    for (int i = 0; i < COMPONENTS; i++) {
        stream->Cg[i] = (int32_t)((uint32_t)stream->Cg[i] * factors[i] % moduli[i]);
        shares[i] = scales[i] * stream->Cg[i];
    }
    double sum = shares[0] - shares[1];
    sum = sum + wraps[sum < 0] + shares[2];
    sum = sum - wraps[sum >= 1] - shares[3];
    return sum + wraps[sum < 0];
}

double rng_gen_val(tw_rng_stream *stream)
{
    stream->count++;
    return step(stream, multipliers);
}

double rng_gen_reverse_val(tw_rng_stream *stream)
{
    stream->count--;
    return step(stream, inverses);
}
