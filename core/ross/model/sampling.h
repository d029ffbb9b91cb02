/* --model-stats: samples that a model takes of its own LPs, in the files that ROSS writes. */
#pragma once

#include <ross.h>

#include "core/base/failure.h"

/* The values of g_st_model_stats. */
enum {
    SAMPLED_BY_GVT = 1,
    SAMPLED_BY_WALL_CLOCK,
    SAMPLED_BY_EVENT,
    SAMPLED_IN_ALL_WAYS
};

typedef struct sampling_options {
    unsigned int gvt_steps;
    unsigned long long milliseconds;
    double interval; /* in simulated time, */
    double end;      /* up to this; 0 for the end of the run */
} sampling_options;

extern sampling_options sampling;
extern char sample_folder[PATH_MAX / 2];
extern char sample_prefix[NAME_MAX / 2];

static inline bool is_sampled(int way)
{
    return g_st_model_stats == way || g_st_model_stats == SAMPLED_IN_ALL_WAYS;
}

/* Every rank calls these two, and gets the same status. The first comes after the inits. */
status sampling_open(failure *failure);
status sampling_close(failure *failure);

/* Between two events. It samples every LP if GVT or the wall clock says so. */
void sampling_poll(void);

/* The three handlers of an LP's event for sampling. The first returns the sample, and the others
 * free it. */
void *sample_take(tw_lp *lp, tw_bf *bits);
void sample_undo(tw_lp *lp, tw_bf *bits, void *sample);
void sample_commit(const tw_lp *lp, void *sample);
