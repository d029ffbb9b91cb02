/* A run's statistics as rows, which the text, the JSON, the CSV and the page all show. */
#pragma once

#include "analysis/cli/results/results.h"
#include "core/engine/statistics/chosen.h"

typedef struct row {
    const char *owner; /* an LP or a group */
    const char *metric;
    const char *key; /* both, with a dot */
    bool is_group;
    bool is_level;
    uint32_t lp_count;
    figures figures; /* with replications, of the runs' means */
    double sum;      /* of a group */
    bool has_interval;
    double half_width;
    const collection *collection; /* NULL if nothing was collected for it */
} row;

/* The row is only lent. */
typedef void row_visitor(const results *results, const row *row, void *subject);

void rows_of_lps(const results *results, row_visitor *visitor, void *subject);
void rows_of_groups(const results *results, row_visitor *visitor, void *subject);

/* The groups, and then the chosen statistics of single LPs, whose owners begin with "lp:". */
void rows_of_subjects(const results *results, row_visitor *visitor, void *subject);

/* Only the chosen ones of those, if there are any. */
void rows_of_interest(const results *results, row_visitor *visitor, void *subject);

/* The row must have a collection. */
series_reader row_series(const results *results, const row *row);

/* Of all the series; 0 if there is none. */
double results_interval(const results *results);

typedef struct chosen_result {
    double value;
    uint64_t runs;     /* with replications, that gave one; */
    double half_width; /* and NaN without */
} chosen_result;

chosen_result results_chosen(const results *results, size_t index);
