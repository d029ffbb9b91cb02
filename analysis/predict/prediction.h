/* How a recorded run would scale. */
#pragma once

#include "analysis/predict/predictor.h"

enum {
    MOST_COUNTS = 64 /* of workers, that can be asked for at once */
};

typedef struct scaling {
    const protocol *protocol;
    const backend *backend;
    const choice *mapping;               /* that is in force */
    prediction points[MOST_COUNTS + 16]; /* by rising number of workers */
    size_t count;
    const prediction
        *plateau;      /* the fewest workers with nearly the best speedup; NULL if it still rises */
    const char *limit; /* a code for why */
    char reason[640];
} scaling;

/* A predictor that compares tries only the counts that are asked for, and finds no plateau. */
status predict_scaling(predictor *predictor, const backend *backend, const uint32_t *counts,
                       size_t count, scaling *scaling, failure *failure);

/* Fills in the gains of the points that were asked for, given a predictor with no changes. */
status predict_gains(predictor *unchanged, scaling *scaling, failure *failure);

void scalings_to_json(const predictor *predictor, const scaling *scalings, size_t count,
                      json_stream *stream);
