/* Analyses as readable tables. */
#pragma once

#include <stdio.h>

#include "analysis/metrics/comparison.h"
#include "core/base/text/words.h"

/* One of several runs that are shown together. */
typedef struct compared_run {
    const char *trace; /* its path, */
    size_t number;     /* and its place there from 1; 0 if it is the only run */
    const analysis *analysis;
    comparison comparison; /* with the first */
} compared_run;

/* What ran, and how it ended. `end` has no digest unless `closed`. */
void text_run_heading(const run_config_record *config, const run_end_record *end, bool closed,
                      FILE *out);

/* `against` may be NULL. */
void text_analysis(const analysis *analysis, const comparison *against, FILE *out);
/* The parts of it that say why. */
void text_findings(const analysis *analysis, FILE *out);
void text_handlers(const analysis *analysis, FILE *out);
void text_profile(const analysis *analysis, FILE *out);
void text_blame(const analysis *analysis, FILE *out);
void text_lookahead(const analysis *analysis, FILE *out);
void text_critical_path(const analysis *analysis, FILE *out);
void text_protocol(const analysis *analysis, FILE *out);
void text_memory(const analysis *analysis, FILE *out);
void text_counters(const analysis *analysis, FILE *out);

words words_interval(double low, double high);
/* Whether the interval of a call's mean time is too wide to be left unsaid. */
bool is_rough_cost(double mean, double high);

/* The last part of the trace's path, which is what tells a user's traces apart. */
words run_label(const compared_run *run);
void text_comparison(const compared_run *runs, size_t count, FILE *out);
