/* Exact sums, sketches and series, against integers, sorted arrays and plain integration. */
#include <stdlib.h>

#include "core/base/text/number.h"
#include "core/engine/statistics/collector.h"
#include "tests/support/testing.h"

enum {
    VALUES = 2000
};

static void shuffle(double *values, size_t count, random_stream *random)
{
    for (size_t i = 1; i < count; i++) {
        size_t other = random_below(random, (uint32_t)i + 1);
        double kept = values[i];
        values[i] = values[other];
        values[other] = kept;
    }
}

/* Of either sign, with an exponent up to `spread` either way; or now and then a zero. */
static double any_value(random_stream *random, uint32_t spread)
{
    if (random_below(random, 20) == 0)
        return random_below(random, 2) == 0 ? 0 : -0.0;
    return ldexp(2 * fraction_of(random_bits(random)) - 1,
                 (int)random_below(random, 2 * spread + 1) - (int)spread);
}

static void a_sum_has_the_same_bits_in_any_order_and_any_parts(void **state)
{
    (void)state;
    static double values[VALUES];
    for (uint32_t spread = 0; spread < 1000; spread = 2 * spread + 1) {
        random_stream random = random_stream_make(spread, 0);
        exact_sum whole = {0};
        long double plain = 0;
        double largest = 0;
        for (size_t i = 0; i < VALUES; i++) {
            exact_sum_add(&whole, values[i] = any_value(&random, spread));
            plain += values[i];
            largest = fmax(largest, fabs(values[i]));
        }
        assert_near(exact_sum_value(&whole), (double)plain, largest * 1e-13);
        for (int turn = 0; turn < 5; turn++) {
            exact_sum parts[3] = {{0}};
            shuffle(values, VALUES, &random);
            for (size_t i = 0; i < VALUES; i++)
                exact_sum_add(&parts[i < 2 ? 0 : 1 + random_below(&random, 2)], values[i]);
            exact_sum_merge(&parts[0], &parts[1]);
            exact_sum_merge(&parts[2], &parts[0]);
            assert_near(exact_sum_value(&parts[2]), exact_sum_value(&whole), 0);
        }
    }
}

static void a_sum_keeps_what_doubles_would_lose(void **state)
{
    (void)state;
    const double terms[][4] = {{1e16, 1, -1e16, 1},
                               {DBL_MAX, DBL_MAX, -DBL_MAX, DBL_MAX},
                               {DBL_TRUE_MIN, DBL_TRUE_MIN, 0, 2 * DBL_TRUE_MIN},
                               {0.1, -0.3, -0.1, -0.3}};
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        exact_sum sum = {0};
        for (size_t j = 0; j < 3; j++)
            exact_sum_add(&sum, terms[i][j]);
        assert_near(exact_sum_value(&sum), terms[i][3], 0);
    }
}

/* A value of weight 3 is in the array three times. */
static void a_quantile_is_within_one_percent_of_the_sorted_values(void **state)
{
    (void)state;
    static double values[VALUES];
    for (uint32_t spread = 0; spread < 1000; spread = 2 * spread + 1) {
        random_stream random = random_stream_make(spread, 1);
        sketch sketch = {0};
        for (size_t count = 0; count < VALUES;) {
            double value = any_value(&random, spread) + (spread == 1 ? 1e6 : 0);
            size_t weight = VALUES - count < 3 ? 1 : 1 + random_below(&random, 3);
            assert_true(sketch_add(&sketch, value, (double)weight / 8));
            while (weight-- > 0)
                values[count++] = value;
        }
        qsort(values, VALUES, sizeof *values, compare_reals);
        for (size_t rank = 1; rank < VALUES; rank += 7)
            assert_near(sketch_quantile(&sketch, (double)rank / VALUES), values[rank - 1],
                        0.01 * fabs(values[rank - 1]));
        assert_near(sketch_quantile(&sketch, 0), values[0], 0);
        assert_near(sketch_quantile(&sketch, 1), values[VALUES - 1], 0);
        assert_near(sketch_weight(&sketch), VALUES / 8.0, 0);
        sketch_free(&sketch);
    }
}

static void small_whole_numbers_are_exact_and_take_no_more_memory_in_millions(void **state)
{
    (void)state;
    sketch sketch = {0};
    assert_true(isnan(sketch_quantile(&sketch, 0.5)));
    for (int i = 0; i < 1000000; i++)
        assert_true(sketch_add(&sketch, 1 + i % 100, 1));
    for (int percent = 1; percent <= 100; percent++)
        assert_near(sketch_quantile(&sketch, percent / 100.0), percent, 0);
    assert_near(sketch_weight_below(&sketch, 11), 100000, 0);
    assert_int_equal(sketch.page_count, 7); /* the powers of two up to 64 */
    sketch_free(&sketch);
}

/* Of the level that takes `levels[i]` at `times[i]`. */
static double integral(const double *times, const double *levels, double from, double to)
{
    double area = 0;
    for (size_t i = 0; i < VALUES; i++)
        area += levels[i] *
                fmax(0, fmin(to, i + 1 < VALUES ? times[i + 1] : INFINITY) - fmax(from, times[i]));
    return area;
}

/* The changes go to two collectors, in an order that makes them widen at different times. */
static void a_levels_points_are_its_means_however_the_intervals_have_doubled(void **state)
{
    (void)state;
    static double times[VALUES], levels[VALUES];
    for (uint32_t most = 1; most < 3000; most *= 3) {
        random_stream random = random_stream_make(most, 2);
        collection_plan plan = {false, most, 0.7, 1};
        collector parts[] = {{plan, NULL}, {plan, NULL}};
        for (size_t i = 0; i < VALUES; i++) {
            times[i] = (i > 0 ? times[i - 1] : 0) + random_below(&random, 3) * 0.35;
            levels[i] = any_value(&random, 3);
            observation seen = {0, true, times[i], levels[i], i > 0 ? levels[i - 1] : 0, 0};
            assert_true(collector_add(&parts[i < 300 && i % 2 == 0], &seen));
        }
        size_t size = 0;
        char *bytes = collector_pack(&parts[most % 2], &size);
        collector whole = {plan, NULL};
        double end = times[VALUES - 1] + 5;
        assert_true(collector_unpack(&whole, bytes, size) &&
                    collector_merge(&whole, &parts[1 - most % 2]) &&
                    collector_conclude(&whole, end));
        series_reader reader = {&whole.of_subject->series, end, .level_lps = 2, .runs = 1};
        double interval = reader.series->interval;
        size_t count = 0;
        for (series_point point; time_series_read(&reader, &point); count++) {
            double to = fmin(point.time + interval, end);
            assert_near(point.sum, integral(times, levels, point.time, to) / (to - point.time),
                        1e-9);
            assert_near(point.mean, point.sum / 2, 0);
        }
        assert_int_equal(count, (size_t)ceil(end / interval - 1e-9));
        assert_true(count <= most && (interval == 0.7 || 2 * count > most));
        free(bytes);
        collector_free(&whole);
        collector_free(&parts[0]);
        collector_free(&parts[1]);
    }
}

static void a_tallys_interval_holds_its_start_and_the_last_holds_the_end_too(void **state)
{
    (void)state;
    time_series series = {.interval = 0.1, .most_points = 100};
    const double times[] = {0, 0.1, 0.15, 0.3, 0.4};
    for (size_t i = 0; i < COUNT_OF(times); i++)
        assert_true(time_series_add_value(&series, times[i], (double)i + 1));
    const series_point expected[] = {
        {0, 1, 1, 1}, {0.1, 2, 5, 2.5}, {0.2, 0, 0, NAN}, {0.3, 2, 9, 4.5}};
    series_reader reader = {&series, 0.4, .runs = 1};
    series_point point;
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        assert_true(time_series_read(&reader, &point));
        assert_memory_equal(&point, &expected[i], sizeof point);
    }
    assert_false(time_series_read(&reader, &point));
    time_series_free(&series);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sum_has_the_same_bits_in_any_order_and_any_parts),
        cmocka_unit_test(a_sum_keeps_what_doubles_would_lose),
        cmocka_unit_test(a_quantile_is_within_one_percent_of_the_sorted_values),
        cmocka_unit_test(small_whole_numbers_are_exact_and_take_no_more_memory_in_millions),
        cmocka_unit_test(a_levels_points_are_its_means_however_the_intervals_have_doubled),
        cmocka_unit_test(a_tallys_interval_holds_its_start_and_the_last_holds_the_end_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
