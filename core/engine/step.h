/* What goes down to the clusters at the start of a lock-step, and what comes back. */
#pragma once

#include "core/engine/event.h"

typedef enum stop_reason {
    STOP_NOT_YET,
    STOP_TO_MIGRATE, /* the run goes on after it */
    STOP_NO_EVENTS,
    STOP_END_TIME,
    STOP_BY_MODEL,
    STOP_INTERRUPTED,
    STOP_FAILED /* of two reasons, the later one here wins */
} stop_reason;

/* What a cluster's protocol has to tell all the others. */
typedef struct request {
    double pace;     /* the most simulated time that the next step should cover */
    bool is_chasing; /* its anti-messages have not caught up with the events that they cancel */
} request;

#define NO_REQUEST ((struct request){INFINITY, false})

typedef struct step {
    uint64_t number; /* from 1; the LPs are initialised in step 0 */
    moment gst;
    double pace;      /* the least that any cluster requested, */
    bool is_chasing;  /* and whether any said that it is */
    stop_reason stop; /* if set, this step is not run */
    bool has_failure; /* an event at GST or later has failed; an earlier one may yet */
} step;

typedef struct report {
    moment earliest; /* of the unprocessed events, mail included */
    request request;
    stop_reason stop;
    moment failure; /* of the earliest event that has failed for good, or MOMENT_NEVER */
} report;

#define REPORT_EMPTY ((struct report){MOMENT_NEVER, NO_REQUEST, STOP_NOT_YET, MOMENT_NEVER})

/* The reduction. Any order gives the same result. */
static inline report report_merge(report a, report b)
{
    return (report){moment_min(a.earliest, b.earliest),
                    {a.request.pace < b.request.pace ? a.request.pace : b.request.pace,
                     a.request.is_chasing || b.request.is_chasing},
                    a.stop > b.stop ? a.stop : b.stop,
                    moment_min(a.failure, b.failure)};
}
