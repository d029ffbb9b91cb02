#include "tests/support/testing.h"

/* The outputs of Blackman and Vigna's reference program for the state {1, 2}. */
static void the_generator_is_xoroshiro128_plus_plus(void **state)
{
    (void)state;
    random_stream stream = {{1, 2}};
    assert_int_equal(random_bits(&stream), 393217U);
    assert_int_equal(random_bits(&stream), 669327710093319U);
    assert_int_equal(random_bits(&stream), 1732421326133921491U);
    assert_int_equal(random_bits(&stream), 11394790081659126983U);
}

enum {
    BINS = 1000,
    DRAWS = 4000000
};

/* Chi-squared with 999 degrees of freedom has mean 999 and deviation 45. */
static void assert_even(const uint32_t *bins)
{
    double expected = (double)DRAWS / BINS;
    double chi_squared = 0;
    for (int bin = 0; bin < BINS; bin++)
        chi_squared += (bins[bin] - expected) * (bins[bin] - expected) / expected;
    assert_near(chi_squared, BINS - 1, 4 * 45);
}

static void exponential_draws_follow_their_distribution_into_the_tail(void **state)
{
    (void)state;
    ziggurat ziggurat;
    ziggurat_init(&ziggurat);
    random_stream stream = random_stream_make(1, 0);
    uint32_t bins[BINS] = {0};
    double far = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
        double x = random_exponential(&ziggurat, &stream);
        bins[(int)(-expm1(-x) * BINS)]++;
        far += x > 9;
    }
    assert_even(bins);
    assert_near(far, DRAWS * exp(-9), 4 * sqrt(DRAWS * exp(-9)));
}

static void neighbouring_seeds_and_lps_start_unrelated(void **state)
{
    (void)state;
    uint32_t bins[BINS] = {0};
    for (uint32_t draw = 0; draw < DRAWS; draw++) {
        random_stream stream = random_stream_make(draw / 2000, draw % 2000);
        bins[random_below(&stream, BINS)]++;
    }
    assert_even(bins);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_generator_is_xoroshiro128_plus_plus),
        cmocka_unit_test(exponential_draws_follow_their_distribution_into_the_tail),
        cmocka_unit_test(neighbouring_seeds_and_lps_start_unrelated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
