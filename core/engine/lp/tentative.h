/* What a handler does beyond changing its LP and sending, under a protocol that may undo it. The
 * engine holds these effects back here, and the protocol keeps them with the event until it knows
 * the event's fate. */
#pragma once

#include "core/engine/trace/event_tracer.h"
#include "core/engine/trace/log.h"

/* Zeroed, it holds nothing. */
typedef struct tentative {
    bool is_used;
    bool is_measured;
    bool stops;      /* the run */
    log_line *lines; /* the newest; they wait in the log, which GST keeps from letting them out */
    failure *failure;
    measurement measured;
    observation *observations; /* for the collector */
    size_t observation_count;
    size_t observation_capacity;
} tentative;

/* Holds back a failure of the running handler, unless it has one already. */
void tentative_fail(cluster *cluster, const failure *failure);

/* Holds back what the running handler has observed. False if out of memory. */
bool tentative_observe(cluster *cluster, const observation *seen);

/* Each ends the effects of `event`, for good or as if they had never been. */
void tentative_confirm(cluster *cluster, const event *event, tentative *effects);
void tentative_withdraw(cluster *cluster, tentative *effects);

/* For effects whose fate no longer matters. */
void tentative_free(tentative *effects);
