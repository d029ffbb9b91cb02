#include "core/protocols/safe_time/agenda.h"

#include <stdlib.h>

#include "core/base/memory.h"

bool agenda_init(agenda *agenda, uint32_t lp_count)
{
    agenda->heap = allocate_lines((size_t)lp_count + 1, sizeof *agenda->heap);
    agenda->position = allocate_lines(lp_count, sizeof *agenda->position);
    agenda->count = 0;
    return agenda->heap != NULL && agenda->position != NULL;
}

void agenda_free(agenda *agenda)
{
    free(agenda->heap);
    free(agenda->position);
}

static bool sooner(appointment a, appointment b)
{
    return moment_before((moment){a.time, a.depth}, (moment){b.time, b.depth});
}

static void put(agenda *agenda, uint32_t at, appointment appointment)
{
    agenda->heap[at] = appointment;
    agenda->position[appointment.lp] = at;
}

/* Fills the hole with `moving`, after shifting it up or down to where that belongs. */
static void settle(agenda *agenda, uint32_t hole, appointment moving)
{
    const appointment *heap = agenda->heap;
    for (; hole > 1 && sooner(moving, heap[hole / 2]); hole /= 2)
        put(agenda, hole, heap[hole / 2]);
    for (uint32_t child = 2 * hole; child <= agenda->count; child = 2 * hole) {
        child += child < agenda->count && sooner(heap[child + 1], heap[child]) ? 1 : 0;
        if (!sooner(heap[child], moving))
            break;
        put(agenda, hole, heap[child]);
        hole = child;
    }
    put(agenda, hole, moving);
}

void agenda_set(agenda *agenda, uint32_t lp, moment next)
{
    uint32_t at = agenda->position[lp];
    if (!isinf(next.time)) {
        settle(agenda, at > 0 ? at : ++agenda->count, (appointment){next.time, next.depth, lp});
    } else if (at > 0) {
        appointment last = agenda->heap[agenda->count--];
        agenda->position[lp] = 0;
        if (last.lp != lp)
            settle(agenda, at, last);
    }
}
