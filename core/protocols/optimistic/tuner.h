/* Sets a cluster's optimism, its LPs' intervals between checkpoints, and its way of cancelling,
 * from what its recent events went through. What the user has chosen stays. */
#pragma once

#include "core/protocols/turn.h"

typedef struct tuner {
    double optimism; /* events up to so long after GST may run */
    bool is_lazy;
    bool tunes_optimism;
    bool tunes_laziness;
    uint32_t save_every;   /* 0 if it is tuned */
    double rollback_rate;  /* for each event, smoothed */
    uint64_t trial_events; /* executed while lazy; or, while not, undone */
    uint64_t lazy_hits;
    uint64_t lazy_misses;
    double changed_at;  /* GST at the last change of the optimism */
    double reviewed_at; /* GST at the last review */

    /* Since the last review. The protocol adds to these. */
    uint64_t executed;
    uint64_t undone;
    uint64_t rollbacks;
    double most_lag;
    double least_wanted; /* that would have let a held event run; infinite if none was */
} tuner;

/* A protocol that does not take the last cancels aggressively. */
extern const option optimism_option, save_every_option, cancellation_option;

tuner tuner_make(const settings *settings);

/* Call once a step. */
void tuner_review(tuner *tuner, double gst);

enum {
    MOST_SAVE_EVERY = 10000,
    CHEAP_CHECKPOINT_BYTES =
        1024 /* copying them costs less than keeping an event to coast through */
};

uint32_t tuner_costly_interval(const tuner *tuner, size_t bytes, double event_ns);

/* The events that a checkpoint of this size is to serve. */
static inline uint32_t tuner_interval(const tuner *tuner, size_t bytes, const turn_meter *meter)
{
    if (tuner->save_every > 0)
        return tuner->save_every;
    return bytes < CHEAP_CHECKPOINT_BYTES
               ? 1
               : tuner_costly_interval(tuner, bytes, turn_event_ns(meter));
}
