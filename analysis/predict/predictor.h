/* How long a recorded run would take under one protocol, backend and number of workers. */
#pragma once

#include "analysis/predict/playback/playback.h"
#include "analysis/predict/replay.h"

/* Starts zeroed but for the first three, and must stay where it is. */
typedef struct predictor {
    bool compares;      /* it is for every protocol that predictor_takes */
    size_t replays;     /* about how many are to come, which share the effort; 0 for a few */
    size_t most_events; /* 0 to read the whole trace */

    workload workload;
    stand_in stand_in; /* if the workload has its causes */
    const cost_table *costs;
    settings asked;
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
    double lookahead; /* that a hosted model is taken to have; NaN for any other */
    uint32_t rank;    /* among the protocols that are compared, from 1; or 0 */
    bool is_gathered; /* an adaptive mapping would use one worker only */
    replay_result replay;
    replay_result spread; /* on all the workers, even so */
} prediction;

/* Those that are worth comparing, since they need no trace of their own. */
static inline bool is_compared(const protocol *protocol)
{
    return protocol->traits.prediction != PREDICTED_FROM_STEPS;
}

/* Rejects a protocol that the trace cannot predict, or that its model cannot use. */
status predictor_takes(const analysis *run, const protocol *protocol, failure *failure);

/* `settings->protocol` may be NULL, for the recorded one if that needs no playback, and else the
 * default. The predictor must be freed either way. */
status predictor_open(predictor *predictor, const char *path, const analysis *run,
                      const cost_table *costs, const settings *settings, const what_if *what_if,
                      failure *failure);
void predictor_free(predictor *predictor);

/* For one that compares. */
status predictor_turn_to(predictor *predictor, const protocol *protocol, failure *failure);

/* With the predictor's own mapping if `given` is NULL. */
status predict_one(predictor *predictor, const backend *backend, uint32_t workers,
                   const mapping *given, prediction *prediction, failure *failure);
