#include "core/engine/timers.h"

#include <stdlib.h>

#include "core/engine/cluster.h"
#include "core/engine/send.h"

ls_timer ls_timer_start(ls_lp *lp, double delay, uint32_t type, const void *payload, size_t size)
{
    cluster *cluster = cluster_of(lp);
    if (cluster->timers == NULL)
        cluster->timers = calloc(cluster->lp_count, sizeof *cluster->timers);
    timer_list *list = cluster->timers != NULL ? &cluster->timers[lp->index] : NULL;
    if (list == NULL || !ARRAY_RESERVE(list->entries, list->capacity, list->count + 1)) {
        cluster_out_of_memory(cluster);
        return 0;
    }
    uint64_t serial = lp->record->sends;
    if (!send_timer(lp, delay, type, payload, size))
        return 0;
    list->entries[list->count++] = 2 * serial;
    return serial + 1;
}

size_t timers_copy(const timer_list *list, uint64_t *into)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (list->entries[i] % 2 == 0)
            into[kept++] = list->entries[i];
    }
    return kept;
}

void timers_restore(timer_list *list, const uint64_t *copy, size_t count)
{
    if (count > 0)
        memcpy(list->entries, copy, count * sizeof *copy);
    list->count = count;
    list->over = 0;
}

static void sweep(timer_list *list)
{
    list->count = timers_copy(list, list->entries);
    list->over = 0;
}

/* False if the timer was not running. */
static bool end_timer(timer_list *list, uint64_t serial)
{
    uint64_t *entry = list->entries;
    for (size_t count = list->count; count > 1; count -= count / 2)
        entry += entry[count / 2] / 2 <= serial ? count / 2 : 0;
    if (list->count == 0 || *entry / 2 != serial || *entry % 2 == 1)
        return false;
    ++*entry;
    if (2 * ++list->over > list->count)
        sweep(list);
    return true;
}

bool ls_timer_cancel(ls_lp *lp, ls_timer timer)
{
    timer_list *timers = cluster_of(lp)->timers;
    return timer != 0 && timers != NULL && end_timer(&timers[lp->index], timer - 1);
}

bool timer_goes_off(cluster *cluster, const event *event)
{
    return end_timer(&cluster->timers[event->target], event->body->serial);
}

void timers_free(cluster *cluster)
{
    for (uint32_t index = 0; cluster->timers != NULL && index < cluster->lp_count; index++)
        free(cluster->timers[index].entries);
    free(cluster->timers);
}
