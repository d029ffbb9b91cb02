#include "core/protocols/optimistic/execute.h"

enum {
    SAVES_PER_SAMPLE = 61
};

static void save_state(cluster *cluster, record *record)
{
    const lp_record *lp = &cluster->lps[record->event.target];
    if (record->is.incremental)
        checkpoint_save_partly(cluster, lp, record_checkpoint(record));
    else
        checkpoint_save(cluster, lp, record_checkpoint(record));
}

/* A large state stands only for itself. */
NOINLINE void save_state_timed(cluster *cluster, record *record)
{
    probe *probe = &cluster->worker->probe;
    bool is_large = record->size >= LARGE_RECORD_BYTES;
    uint64_t began = probe_chore_begin(probe);
    save_state(cluster, record);
    probe_chore_end(probe, SAVING_NS, began, is_large ? 1 : SAVES_PER_SAMPLE);
    if (!is_large)
        warp_of(cluster)->until_timed = probe_on(probe) ? SAVES_PER_SAMPLE : UINT32_MAX;
}

/* Without memory the run ends, and the record joins the last stretch so that it is freed. */
NOINLINE void begin_stretch(cluster *cluster, record *first)
{
    warp *warp = warp_of(cluster);
    if (!ARRAY_RESERVE(warp->stretches, warp->stretch_capacity, warp->stretch_count + 1)) {
        warp->last->next = first;
        cluster_out_of_memory(cluster);
        return;
    }
    if (warp->stretch_count > 0)
        warp->stretches[warp->stretch_count - 1].last = warp->last;
    warp->stretches[warp->stretch_count++] = (stretch){first, first};
}

/* Returns the bytes that the record needs after itself, which are 0 within an epoch. */
static size_t plan_saving(cluster *cluster, lp_past *past, const event *event)
{
    const warp *warp = warp_of(cluster);
    const lp_record *lp = &cluster->lps[event->target];
    if (past->is_incremental) {
        past->until_save = 1;
        return checkpoint_partial_bytes(cluster, lp) + sizeof(change *);
    }
    if (UNLIKELY(past->is_crowded) && event->time > past->time && past->until_save > 0)
        history_end_epoch(cluster, past);
    if (past->until_save > 0)
        return 0;
    size_t saved = checkpoint_bytes(cluster, lp);
    past->is_crowded = history_is_full(warp) && event->time == past->time && warp->reversal == NULL;
    past->until_save = past->is_crowded
                           ? MOST_SAVE_EVERY
                           : (uint16_t)tuner_interval(&warp->tuner, saved, &warp->meter);
    return saved;
}

/* NULL if out of memory. */
static record *add_record(cluster *cluster, lp_past *past, const event *event)
{
    warp *warp = warp_of(cluster);
    size_t saved = plan_saving(cluster, past, event);
    size_t size = sizeof(record) + saved;
    record *added = store_take(&warp->store, size);
    if (UNLIKELY(added == NULL))
        return NULL;
    *added = (record){
        *event, past->newest, .size = size, .weight = (uint32_t)(size / CACHE_LINE),
        .is = {.incremental = past->is_incremental, .end_of_epoch = --past->until_save == 0}};
    if (added->is.incremental)
        *record_changes(added) = NULL;
    if (saved > 0 && (size >= LARGE_RECORD_BYTES || --warp->until_timed == 0))
        save_state_timed(cluster, added);
    else if (saved > 0)
        save_state(cluster, added);
    probe_count(&cluster->worker->probe, SAVED_STATES, saved > 0);
    probe_count(&cluster->worker->probe, SAVED_BYTES, saved);
    link_record(cluster, warp, past, added);
    return added;
}

static void weigh_changes(cluster *cluster, record *record)
{
    probe *probe = &cluster->worker->probe;
    for (const change *kept = *record_changes(record); kept != NULL; kept = kept->earlier) {
        record->weight += (uint32_t)(1 + change_bytes(kept) / CACHE_LINE);
        probe_count(probe, SAVED_CHANGES, kept->kind == CHANGED_BYTES);
        probe_count(probe, SAVED_BYTES, kept->kind == CHANGED_BYTES ? kept->size : 0);
    }
}

static void keep_bytes(cluster *cluster, void *address, size_t size)
{
    warp *warp = warp_of(cluster);
    if ((LIKELY(!warp->is_audited) || audit_announcement(cluster, address, size)) &&
        !changes_keep(record_changes(warp->running), &warp->store, address, size))
        cluster_out_of_memory(cluster);
}

static lp_block *keep_resizing(cluster *cluster, lp_block **list, lp_block *block, size_t size)
{
    warp *warp = warp_of(cluster);
    lp_block *resized =
        changes_resize(record_changes(warp->running), &warp->store, list, block, size);
    if (size == 0 && block->holder != NULL)
        cluster_out_of_memory(cluster);
    return resized;
}

static void handle_incrementally(cluster *cluster, record *record)
{
    static const change_keeper keeper = {keep_bytes, keep_resizing};
    warp *warp = warp_of(cluster);
    if (UNLIKELY(warp->is_audited))
        audit_begin(&warp->audit, cluster, record->event.target);
    cluster->speculation.keeper = &keeper;
    cluster_handle(cluster, &record->event, false);
    cluster->speculation.keeper = NULL;
    if (UNLIKELY(warp->is_audited))
        audit_end(&warp->audit, cluster, *record_changes(record));
    weigh_changes(cluster, record);
}

/* An LP that has failed is in no state to handle more. Its later events are recorded all the same,
 * so that they come back if the failure is undone. */
NOINLINE void execute_any(cluster *cluster, const event *event)
{
    warp *warp = warp_of(cluster);
    lp_past *past = &warp->lps[event->target];
    record *record = add_record(cluster, past, event);
    if (UNLIKELY(record == NULL)) {
        cluster_drop(cluster, event->body);
        return;
    }
    if (UNLIKELY(past->has_failed || cluster->health.has_failed)) {
        record->is.skipped = true;
    } else if (cluster_admits(cluster, &record->event)) {
        record->is.event = true;
        if (record->is.incremental)
            handle_incrementally(cluster, record);
        else
            cluster_handle(cluster, &record->event, false);
    } else if (cluster->tracer != NULL) {
        event_tracer_timer_cancelled(cluster, &record->event);
    }
    finish_record(cluster, warp, record);
}

NOINLINE void keep_effects(cluster *cluster, record *record)
{
    warp *warp = warp_of(cluster);
    warp->lps[record->event.target].has_failed = warp->effects.failure != NULL;
    record->is.plain = false;
    record->effects = store_take(&warp->store, sizeof *record->effects);
    if (record->effects != NULL) {
        *record->effects = warp->effects;
    } else {
        tentative_withdraw(cluster, &warp->effects);
        cluster_out_of_memory(cluster);
    }
    warp->effects = (tentative){0};
}
