#include "core/engine/statistics/time_series.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"

/* Time 0.3 begins the fourth interval of 0.1, though their quotient is just under 3. */
#define SLACK 0x1p-50

static double place_of(const time_series *series, double time)
{
    return time / series->interval * (1 + SLACK);
}

static void merge_cell(series_cell *into, const series_cell *other)
{
    exact_sum_merge(&into->sum, &other->sum);
    exact_sum_merge(&into->moment, &other->moment);
    into->count += other->count;
}

static void double_interval(time_series *series)
{
    for (size_t index = 1; index < series->count; index++) {
        if (index % 2 == 0)
            series->cells[index / 2] = series->cells[index];
        else
            merge_cell(&series->cells[index / 2], &series->cells[index]);
    }
    series->count = (series->count + 1) / 2;
    series->interval *= 2;
}

void time_series_widen(time_series *series, double interval, double time)
{
    assert(series->interval > 0 && series->most_points > 0 && isfinite(time));
    while (series->interval < interval ||
           time_series_points_needed(series->interval, time) > series->most_points)
        double_interval(series);
}

static series_cell *cell_number(time_series *series, size_t index)
{
    if (UNLIKELY(index >= series->count)) {
        if (!ARRAY_RESERVE(series->cells, series->capacity, index + 1))
            return NULL;
        memset(series->cells + series->count, 0, (index + 1 - series->count) * sizeof(series_cell));
        series->count = index + 1;
    }
    return &series->cells[index];
}

static series_cell *cell_at(time_series *series, double time)
{
    if (UNLIKELY(place_of(series, time) >= series->most_points))
        time_series_widen(series, 0, time);
    return cell_number(series, (size_t)place_of(series, time));
}

bool time_series_add_value(time_series *series, double time, double value)
{
    series_cell *cell = cell_at(series, time);
    if (cell == NULL)
        return false;
    cell->count++;
    exact_sum_add(&cell->sum, value);
    return true;
}

/* The two levels go in apart, since their difference is rounded, and would leave a rest. */
bool time_series_add_change(time_series *series, double time, double from, double to)
{
    series_cell *cell = cell_at(series, time);
    if (cell == NULL)
        return false;
    cell->count++;
    exact_sum_add(&cell->sum, to);
    exact_sum_add(&cell->sum, -from);
    exact_sum_add(&cell->moment, (to - from) * time);
    return true;
}

bool time_series_add_cell(time_series *series, double interval, size_t index,
                          const series_cell *cell)
{
    time_series_widen(series, interval, 0);
    int doublings = ilogb(series->interval) - ilogb(interval);
    series_cell *own = cell_number(series, doublings < 32 ? index >> doublings : 0);
    if (own != NULL)
        merge_cell(own, cell);
    return own != NULL;
}

void time_series_free(time_series *series)
{
    free(series->cells);
}

double time_series_points_needed(double interval, double end)
{
    return fmax(1, ceil(end / interval * (1 - SLACK)));
}

/* Three intervals of 0.1 end at 0.3, and not at 0.30000000000000004. */
static double tidy(double time)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", time);
    return strtod(text, NULL);
}

/* A change counts for the part of the interval that follows it. */
static double mean_level(series_reader *reader, const series_cell *cell, double from, double to)
{
    exact_sum_merge(&reader->level, &cell->sum);
    double missed = exact_sum_value(&cell->moment) - exact_sum_value(&cell->sum) * from;
    return exact_sum_value(&reader->level) - (to > from ? missed / (to - from) : 0);
}

bool time_series_read(series_reader *reader, series_point *point)
{
    const time_series *series = reader->series;
    size_t index = reader->next++;
    double points = reader->is_cut_short ? floor(reader->end / series->interval)
                                         : time_series_points_needed(series->interval, reader->end);
    if ((double)index >= points)
        return false;
    series_cell cell = index < series->count ? series->cells[index] : (series_cell){.count = 0};
    bool is_last = (double)index + 1 == points && !reader->is_cut_short;
    double from = (double)index * series->interval;
    if (is_last && reader->level_lps == 0 && index + 1 < series->count)
        merge_cell(&cell, &series->cells[index + 1]); /* what is observed at the very end */
    double count = reader->level_lps > 0 ? reader->level_lps : (double)cell.count / reader->runs;
    double sum = reader->level_lps > 0 ? mean_level(reader, &cell, from,
                                                    is_last ? reader->end : from + series->interval)
                                       : exact_sum_value(&cell.sum);
    sum /= reader->runs;
    *point = (series_point){tidy(from), count, sum, count > 0 ? sum / count : NAN};
    return true;
}
