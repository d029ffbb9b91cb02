/* The events that have run: undoing them, with coasting forward, and fossil collection. */
#include <assert.h>

#include "core/protocols/optimistic/warp.h"

enum {
    FOSSIL_PREFETCH_BYTES = 1024
};

/* Freeing */

static inline void release_checkpoint(const cluster *cluster, record *record)
{
    if (record->is.incremental)
        changes_free(*record_changes(record), &warp_of(cluster)->store);
    else if (UNLIKELY(cluster->blocks != NULL) && record_has_checkpoint(record))
        checkpoint_release(&cluster->lps[record->event.target], record_checkpoint(record));
}

static inline void free_record(warp *warp, record *freed)
{
    if (freed->is.taped)
        tape_give_up(&warp->tape, freed);
    else
        store_give(&warp->store, freed, freed->size);
}

static inline void free_epoch(cluster *cluster, record *last)
{
    warp *warp = warp_of(cluster);
    lp_past *past = &warp->lps[last->event.target];
    for (bool is_first = false; !is_first; past->count--) {
        record *freed = last;
        assert(past->count > 0 && !freed->is.undone);
        last = freed->earlier;
        is_first = record_has_checkpoint(freed);
        release_checkpoint(cluster, freed);
        warp->most_weight -= freed->is.committed ? record_allowance(freed) : 0;
        if (!freed->is.taped)
            cluster_discard(cluster, &freed->event);
        free_record(warp, freed);
    }
}

void history_end_epoch(cluster *cluster, lp_past *past)
{
    past->until_save = 0;
    past->newest->is.end_of_epoch = true;
    if (past->newest->is.committed)
        free_epoch(cluster, past->newest);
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

/* An anti-message may outlive its record. NULL if out of memory. */
static anti_message *send_off_the_tape(cluster *cluster, const record *cause, anti_message *sent)
{
    if (!send_is_taped(cause, sent))
        return sent;
    anti_message *moved = store_take(&warp_of(cluster)->store, sizeof *moved);
    if (moved == NULL) {
        cluster_out_of_memory(cluster);
        return NULL;
    }
    memcpy(moved, sent, TAPED_SEND_BYTES);
    moved->copy = NULL;
    anti_message_sign(moved, cause, cluster->lps[cause->event.target].id);
    return moved;
}

static void requeue(cluster *cluster, const record *undone)
{
    event event = undone->event;
    if (undone->is.taped) {
        const event_body *copy = event.body;
        /* The receiver allocates, since another worker may be acting for the sender. */
        ls_lp_id own = cluster->lps[event.target].id;
        event.body = POOL_ALLOCATE(&cluster->worker->pool, event_body_bytes(copy),
                                   warp_of(cluster)->gst.time, event.time, own, own, copy->type);
        if (event.body == NULL) {
            cluster_out_of_memory(cluster);
            return;
        }
        memcpy(event.body, copy, event_body_bytes(copy));
    }
    if (!event_queue_push(&warp_of(cluster)->queue, &event))
        cluster_drop(cluster, event.body);
}

/* Puts its sends in front of `*sent`, the oldest first. */
static void undo_record(cluster *cluster, record *undone, anti_message **sent)
{
    for (anti_message *send = undone->sent, *next = NULL; send != NULL; send = next) {
        next = send->next;
        anti_message *moved = send_off_the_tape(cluster, undone, send);
        if (moved != NULL) {
            moved->next = *sent;
            *sent = moved;
        }
    }
    withdraw_effects(cluster, undone);
    if (undone->is.event && warp_of(cluster)->reversal != NULL)
        cluster_revisit(cluster, &undone->event, warp_of(cluster)->reversal->reverse);
    if (undone->is.incremental)
        changes_undo(*record_changes(undone),
                     cluster->blocks != NULL ? &cluster->blocks[undone->event.target] : NULL);
    release_checkpoint(cluster, undone);
    undone->is.undone = true;
    undone->is.plain = false;
    if (undone->is.event && probe_on(&cluster->worker->probe))
        cluster_count_undone(cluster, &undone->event);
    requeue(cluster, undone);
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
        if (!at->is.skipped && !cluster->health.is_halted)
            cluster_replay(cluster, &at->event);
        probe_count(&cluster->worker->probe, COASTED_EVENTS, at->is.event);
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
    assert(!oldest->is.committed && !oldest->is.undone && past->count > 0);
    assert(!moment_before(event_moment(&oldest->event), warp_of(cluster)->gst));
    *sent = NULL;
    undoing count = {0, 0};
    lp_record *lp = &cluster->lps[oldest->event.target];
    if (record_has_checkpoint(oldest) && !oldest->is.incremental) /* while it keeps its blocks */
        checkpoint_restore(cluster, lp, record_checkpoint(oldest));
    for (; !oldest->is.undone; past->count--) {
        record *undone = past->newest;
        past->newest = undone->earlier;
        count.records++;
        count.events += undone->is.event;
        undo_record(cluster, undone, sent);
    }
    if (oldest->is.incremental) /* last, since a change may be to the exempt bytes too */
        checkpoint_restore(cluster, lp, record_checkpoint(oldest));
    warp_of(cluster)->standing -= count.records;
    past->until_save = 0;
    past->is_crowded = false;
    past->time = past->count > 0 ? past->newest->event.time : -INFINITY;
    if (!record_has_checkpoint(oldest)) {
        assert(warp_of(cluster)->reversal == NULL);
        if (!past->has_failed) /* else its state will never be used */
            coast_forward(cluster, past->newest);
        history_end_epoch(cluster, past);
    }
    lp->time = fmax(past->time, warp_of(cluster)->gst.time);
    return count;
}

/* Committing */

static NOINLINE void commit(cluster *cluster, record *record)
{
    warp *warp = warp_of(cluster);
    for (anti_message *sent = record->sent, *next = NULL; sent != NULL; sent = next) {
        next = sent->next;
        assert(sent->cluster < SEND_WITHDRAWN);
        if (!send_is_taped(record, sent))
            anti_message_free(warp, sent);
    }
    if (record->is.event && warp->reversal != NULL)
        cluster_revisit(cluster, &record->event, warp->reversal->commit);
    if (UNLIKELY(record->effects != NULL)) {
        tentative_confirm(cluster, &record->event, record->effects);
        store_give(&warp->store, record->effects, sizeof *record->effects);
    }
    if (UNLIKELY(!record->is.event) && record->event.link == TIMER_LINK)
        timer_forget(cluster, &record->event);
    if (ASSERTS_ORDER)
        causality_assert_order(cluster, &record->event);
    cluster_count_events(cluster, record->is.event);
    if (record->is.event && record->event.time > cluster->speculation.committed_until)
        cluster->speculation.committed_until = record->event.time;
    record->is.committed = true;
    warp->committed++;
    warp->weight -= record->weight;
    warp->most_weight += record_allowance(record);
    if (record->is.end_of_epoch)
        free_epoch(cluster, record);
}

/* The same for the plain records from `first` on that are before `time`. Returns the next. */
static record *commit_plain(cluster *cluster, record *first, double time)
{
    warp *warp = warp_of(cluster);
    lp_past *lps = warp->lps;
    uint64_t count = 0;
    uint64_t weight = 0;
    double latest = 0;
    for (; first != NULL && first->is.plain && first->event.time < time; count++) {
        record *fossil = first;
        first = fossil->next;
        PREFETCH((uintptr_t)fossil + FOSSIL_PREFETCH_BYTES);
        if (ASSERTS_ORDER)
            causality_assert_order(cluster, &fossil->event);
        lps[fossil->event.target].count--;
        weight += fossil->weight;
        latest = fossil->event.time;
        tape_give_up(&warp->tape, fossil);
    }
    assert(weight <= warp->weight);
    warp->weight -= weight;
    warp->committed += count;
    cluster_count_events(cluster, count);
    if (latest > cluster->speculation.committed_until)
        cluster->speculation.committed_until = latest;
    return first;
}

/* Returns the first record that is left, or NULL. */
static record *collect_stretch(cluster *cluster, record *first, moment gst)
{
    warp *warp = warp_of(cluster);
    while (first != NULL && (first->is.undone || moment_before(event_moment(&first->event), gst))) {
        record *over = first;
        assert(over->weight <= warp->weight);
        if (over->is.plain && over->event.time < gst.time && warp->reversal == NULL) {
            first = commit_plain(cluster, over, gst.time);
            continue;
        }
        first = over->next;
        PREFETCH_TO_WRITE(first);
        PREFETCH_TO_WRITE((uintptr_t)first + CACHE_LINE);
        if (over->is.undone) {
            warp->weight -= over->weight;
            free_record(warp, over);
        } else {
            commit(cluster, over);
        }
    }
    return first;
}

/* An LP's earlier record is never in a later stretch, so each LP's are committed in order. */
double history_collect_fossils(cluster *cluster, moment gst)
{
    warp *warp = warp_of(cluster);
    double latest = -INFINITY;
    size_t kept = 0;
    if (warp->stretch_count > 0)
        warp->stretches[warp->stretch_count - 1].last = warp->last;
    for (size_t i = 0; i < warp->stretch_count; i++) {
        record *first = collect_stretch(cluster, warp->stretches[i].first, gst);
        if (first == NULL)
            continue;
        warp->stretches[kept] = (stretch){first, warp->stretches[i].last};
        latest = fmax(latest, warp->stretches[kept++].last->event.time);
    }
    warp->stretch_count = kept;
    warp->last = kept > 0 ? warp->stretches[kept - 1].last : NULL;
    return latest;
}

const checkpoint **history_oldest_checkpoints(const cluster *cluster)
{
    const warp *warp = warp_of(cluster);
    const checkpoint **oldest = calloc(cluster->lp_count, sizeof *oldest);
    for (size_t i = 0; oldest != NULL && i < warp->stretch_count; i++) {
        for (record *ran = warp->stretches[i].first; ran != NULL; ran = ran->next) {
            if (ran->is.undone || oldest[ran->event.target] != NULL)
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
            if (left->is.undone)
                free_record(warp, left);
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
