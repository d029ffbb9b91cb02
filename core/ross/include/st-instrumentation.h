/* The callbacks by which a model samples its own LPs, for --model-stats. */
#ifndef LOCKSTEP_ST_INSTRUMENTATION_H
#define LOCKSTEP_ST_INSTRUMENTATION_H

#include "ross-types.h"

LS_ROSS_BEGIN

typedef void (*ev_trace_f)(void *message, tw_lp *lp, char *buffer, int *is_wanted);
typedef void (*model_stat_f)(void *state, tw_lp *lp, char *buffer);
typedef void (*sample_event_f)(void *state, tw_bf *bits, tw_lp *lp, void *sample);
typedef sample_event_f sample_revent_f;

typedef struct st_model_types {
    ev_trace_f ev_trace; /* never called */
    size_t ev_sz;
    model_stat_f model_stat_fn; /* by GVT or the wall clock */
    size_t mstat_sz;
    sample_event_f sample_event_fn; /* by simulated time */
    sample_revent_f sample_revent_fn;
    size_t sample_struct_sz;
} st_model_types;

extern int g_st_model_stats;
extern int g_st_use_analysis_lps;
extern st_model_types *g_st_model_types;

void st_model_settype(tw_lpid id, st_model_types *callbacks);

LS_ROSS_END

#endif
