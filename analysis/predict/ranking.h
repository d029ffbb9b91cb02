/* Which protocol suits a recorded run, and why. */
#pragma once

#include "analysis/predict/prediction.h"

enum {
    MOST_RANKED = 16
};

/* The protocols on one backend and number of workers, the quickest first. */
typedef struct ranking {
    size_t count;
    struct ranked {
        const scaling *scaling;
        const prediction *point;
    } places[MOST_RANKED];
    char reason[1024];
} ranking;

/* `scalings` are of a predictor that compares, so all have the same points. It ranks point number
 * `point` of those that are on `backend`, and notes the ranks in them. */
ranking rank_protocols(const predictor *predictor, scaling *scalings, size_t count,
                       const backend *backend, size_t point);

/* What no playback of that run can know; one text for each, and then NULL. */
const char *const *playback_caveats(const analysis *run);
