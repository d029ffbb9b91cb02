/* How a recorded run would scale. */
#pragma once

#include "analysis/predict/replay.h"

enum {
    MOST_COUNTS = 64 /* of workers, that can be asked for at once */
};

/* Starts zeroed, and must stay where it is. */
typedef struct predictor {
    workload workload;
    const cost_table *costs;
    settings settings; /* the protocol and mapping to predict for */
    bool keeps_steps;
    double busiest_share; /* of the work, */
    uint32_t busiest_lp;  /* which this LP does */
} predictor;

typedef struct prediction {
    uint32_t workers;
    bool is_asked; /* or else it only serves to find where the speedup levels off */
    bool is_extrapolated;
    double speedup; /* over the events' own time */
    double gain;    /* the time without the predictor's changes, over this; NaN if it has none */
    double lp_balance;
    bool is_gathered; /* an adaptive mapping would use one worker only */
    replay_result replay;
    replay_result spread; /* on all the workers, even so */
} prediction;

typedef struct scaling {
    const backend *backend;
    prediction points[MOST_COUNTS + 16]; /* by rising number of workers */
    size_t count;
    const prediction
        *plateau;      /* the fewest workers with nearly the best speedup; NULL if it still rises */
    const char *limit; /* a code for why */
    char reason[640];
} scaling;

/* `settings->protocol` may be NULL, for the recorded one. It must be freed either way. */
status predictor_open(predictor *predictor, const char *path, const analysis *run,
                      const cost_table *costs, const settings *settings, const what_if *what_if,
                      failure *failure);
void predictor_free(predictor *predictor);

/* With the predictor's own mapping if `given` is NULL. */
status predict_one(const predictor *predictor, const backend *backend, uint32_t workers,
                   const mapping *given, prediction *prediction, failure *failure);

status predict_scaling(const predictor *predictor, const backend *backend, const uint32_t *counts,
                       size_t count, scaling *scaling, failure *failure);

/* Fills in the gains of the points that were asked for, given a predictor with no changes. */
status predict_gains(const predictor *unchanged, scaling *scaling, failure *failure);

void scalings_to_json(const predictor *predictor, const scaling *scalings, size_t count,
                      json_stream *stream);
