/* The events that have run: state saving, rollback with coasting forward, and fossil collection. */
#include <assert.h>

#include "core/protocols/optimistic/warp.h"

enum {
    SAVES_PER_SAMPLE = 61,
    ALWAYS_TIMED_BYTES = 16384
};

/* Freeing */

static inline void release_checkpoint(const cluster *cluster, record *record)
{
    if (UNLIKELY(cluster->blocks != NULL) && record_has_checkpoint(record))
        checkpoint_release(&cluster->lps[record->event.target], record_checkpoint(record));
}

static inline void free_epoch(cluster *cluster, record *last)
{
    warp *warp = warp_of(cluster);
    lp_past *past = &warp->lps[last->event.target];
    for (bool is_first = false; !is_first; past->count--) {
        record *freed = last;
        assert(past->count > 0 && !freed->is_undone);
        last = freed->earlier;
        is_first = record_has_checkpoint(freed);
        release_checkpoint(cluster, freed);
        cluster_discard(cluster, &freed->event);
        store_give(&warp->store, freed, freed->size);
    }
}

static void end_epoch(cluster *cluster, lp_past *past)
{
    past->until_save = 0;
    past->newest->ends_epoch = true;
    if (past->newest->is_committed)
        free_epoch(cluster, past->newest);
}

/* Running */

static inline void save_state(cluster *cluster, record *record)
{
    probe *probe = &cluster->worker->probe;
    size_t bytes = record->size - sizeof *record;
    uint64_t weight = bytes < ALWAYS_TIMED_BYTES ? SAVES_PER_SAMPLE : 1;
    bool is_timed = probe_on(probe) && ++warp_of(cluster)->saves % weight == 0;
    uint64_t began = is_timed ? probe_chore_begin(probe) : 0;
    checkpoint_save(cluster, &cluster->lps[record->event.target], record_checkpoint(record));
    if (is_timed)
        probe_chore_end(probe, SAVING_NS, began, weight);
    probe_count(probe, SAVED_STATES, 1);
    probe_count(probe, SAVED_BYTES, bytes);
}

/* There must be room for another stretch. */
static inline void add_to_stretches(warp *warp, record *added)
{
    stretch *end = warp->stretches + warp->stretch_count;
    if (LIKELY(warp->stretch_count > 0 &&
               !moment_before(event_moment(&added->event), event_moment(&end[-1].last->event)))) {
        end[-1].last->next = added;
        end[-1].last = added;
    } else {
        *end = (stretch){added, added};
        warp->stretch_count++;
    }
}

/* NULL if out of memory. */
static inline record *add_record(cluster *cluster, lp_past *past, const event *event)
{
    warp *warp = warp_of(cluster);
    if (UNLIKELY(past->is_crowded) && event->time > past->time && past->until_save > 0)
        end_epoch(cluster, past);
    size_t saved =
        past->until_save == 0 ? checkpoint_bytes(cluster, &cluster->lps[event->target]) : 0;
    size_t size = sizeof(record) + saved;
    record *added = ARRAY_RESERVE(warp->stretches, warp->stretch_capacity, warp->stretch_count + 1)
                        ? store_take(&warp->store, size)
                        : NULL;
    if (UNLIKELY(added == NULL))
        return NULL;
    if (saved > 0) {
        past->is_crowded = history_is_full(warp) && event->time == past->time;
        past->until_save = past->is_crowded
                               ? MOST_SAVE_EVERY
                               : (uint16_t)tuner_interval(&warp->tuner, saved, &warp->meter);
    }
    *added = (record){*event, past->newest, .size = size, .weight = (uint32_t)(size / CACHE_LINE),
                      .ends_epoch = --past->until_save == 0};
    if (saved > 0)
        save_state(cluster, added);
    past->newest = added;
    past->count++;
    warp->standing++;
    past->time = event->time;
    add_to_stretches(warp, added);
    return added;
}

static NOINLINE void keep_effects(cluster *cluster, lp_past *past, record *record)
{
    warp *warp = warp_of(cluster);
    past->has_failed = warp->effects.failure != NULL;
    record->effects = store_take(&warp->store, sizeof *record->effects);
    if (record->effects != NULL) {
        *record->effects = warp->effects;
    } else {
        tentative_withdraw(cluster, &warp->effects);
        cluster_out_of_memory(cluster);
    }
    warp->effects = (tentative){0};
}

/* An LP that has failed is in no state to handle more. Its later events are recorded all the same,
 * so that they come back if the failure is undone. */
void history_execute(cluster *cluster, const event *event)
{
    warp *warp = warp_of(cluster);
    lp_past *past = &warp->lps[event->target];
    record *record = warp->running = add_record(cluster, past, event);
    if (UNLIKELY(record == NULL)) {
        cluster_drop(cluster, event->body);
        return;
    }
    if (UNLIKELY(past->has_failed || cluster->health.has_failed)) {
        record->is_skipped = true;
    } else if (cluster_admits(cluster, &record->event)) {
        record->is_event = true;
        cluster_handle(cluster, &record->event, false);
    } else if (cluster->tracer != NULL) {
        event_tracer_timer_cancelled(cluster, &record->event);
    }
    if (UNLIKELY(warp->effects.is_used))
        keep_effects(cluster, past, record);
    warp->weight += record->weight;
}

/* Undoing */

static void withdraw_effects(cluster *cluster, record *record)
{
    if (record->effects == NULL)
        return;
    if (record->effects->failure != NULL)
        warp_of(cluster)->lps[record->event.target].has_failed = false;
    tentative_withdraw(cluster, record->effects);
    store_give(&warp_of(cluster)->store, record->effects, sizeof *record->effects);
}

/* Puts its sends in front of `*sent`, the oldest first. */
static void undo_record(cluster *cluster, record *undone, anti_message **sent)
{
    while (undone->sent != NULL) {
        anti_message *moved = undone->sent;
        undone->sent = moved->next;
        moved->next = *sent;
        *sent = moved;
    }
    withdraw_effects(cluster, undone);
    release_checkpoint(cluster, undone);
    undone->is_undone = true;
    if (undone->is_event && probe_on(&cluster->worker->probe))
        cluster_count_undone(cluster, &undone->event);
    if (!event_queue_push(&warp_of(cluster)->queue, &undone->event))
        cluster_drop(cluster, undone->event.body);
}

/* Rebuilds the state after `last` from its epoch's checkpoint. The links are turned round on the
 * way back, and put right on the way forward. */
static void coast_forward(cluster *cluster, record *last)
{
    record *later = NULL;
    record *at = last;
    while (!record_has_checkpoint(at)) {
        record *earlier = at->earlier;
        at->earlier = later;
        later = at;
        at = earlier;
    }
    checkpoint_restore(cluster, &cluster->lps[at->event.target], record_checkpoint(at));
    for (;;) {
        if (!at->is_skipped && !cluster->health.is_halted)
            cluster_replay(cluster, &at->event);
        probe_count(&cluster->worker->probe, COASTED_EVENTS, at->is_event);
        if (later == NULL)
            return;
        record *next = later->earlier;
        later->earlier = at;
        at = later;
        later = next;
    }
}

/* The epoch ends where the rollback does, or the next would coast through it all again. */
undoing history_undo(cluster *cluster, record *oldest, anti_message **sent)
{
    lp_past *past = &warp_of(cluster)->lps[oldest->event.target];
    assert(!oldest->is_committed && !oldest->is_undone && past->count > 0);
    assert(!moment_before(event_moment(&oldest->event), warp_of(cluster)->gst));
    *sent = NULL;
    undoing count = {0, 0};
    if (record_has_checkpoint(oldest))
        checkpoint_restore(cluster, &cluster->lps[oldest->event.target], record_checkpoint(oldest));
    for (; !oldest->is_undone; past->count--) {
        record *undone = past->newest;
        past->newest = undone->earlier;
        count.records++;
        count.events += undone->is_event;
        undo_record(cluster, undone, sent);
    }
    warp_of(cluster)->standing -= count.records;
    past->until_save = 0;
    past->is_crowded = false;
    past->time = past->count > 0 ? past->newest->event.time : -INFINITY;
    if (!record_has_checkpoint(oldest)) {
        if (!past->has_failed) /* else its state will never be used */
            coast_forward(cluster, past->newest);
        end_epoch(cluster, past);
    }
    cluster->lps[past - warp_of(cluster)->lps].time = fmax(past->time, warp_of(cluster)->gst.time);
    return count;
}

/* Committing */

static inline void commit(cluster *cluster, record *record)
{
    warp *warp = warp_of(cluster);
    for (anti_message *sent = record->sent, *next = NULL; sent != NULL; sent = next) {
        next = sent->next;
        assert(sent->cluster < SEND_WITHDRAWN);
        anti_message_free(warp, sent);
    }
    if (UNLIKELY(record->effects != NULL)) {
        tentative_confirm(cluster, &record->event, record->effects);
        store_give(&warp->store, record->effects, sizeof *record->effects);
    }
    if (UNLIKELY(!record->is_event) && record->event.link == TIMER_LINK)
        timer_forget(cluster, &record->event);
    if (ASSERTS_ORDER)
        causality_assert_order(cluster, &record->event);
    cluster_count_events(cluster, record->is_event);
    if (record->is_event && record->event.time > cluster->speculation.committed_until)
        cluster->speculation.committed_until = record->event.time;
    record->is_committed = true;
    warp->committed++;
    if (record->ends_epoch)
        free_epoch(cluster, record);
}

/* An LP's earlier record is never in a later stretch, so each LP's are committed in order. */
double history_collect_fossils(cluster *cluster, moment gst)
{
    warp *warp = warp_of(cluster);
    double latest = -INFINITY;
    size_t kept = 0;
    for (size_t i = 0; i < warp->stretch_count; i++) {
        record *first = warp->stretches[i].first;
        while (first != NULL &&
               (first->is_undone || moment_before(event_moment(&first->event), gst))) {
            record *over = first;
            first = over->next;
            PREFETCH_TO_WRITE(first);
            PREFETCH_TO_WRITE((uintptr_t)first + CACHE_LINE);
            assert(over->weight <= warp->weight);
            warp->weight -= over->weight;
            if (over->is_undone)
                store_give(&warp->store, over, over->size);
            else
                commit(cluster, over);
        }
        if (first == NULL)
            continue;
        warp->stretches[kept] = (stretch){first, warp->stretches[i].last};
        latest = fmax(latest, warp->stretches[kept++].last->event.time);
    }
    warp->stretch_count = kept;
    return latest;
}

const checkpoint **history_oldest_checkpoints(const cluster *cluster)
{
    const warp *warp = warp_of(cluster);
    const checkpoint **oldest = calloc(cluster->lp_count, sizeof *oldest);
    for (size_t i = 0; oldest != NULL && i < warp->stretch_count; i++) {
        for (record *ran = warp->stretches[i].first; ran != NULL; ran = ran->next) {
            if (ran->is_undone || oldest[ran->event.target] != NULL)
                continue;
            record *saver = ran;
            while (!record_has_checkpoint(saver))
                saver = saver->earlier;
            oldest[ran->event.target] = record_checkpoint(saver);
        }
    }
    return oldest;
}

/* The anti-messages go with the store. */
void history_free(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    for (size_t i = 0; i < warp->stretch_count; i++) {
        for (record *left = warp->stretches[i].first, *next = NULL; left != NULL; left = next) {
            next = left->next;
            if (left->is_undone)
                store_give(&warp->store, left, left->size);
            else if (left->effects != NULL)
                tentative_free(left->effects);
        }
    }
    for (uint32_t index = 0; warp->lps != NULL && index < cluster->lp_count; index++) {
        for (lp_past *past = &warp->lps[index]; past->count > 0;) {
            record *last = past->newest;
            while (!record_has_checkpoint(past->newest))
                past->newest = past->newest->earlier;
            past->newest = past->newest->earlier;
            free_epoch(cluster, last);
        }
    }
    free(warp->stretches);
}
