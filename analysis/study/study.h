/* A ready-made experiment. A new one is one file and one row of the table. */
#pragma once

#include "analysis/sweep/experiment.h"
#include "core/base/choice.h"
#include "core/engine/model/network.h"

typedef struct study_request {
    const char *model; /* the user's, or NULL */
    json_t *axes;      /* the user's options, as for plan_add; they go before the study's own */
    bool is_quick;
    const network *network; /* of the user's model, with the first of each list of options */
} study_request;

typedef struct study {
    choice choice;
    bool takes_model;
    /* Fills in the plan, and how it is run. `notes` is an array that takes what the user should
     * know. */
    status (*plan)(const study_request *request, experiment *experiment, json_t *notes,
                   failure *failure);
    /* Adds to the summary of a finished experiment. */
    status (*conclude)(experiment *experiment, json_t *summary, failure *failure);
    void (*print)(const json_t *summary, FILE *out);
} study;

/* Rows are study. */
extern const choice *const studies[];

/* Adds cells whose options are JSON text, as for plan_add, and then `more`, which it takes over and
 * which may be NULL. */
status study_add(experiment *experiment, const study_request *request, const char *model,
                 const char *label, const char *axes, json_t *more, failure *failure);

/* Adds a list to the summary, with what `conclude` says of each baseline's cells. */
status study_conclude_each(json_t *summary, const char *key,
                           json_t *(*conclude)(const json_t *cells, size_t baseline),
                           failure *failure);

/* Ends a line with `opening` and the names, if there are any. */
void study_print_names(const json_t *names, const char *opening, FILE *out);
/* Ends a conclusion's line with the names in its "ties". */
void study_print_ties(const json_t *conclusion, FILE *out);
