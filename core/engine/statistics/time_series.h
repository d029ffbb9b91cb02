/* A statistic over simulated time, in intervals of equal length. Nothing in it depends on the order
 * of the observations. If they would need too many intervals, those double in length. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/engine/statistics/exact_sum.h"

enum {
    MOST_SERIES_POINTS = 100000
};

typedef struct series_cell {
    exact_sum sum;    /* of a tally's observations, or of a level's changes */
    exact_sum moment; /* of those changes, each times its time */
    uint64_t count;
} series_cell;

/* The caller sets the first two, and zeroes the rest. */
typedef struct time_series {
    double interval;
    uint32_t most_points;
    series_cell *cells;
    size_t count;
    size_t capacity;
} time_series;

/* All three are false if out of memory. */
bool time_series_add_value(time_series *series, double time, double value);
bool time_series_add_change(time_series *series, double time, double from, double to);
/* Of another series, which began with the same interval and now has this one. */
bool time_series_add_cell(time_series *series, double interval, size_t index,
                          const series_cell *cell);

/* Doubles the interval until it is at least `interval`, and the points can reach `time`. */
void time_series_widen(time_series *series, double interval, double time);
void time_series_free(time_series *series);

/* That cover the time from 0 to `end`. The last may be short. */
double time_series_points_needed(double interval, double end);

typedef struct series_point {
    double time;  /* at which its interval begins */
    double count; /* of a tally's observations; of a level, its LPs */
    double sum;   /* of those observations, or of the LPs' mean levels */
    double mean;  /* NaN if the count is 0 */
} series_point;

/* The caller sets the first five, and zeroes the rest. */
typedef struct series_reader {
    const time_series *series;
    double end;
    bool is_cut_short;  /* some LPs had passed the end, so a short last interval is left out */
    uint32_t level_lps; /* 0 for a tally */
    uint32_t runs;      /* that it holds; a point is their mean */
    size_t next;
    exact_sum level;
} series_reader;

/* False after the last point. */
bool time_series_read(series_reader *reader, series_point *point);
