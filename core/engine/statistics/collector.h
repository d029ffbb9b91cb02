/* The distributions and series of a run. Each worker collects what its events observe, once those
 * are final. Since no order matters, their sum is the same whoever ran what. */
#pragma once

#include "core/engine/statistics/sketch.h"
#include "core/engine/statistics/time_series.h"

/* What is collected, and for how many subjects: the groups, and then the chosen LPs' statistics. */
typedef struct collection_plan {
    bool has_sketches;
    uint32_t most_points; /* of a series; 0 for none */
    double interval;
    uint32_t subjects;
} collection_plan;

typedef struct collection {
    sketch sketch;
    time_series series;
} collection;

/* Starts zeroed, but for its plan. */
typedef struct collector {
    collection_plan plan;
    collection *of_subject; /* NULL until it holds something */
} collector;

typedef struct observation {
    uint32_t subject;
    bool is_level;
    double time;
    double value;
    double previous; /* of a level */
    double weight;   /* of a tally's value, or a level's previous one; it counts if above 0 */
} observation;

/* All that return a bool are false if out of memory. */

bool collector_add(collector *collector, const observation *observation);
bool collector_merge(collector *into, const collector *other);

/* For another process. The caller frees the bytes, which are NULL if out of memory. */
char *collector_pack(const collector *collector, size_t *size);
bool collector_unpack(collector *into, const char *bytes, size_t size);

/* Gives every subject of a plan that collects anything its collection, and all the series one
 * interval, with which they reach `time`. */
bool collector_conclude(collector *collector, double time);

void collector_free(collector *collector);
