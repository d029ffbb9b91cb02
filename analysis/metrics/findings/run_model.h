/* How long the recorded events would take under other options. It needs no more than the default
 * level of a trace has, and so is rougher than a replay. All times are of runs that are not
 * recorded, on a quiet machine, and leave out the set-up. */
#pragma once

#include "analysis/metrics/findings/rules.h"

typedef struct run_model {
    const analysis *run;
    const losses *losses;
    double wall; /* with the options as they are */
    double work; /* on one worker, with no protocol */
} run_model;

/* The run's shape must be known. */
run_model run_model_fit(const analysis *run, const losses *losses);

/* Under `window`, with a worker for each CPU that the run had. */
double run_model_under(const run_model *model, simple_layout layout);
double run_model_adaptive(const run_model *model);

double run_model_without_sleep(const run_model *model);

/* Infinite if so many events cross between workers that there is no telling what is undone. */
double run_model_optimistic(const run_model *model);
