/* Printing what a run found. */
#pragma once

#include <stdio.h>

#include "analysis/cli/results/request.h"
#include "core/run/replications.h"

typedef struct results {
    const run *run;
    const replications *replications; /* NULL for a single run */
    const results_request *request;
    const group_total *groups; /* the replications', if there are any */
} results;

void results_text(const results *results, FILE *out);
status results_json(const results *results, FILE *out, failure *failure);
void results_csv(const results *results, FILE *out);

/* Both are for the request's page. The first only finds out whether it could be written. */
status results_page_check(const results_request *request, failure *failure);
status results_page(const results *results, failure *failure);
