#include "analysis/predict/workload/causes.h"

#include <stdlib.h>

#include "core/base/memory.h"

bool origins_open(origins *origins, uint32_t lp_count, size_t most)
{
    *origins = (struct origins){.most = most,
                                .lp_count = lp_count,
                                .next_sends = calloc((size_t)lp_count + 1, sizeof(uint32_t))};
    return origins->next_sends != NULL;
}

status origins_add(origins *origins, const words_record *batch, failure *failure)
{
    event_cursor cursor = event_cursor_at(batch, origins->lp_count, origins->next_sends);
    for (traced_event event;
         origins->count < origins->most && event_cursor_next(&cursor, &event);) {
        if (event.is_cancelled)
            continue;
        if (!ARRAY_RESERVE(origins->of_event, origins->capacity, origins->count + 1))
            return out_of_memory(failure);
        origins->of_event[origins->count++] =
            (origin){event.sender, event.serial, event.first_send};
    }
    return STATUS_OK;
}

void origins_free(origins *origins)
{
    free(origins->of_event);
    free(origins->next_sends);
    *origins = (struct origins){0};
}

/* Serials count modulo 2^32. */
static bool began_after(const origin *sender, uint32_t serial)
{
    return (int32_t)(serial - sender->first_send) < 0;
}

/* The last of an LP's events that began its sends at or before `serial`. It is mostly a recent one.
 */
static uint32_t find_sender(const origin *origins, const uint32_t *events, size_t count,
                            uint32_t serial)
{
    size_t low = count;
    size_t high = count;
    for (size_t stride = 1; low > 0 && began_after(&origins[events[low - 1]], serial);
         stride *= 2) {
        high = low - 1;
        low = low > stride ? low - stride : 0;
    }
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (began_after(&origins[events[middle]], serial))
            high = middle;
        else
            low = middle + 1;
    }
    return low > 0 ? events[low - 1] : NO_PIECE;
}

/* Puts each event's cause in place of its serial. A trace has the cause first. */
static bool resolve(origins *origins, piece *pieces)
{
    uint32_t *starts = calloc(2 * (size_t)origins->lp_count + 1, sizeof *starts);
    uint32_t *by_lp = calloc(origins->count + 1, sizeof *by_lp);
    bool is_made = starts != NULL && by_lp != NULL;
    uint32_t *seen = is_made ? starts + origins->lp_count + 1 : NULL;
    for (size_t i = 0; is_made && i < origins->count; i++)
        starts[pieces[i].lp + 1]++;
    for (uint32_t lp = 0; is_made && lp < origins->lp_count; lp++)
        starts[lp + 1] += starts[lp];
    for (size_t i = 0; is_made && i < origins->count; i++) {
        origin *own = &origins->of_event[i];
        uint32_t cause = find_sender(origins->of_event, by_lp + starts[own->sender],
                                     seen[own->sender], own->serial);
        own->serial = cause != NO_PIECE && pieces[cause].time <= pieces[i].time ? cause : NO_PIECE;
        pieces[i].depth = own->serial != NO_PIECE && pieces[cause].time == pieces[i].time
                              ? pieces[cause].depth + 1
                              : pieces[i].time == 0;
        by_lp[starts[pieces[i].lp] + seen[pieces[i].lp]++] = (uint32_t)i;
    }
    free(starts);
    free(by_lp);
    return is_made;
}

static uint32_t *empty_lists(size_t count)
{
    uint32_t *lists = calloc(count + 1, sizeof *lists);
    return lists != NULL ? memset(lists, 0xff, count * sizeof *lists) : NULL;
}

bool causes_find(causes *causes, origins *origins, piece *pieces)
{
    size_t count = origins->count;
    uint32_t lp_count = origins->lp_count;
    if (!resolve(origins, pieces) || (causes->next = empty_lists(count)) == NULL)
        return false;
    for (size_t i = 0; i < count; i++)
        causes->next[i] = origins->of_event[i].serial;
    origins_free(origins);
    causes->first_effect = empty_lists(count);
    causes->first_root = empty_lists(lp_count);
    if (causes->first_effect == NULL || causes->first_root == NULL)
        return false;
    for (size_t i = count; i-- > 0;) {
        uint32_t cause = causes->next[i];
        uint32_t *list =
            cause != NO_PIECE ? &causes->first_effect[cause] : &causes->first_root[pieces[i].lp];
        causes->next[i] = *list;
        *list = (uint32_t)i;
    }
    return true;
}

void causes_free(causes *causes)
{
    free(causes->first_effect);
    free(causes->first_root);
    free(causes->next);
}
