/* One metric of one LP: a weighted mean and spread, updated as West does to stay accurate. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A zeroed statistic is empty. */
typedef struct statistic {
    uint64_t count;
    double weight;
    double mean;
    double squares; /* the weighted sum of squared distances from the mean */
    double min;
    double max;
    union {
        double level; /* of a level: its value */
        double sum;   /* of a tally's observations */
    };
    double since; /* when a level took its value */
} statistic;

static inline void statistic_add(statistic *statistic, double value, double weight)
{
    if (statistic->count++ == 0)
        statistic->min = statistic->max = value;
    statistic->min = value < statistic->min ? value : statistic->min;
    statistic->max = value > statistic->max ? value : statistic->max;
    statistic->weight += weight;
    double distance = value - statistic->mean;
    statistic->mean += distance * (weight / statistic->weight);
    statistic->squares += weight * distance * (value - statistic->mean);
}

/* For how long the level has held after the warm-up; not above 0 if it has not. */
static inline double statistic_held(const statistic *statistic, double now, double warmup)
{
    return now - (statistic->since > warmup ? statistic->since : warmup);
}

/* Counts the old level for as long as it held. One that held for no time leaves no mark, not even
 * in the extremes. */
static inline void statistic_set_level(statistic *statistic, double level, double now,
                                       double warmup)
{
    double held = statistic_held(statistic, now, warmup);
    if (held > 0)
        statistic_add(statistic, statistic->level, held);
    statistic->level = level;
    statistic->since = now;
}

/* Whether a tally counts what is observed now. */
static inline bool is_warm(double now, double warmup)
{
    return now > warmup || warmup == 0;
}

static inline void statistic_observe(statistic *statistic, bool is_level, double value, double now,
                                     double warmup)
{
    if (is_level) {
        statistic_set_level(statistic, value, now, warmup);
    } else if (is_warm(now, warmup)) {
        statistic_add(statistic, value, 1);
        statistic->sum += value;
    }
}

/* What one LP adds to the sum of its group. */
static inline double statistic_sum(const statistic *statistic, bool is_level)
{
    return is_level ? statistic->mean : statistic->sum;
}

void statistic_merge(statistic *into, const statistic *other);

/* Of a tally, the sample's (n - 1), and so NaN for one observation; of a level, over time. */
double statistic_deviation(const statistic *statistic, bool is_level);

/* All but the count are NaN if there was no observation. */
typedef struct figures {
    uint64_t count;
    double mean, deviation, min, max;
} figures;

figures statistic_figures(const statistic *statistic, bool is_level);
