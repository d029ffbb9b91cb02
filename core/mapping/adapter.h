/* A mapping that changes during the run. The engine measures, and moves LPs; an adapter decides
 * when and where. It is called between steps, by one thread at a time. */
#pragma once

#include "core/mapping/mapping.h"
#include "probes/schema/schema.h"

/* Totals since the run began, over all workers. */
typedef struct readings {
    double ns; /* on the wall clock */
    double gst;
    double steps;
    double turns; /* of a cluster in a step */
    double events;
    double mailed;
    double work_ns; /* within the turns */
    double samples; /* of handlers' costs */
} readings;

static inline readings readings_since(const readings *now, const readings *then)
{
    return (readings){now->ns - then->ns,           now->gst - then->gst,
                      now->steps - then->steps,     now->turns - then->turns,
                      now->events - then->events,   now->mailed - then->mailed,
                      now->work_ns - then->work_ns, now->samples - then->samples};
}

/* What an adapter may ask about the run. */
typedef struct load_source {
    /* Fills in a weight for each LP, as mapping_request has them, from the load since `since_ns`.
     */
    void (*weigh)(const void *subject, double since_ns, uint32_t *weights);
    double (*worker_ns)(const void *subject, uint32_t worker); /* its part of readings.work_ns */
    double (*now_ns)(const void *subject);
    const void *subject;
} load_source;

typedef struct move {
    assignment assignment; /* its array is the engine's */
    move_reason reason;
} move;

typedef struct adapter {
    uint64_t spacing_ns; /* the least time between two reviews */
    /* The state, or NULL if out of memory. `start` is what the mapper assigned. */
    void *(*open)(const mapping *start, load_source source);
    void (*close)(void *state);
    /* Whether the run should pause, for `plan` and then `resume` to be called. */
    bool (*review)(void *state, const readings *now);
    /* False to leave the LPs where they are, as it must if memory is short. */
    bool (*plan)(void *state, const mapping *present, move *move);
    void (*resume)(void *state, bool has_moved, const readings *now);
    /* Why not all the workers were in use, when last they were not. */
    obstacle (*obstacle)(const void *state);
} adapter;
