/* Whether a cluster may still run events, and how it stops. */
#pragma once

#include "core/base/failure.h"
#include "core/engine/event.h"

/* Starts zeroed. */
typedef struct health {
    bool has_failed;     /* in either of these ways: */
    bool is_halted;      /* no order can be kept, for want of memory say, so no handler runs; */
    event_key failed_at; /* or else this callback failed, and only earlier ones run */
    struct memory_blame *blame; /* counts the events that are discarded, once memory has run out */
} health;

static inline bool health_forbids(const health *health, event_key callback)
{
    return health->has_failed && (health->is_halted || !key_before(callback, health->failed_at));
}

/* MOMENT_NEVER while all is well. To other clusters a failed one must seem to stand still there for
 * good, or they would run on without the events that it never sends. */
static inline moment health_standstill(const health *health)
{
    if (LIKELY(!health->has_failed))
        return MOMENT_NEVER;
    return health->is_halted ? (moment){0, 0} : key_moment(health->failed_at);
}

struct cluster;

/* Puts the running LP and its time in front of the message. */
void cluster_name_running(const struct cluster *cluster, failure *failure);

/* Fails the running callback. The cluster drops all later events, and stops the run once GST has
 * passed this one. So of several failures the first in the total order is reported, however far LPs
 * have run ahead. */
void cluster_fail(struct cluster *cluster, const failure *failure);

/* Fails the callback at `key`, whose log has been ended. */
void cluster_fail_at(struct cluster *cluster, event_key key, const failure *failure);

/* Both stop the run at the end of this step, and are reported rather than any callback's failure.
 * The first reason stands. */
void cluster_halt(struct cluster *cluster, const failure *failure);
void cluster_out_of_memory(struct cluster *cluster);
