/* A cluster's LPs by their next event, so that a step finds the due ones without a scan. */
#pragma once

#include "core/engine/event.h"

typedef struct appointment {
    double time;
    uint32_t depth;
    uint32_t lp;
} appointment;

/* A binary heap of the LPs that have an event. */
typedef struct agenda {
    appointment *heap;  /* from index 1 */
    uint32_t *position; /* per LP; 0 if it has no event */
    uint32_t count;
} agenda;

/* False if out of memory; the agenda must be freed all the same. */
bool agenda_init(agenda *agenda, uint32_t lp_count);
void agenda_free(agenda *agenda);

/* MOMENT_NEVER takes the LP off the agenda. */
void agenda_set(agenda *agenda, uint32_t lp, moment next);

static inline moment agenda_earliest(const agenda *agenda)
{
    return agenda->count > 0 ? (moment){agenda->heap[1].time, agenda->heap[1].depth} : MOMENT_NEVER;
}

static inline uint32_t agenda_first_lp(const agenda *agenda)
{
    return agenda->heap[1].lp;
}
