/* What the user wants to be told of a run's results. */
#pragma once

#include "core/base/choice.h"
#include "core/engine/settings.h"

enum {
    MOST_QUANTILES = 32
};

typedef struct quantile_list {
    size_t count;
    double shares[MOST_QUANTILES];
    char names[MOST_QUANTILES][32]; /* as they were typed */
} quantile_list;

typedef struct results_request {
    bool is_brief; /* without the statistics */
    bool all_statistics;
    bool is_csv;
    const choice *table; /* of result_tables */
    quantile_list quantiles;
    bool histograms;
    double interval; /* of the series; 0 for none */
    const char *page;
} results_request;

typedef enum result_table {
    TABLE_LPS,
    TABLE_GROUPS,
    TABLE_SERIES,
    TABLE_HISTOGRAMS,
    TABLE_CHOSEN
} result_table;

/* In that order. */
extern const choice *const result_tables[];

/* Replaces the list by one such as "0.5,0.99". */
status quantiles_parse(const char *text, quantile_list *list, failure *failure);

/* Checks the options against each other, and chooses the table of a CSV. */
status request_settle(results_request *request, bool is_json, failure *failure);

/* What the run must collect, apart from the chosen statistics. */
results_wanted request_wants(const results_request *request);
