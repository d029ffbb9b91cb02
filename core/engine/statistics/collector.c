#include "core/engine/statistics/collector.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "core/base/memory.h"

/* A bin or a cell, on its way from one collector to another. */
typedef struct piece {
    uint32_t subject;
    uint32_t index;  /* of a cell */
    double interval; /* of a cell's series; 0 for a bin */
    union {
        sketch_bin bin;
        series_cell cell;
    };
} piece;

typedef bool piece_taker(void *taker, const piece *piece);

static bool make_collections(collector *collector)
{
    const collection_plan *plan = &collector->plan;
    if (LIKELY(collector->of_subject != NULL))
        return true;
    collector->of_subject = allocate_lines(plan->subjects, sizeof(collection));
    for (uint32_t subject = 0; collector->of_subject != NULL && subject < plan->subjects; subject++)
        collector->of_subject[subject].series =
            (time_series){.interval = plan->interval, .most_points = plan->most_points};
    return collector->of_subject != NULL;
}

bool collector_add(collector *collector, const observation *seen)
{
    assert(seen->subject < collector->plan.subjects);
    if (!make_collections(collector))
        return false;
    collection *own = &collector->of_subject[seen->subject];
    if (collector->plan.has_sketches && seen->weight > 0 &&
        !sketch_add(&own->sketch, seen->is_level ? seen->previous : seen->value, seen->weight))
        return false;
    if (collector->plan.most_points == 0)
        return true;
    if (!seen->is_level)
        return time_series_add_value(&own->series, seen->time, seen->value);
    return seen->value == seen->previous ||
           time_series_add_change(&own->series, seen->time, seen->previous, seen->value);
}

static bool hand_over(const collector *collector, piece_taker *take, void *taker)
{
    bool is_whole = true;
    for (uint32_t subject = 0; collector->of_subject != NULL && subject < collector->plan.subjects;
         subject++) {
        const collection *own = &collector->of_subject[subject];
        uint32_t cursor = 0;
        for (const sketch_bin *bin; is_whole && (bin = sketch_next(&own->sketch, &cursor)) != NULL;)
            is_whole = take(taker, &(piece){.subject = subject, .bin = *bin});
        for (uint32_t index = 0; is_whole && index < own->series.count; index++) {
            const series_cell *cell = &own->series.cells[index];
            is_whole = cell->count == 0 ||
                       take(taker, &(piece){subject, index, own->series.interval, .cell = *cell});
        }
    }
    return is_whole;
}

static bool absorb(void *taker, const piece *piece)
{
    collector *collector = taker;
    assert(piece->subject < collector->plan.subjects);
    if (!make_collections(collector))
        return false;
    collection *own = &collector->of_subject[piece->subject];
    return piece->interval > 0
               ? time_series_add_cell(&own->series, piece->interval, piece->index, &piece->cell)
               : sketch_add_bin(&own->sketch, &piece->bin);
}

bool collector_merge(collector *into, const collector *other)
{
    return hand_over(other, absorb, into);
}

typedef struct packing {
    piece *pieces;
    size_t count;
    size_t capacity;
} packing;

static bool pack(void *taker, const piece *piece)
{
    packing *packing = taker;
    if (!ARRAY_RESERVE(packing->pieces, packing->capacity, packing->count + 1))
        return false;
    packing->pieces[packing->count++] = *piece;
    return true;
}

char *collector_pack(const collector *collector, size_t *size)
{
    packing packing = {NULL, 0, 0};
    if (!ARRAY_RESERVE(packing.pieces, packing.capacity, 1) ||
        !hand_over(collector, pack, &packing)) {
        free(packing.pieces);
        return NULL;
    }
    *size = packing.count * sizeof(piece);
    return (char *)packing.pieces;
}

bool collector_unpack(collector *into, const char *bytes, size_t size)
{
    assert(size % sizeof(piece) == 0);
    bool is_whole = true;
    for (size_t at = 0; is_whole && at < size; at += sizeof(piece))
        is_whole = absorb(into, (const piece *)(bytes + at));
    return is_whole;
}

bool collector_conclude(collector *collector, double time)
{
    const collection_plan *plan = &collector->plan;
    if (plan->subjects > 0 && !make_collections(collector))
        return false;
    uint32_t series = plan->most_points > 0 ? plan->subjects : 0;
    double interval = 0;
    for (uint32_t subject = 0; subject < series; subject++)
        interval = fmax(interval, collector->of_subject[subject].series.interval);
    for (uint32_t subject = 0; subject < series; subject++)
        time_series_widen(&collector->of_subject[subject].series, interval, time);
    return true;
}

void collector_free(collector *collector)
{
    for (uint32_t subject = 0; collector->of_subject != NULL && subject < collector->plan.subjects;
         subject++) {
        sketch_free(&collector->of_subject[subject].sketch);
        time_series_free(&collector->of_subject[subject].series);
    }
    free(collector->of_subject);
}
