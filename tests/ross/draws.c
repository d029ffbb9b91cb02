/* Prints draws of every kind to the last bit, and how many uniform ones each took. It builds with
 * ROSS too, which gave draws.txt. */
#include <ross.h>

static void show(const char *name, double value, const tw_rng_stream *stream)
{
    printf("draw %s %a %lu\n", name, value, stream->count);
}

#define SHOW_SUM(name, draw)                                                                       \
    do {                                                                                           \
        double sum = 0;                                                                            \
        for (int i = 0; i < 500; i++)                                                              \
            sum += (double)(draw);                                                                 \
        show(name, sum, stream);                                                                   \
    } while (0)

static void show_distributions(tw_rng_stream *stream)
{
    unsigned int taken = 0;
    SHOW_SUM("uniform", tw_rand_unif(stream));
    SHOW_SUM("integer", tw_rand_integer(stream, -3, 1000));
    SHOW_SUM("widest", tw_rand_integer(stream, 0, LONG_MAX));
    SHOW_SUM("empty", tw_rand_integer(stream, 5, 4));
    SHOW_SUM("unsigned", tw_rand_ulong(stream, 7, ULONG_MAX));
    SHOW_SUM("nearly-empty", tw_rand_ulong(stream, 5, 4));
    SHOW_SUM("exponential", tw_rand_exponential(stream, 2.5));
    SHOW_SUM("pareto", tw_rand_pareto(stream, 1.7, 3));
    SHOW_SUM("weibull", tw_rand_weibull(stream, 4, 1.3));
    SHOW_SUM("normal", tw_rand_normal_sd(stream, 10, 3, &taken) + taken);
    SHOW_SUM("binomial", tw_rand_binomial(stream, 9, 0.3));
    SHOW_SUM("geometric", tw_rand_geometric(stream, 0.2));
    SHOW_SUM("poisson", tw_rand_poisson(stream, 3.5));
    SHOW_SUM("gamma-small", tw_rand_gamma(stream, 0.4, 2));
    SHOW_SUM("gamma-one", tw_rand_gamma(stream, 1, 2));
    SHOW_SUM("gamma-large", tw_rand_gamma(stream, 3.7, 2));
    SHOW_SUM("back", tw_rand_reverse_unif(stream));
}

int main(int argc, char **argv)
{
    static const tw_lpid numbers[] = {0, 1, 2, 12345, UINT64_C(1) << 40, UINT64_MAX};
    tw_init(&argc, &argv);
    tw_rng_stream stream = {0};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        tw_rand_initial_seed(&stream, numbers[i], NULL);
        show("first", tw_rand_unif(&stream), &stream);
    }
    show_distributions(&stream);
    tw_end();
    return 0;
}
