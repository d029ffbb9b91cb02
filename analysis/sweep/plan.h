/* The cells of an experiment: what to run, and what to compare it with.
 *
 * A cell is a JSON object, and is stored as such. It has
 *   model, label   the label is a study's name for the cell, or null;
 *   options        by name without dashes, and "p.NAME" for a parameter; every value is text;
 *   baseline       the index of the sequential cell that has its simulation and its grain;
 *   twin           the index of the first cell that must give the same digest;
 *   statistics     the names of those that it reports, if there are any. */
#pragma once

#include <jansson.h>

#include "analysis/report/json/json_value.h"
#include "analysis/sweep/launch/invocation.h"

#define PARAMETER_PREFIX "p."

enum {
    MOST_CELLS = 10000
};

/* Starts zeroed. */
typedef struct plan {
    json_t *cells;
    json_t *indices; /* of the cells and their twins, by their text */
} plan;

/* `axes` holds a list of values for each option. Adds every combination that is new, and its
 * baseline. It takes `axes` over, and NULL stands for one that there was no memory for. `label` may
 * be NULL. */
status plan_add(plan *plan, const char *model, const char *label, json_t *axes, failure *failure);

/* Has every cell report the statistics. */
status plan_choose_statistics(plan *plan, const char *const *names, size_t count, failure *failure);
void plan_free(plan *plan);

/* Whether the axes name a backend, or an option that the sequential one has no use for. */
bool plan_asks_for_parallel(const json_t *axes);

/* NULL if the cell does not set it. */
const char *cell_option(const json_t *cell, const char *name);
size_t cell_index(const json_t *cell, const char *which);

/* Which cells are compared, and how. */
typedef struct rivalry {
    const char *group_key;
    bool is_paired; /* rivals run one after another, and are judged as race.h says */
} rivalry;

/* They are if they share a baseline, and the option `group_key` unless that is NULL. */
bool cells_are_rivals(const json_t *a, const json_t *b, const char *group_key);

/* `lockstep run` for the cell. It must be freed either way. */
status cell_command(const json_t *cell, invocation *invocation, failure *failure);
