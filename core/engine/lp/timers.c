#include "core/engine/lp/timers.h"

#include <assert.h>
#include <stdlib.h>

#include "core/engine/lp/send.h"
#include "core/engine/process/dispatcher.h"
#include "core/engine/simulation.h"
#include "core/engine/trace/event_tracer.h"

bool timers_make_lists(cluster *cluster)
{
    cluster->timers.of_lp = calloc((size_t)cluster->lp_count + 1, sizeof *cluster->timers.of_lp);
    return cluster->timers.of_lp != NULL;
}

ls_timer ls_timer_start(ls_lp *lp, double delay, uint32_t type, const void *payload, size_t size)
{
    cluster *cluster = cluster_of(lp);
    if (cluster->timers.of_lp == NULL)
        timers_make_lists(cluster);
    timer_list *list =
        cluster->timers.of_lp != NULL ? &cluster->timers.of_lp[callback_of(lp)->index] : NULL;
    if (list == NULL || !ARRAY_RESERVE(list->entries, list->capacity, list->count + 1)) {
        cluster_out_of_memory(cluster);
        return 0;
    }
    uint64_t serial = record_of(lp)->sends;
    if (!send_timer(lp, delay, type, payload, size))
        return 0;
    assert(list->count == 0 || list->entries[list->count - 1] / 2 < serial);
    list->entries[list->count++] = 2 * serial;
    return serial + 1;
}

ls_timer timer_start_for_process(ls_lp *lp, double delay, uint32_t type, ls_process process)
{
    cluster *cluster = cluster_of(lp);
    if (UNLIKELY(cluster->timers.of_lp == NULL) && !timers_make_lists(cluster)) {
        cluster_out_of_memory(cluster);
        return 0;
    }
    uint64_t serial = record_of(lp)->sends;
    return send_timer(lp, delay, type, &process, sizeof process) ? serial + 1 : 0;
}

static inline bool is_of_process(const cluster *cluster, const event *timer)
{
    const lp_record *record = &cluster->lps[timer->target];
    return record->group->equipment != NULL && dispatcher_addressee(record, timer) != NULL;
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
    assert(count <= list->capacity);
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

/* The index of a running timer's entry, or `count`. */
static size_t find_running(const uint64_t *entries, size_t count, uint64_t serial)
{
    size_t at = 0;
    for (size_t left = count; left > 1; left -= left / 2)
        at += entries[at + left / 2] / 2 <= serial ? left / 2 : 0;
    return count > 0 && entries[at] / 2 == serial && entries[at] % 2 == 0 ? at : count;
}

bool timers_have(const uint64_t *entries, size_t count, uint64_t serial)
{
    return find_running(entries, count, serial) < count;
}

/* False if the timer was not running. */
static bool end_timer(timer_list *list, uint64_t serial)
{
    size_t at = find_running(list->entries, list->count, serial);
    if (at == list->count)
        return false;
    list->entries[at]++;
    if (2 * ++list->over > list->count)
        sweep(list);
    return true;
}

void timer_note_cancelled(cluster *cluster)
{
    cluster->timers.of_lp[cluster->running.index].cancelled += !cluster->speculation.is_replaying;
    cluster->timers.cancelled += !cluster->speculation.is_replaying;
}

bool ls_timer_cancel(ls_lp *lp, ls_timer timer)
{
    cluster *cluster = cluster_of(lp);
    if (timer == 0 || cluster->timers.of_lp == NULL ||
        !end_timer(&cluster->timers.of_lp[callback_of(lp)->index], timer - 1))
        return false;
    timer_note_cancelled(cluster);
    return true;
}

bool timer_is_cancelled(const cluster *cluster, const event *event)
{
    if (event->link != TIMER_LINK || is_of_process(cluster, event))
        return false;
    const timer_list *list = &cluster->timers.of_lp[event->target];
    return !timers_have(list->entries, list->count, event->body->serial);
}

bool timer_is_left_over(const cluster *cluster, const event *first)
{
    return first->time > cluster->simulation->settings.end && timer_is_cancelled(cluster, first);
}

/* Under an optimistic protocol the counts are only estimates, which a sweep clears. */
void timer_forget(cluster *cluster, const event *timer)
{
    timer_list *list = &cluster->timers.of_lp[timer->target];
    list->cancelled -= list->cancelled > 0;
    cluster->timers.cancelled -= cluster->timers.cancelled > 0;
}

void timer_drop_early(cluster *cluster, const event *timer)
{
    if (cluster->tracer != NULL)
        event_tracer_timer_dropped_early(cluster, timer);
    timer_forget(cluster, timer);
    cluster_discard(cluster, timer);
}

bool timer_drop_if_cancelled(void *cluster, const event *queued)
{
    if (!timer_is_cancelled(cluster, queued))
        return false;
    timer_drop_early(cluster, queued);
    return true;
}

bool timer_goes_off(cluster *cluster, const event *event)
{
    return is_of_process(cluster, event) ||
           end_timer(&cluster->timers.of_lp[event->target], event->body->serial);
}

void timers_free(cluster *cluster)
{
    for (uint32_t index = 0; cluster->timers.of_lp != NULL && index < cluster->lp_count; index++)
        free(cluster->timers.of_lp[index].entries);
    free(cluster->timers.of_lp);
}
