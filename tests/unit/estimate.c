/* Against the published tables of the sign test and of Mann and Whitney's. */
#include "analysis/sweep/timing/estimate.h"
#include "tests/support/testing.h"

static void the_interval_is_between_the_tables_ranks(void **state)
{
    (void)state;
    static const struct {
        size_t count;
        double low, confidence;
    } table[] = {{1, 1, 0},       {5, 1, 0.9375},  {6, 1, 0.9688},   {9, 2, 0.9609},
                 {12, 3, 0.9614}, {20, 6, 0.9586}, {100, 40, 0.9648}};
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        double values[100];
        double count = (double)table[i].count;
        for (size_t at = 0; at < table[i].count; at++)
            values[at] = count - (double)at;
        estimate estimate = estimate_median(values, table[i].count);
        assert_near(estimate.median, (count + 1) / 2, 0);
        assert_near(estimate.low, table[i].low, 0);
        assert_near(estimate.high, count + 1 - table[i].low, 0);
        assert_near(estimate.confidence, table[i].confidence, 1e-4);
    }
}

/* Two samples of `count`, of whose pairs `inversions` are the wrong way round. */
static bool differ_with(size_t count, size_t inversions)
{
    double a[10];
    double b[10];
    for (size_t i = 0; i < count; i++) {
        size_t own = inversions < count ? inversions : count;
        b[i] = (double)i + 1;
        a[i] = (double)own + 0.5;
        inversions -= own;
    }
    return samples_differ(a, count, b, count);
}

static void samples_differ_up_to_the_critical_value(void **state)
{
    (void)state;
    static const size_t critical[][2] = {{4, 0}, {5, 2}, {6, 5}, {7, 8}, {9, 17}, {10, 23}};
    assert_false(differ_with(3, 0));
    for (size_t i = 0; i < COUNT_OF(critical); i++) {
        assert_true(differ_with(critical[i][0], critical[i][1]));
        assert_false(differ_with(critical[i][0], critical[i][1] + 1));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_interval_is_between_the_tables_ranks),
        cmocka_unit_test(samples_differ_up_to_the_critical_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
