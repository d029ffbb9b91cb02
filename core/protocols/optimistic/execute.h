/* Running an event so that it can be undone. The usual case is here, for a turn to take in whole.
 */
#pragma once

#include "core/protocols/optimistic/warp.h"

enum {
    LARGEST_TAPED_PAYLOAD = 128,
    SPARE_TAPE_BYTES = 2 * TAPED_SEND_BYTES /* after a record, for its first sends */
};

/* The rarer paths. */
void execute_any(cluster *cluster, const event *event);
void save_state_timed(cluster *cluster, record *record);
void begin_stretch(cluster *cluster, record *first);
void keep_effects(cluster *cluster, record *record);

static inline void link_record(cluster *cluster, warp *warp, lp_past *past, record *added)
{
    past->newest = warp->running = added;
    past->count++;
    past->time = added->event.time;
    warp->standing++;
    record *last = warp->last;
    if (LIKELY(last != NULL &&
               (last->event.time < added->event.time ||
                !moment_before(event_moment(&added->event), event_moment(&last->event)))))
        last->next = added;
    else
        begin_stretch(cluster, added);
    warp->last = added;
}

static inline void finish_record(cluster *cluster, warp *warp, record *record)
{
    if (UNLIKELY(warp->effects.is_used))
        keep_effects(cluster, record);
    warp->weight += record->weight;
}

/* The event's own body goes back to the pool at once, for the handler's first send to use. */
static inline record *add_taped_record(cluster *cluster, warp *warp, lp_past *past,
                                       const event *event, size_t size, size_t taped)
{
    const lp_record *lp = &cluster->lps[event->target];
    event_body *body = event->body;
    record *added = tape_take(&warp->tape, taped);
    tape_keep(added);
    event_body *copy = (event_body *)((char *)added + size);
    *copy = *body;
    copy_payload(copy + 1, body + 1, body->size);
    added->event = *event;
    added->event.body = copy;
    added->earlier = past->newest;
    added->next = NULL;
    added->sent = NULL;
    added->effects = NULL;
    added->size = size;
    added->weight = (uint32_t)(taped / CACHE_LINE);
    added->is = (record_flags){.taped = true, .plain = true, .event = true, .end_of_epoch = true};
    pool_release(&cluster->worker->pool, lp->id, body, event_body_bytes(body));
    if (UNLIKELY(--warp->until_timed == 0))
        save_state_timed(cluster, added);
    else
        checkpoint_save_plainly(lp, record_checkpoint(added));
    probe_count(&cluster->worker->probe, SAVED_STATES, 1);
    probe_count(&cluster->worker->probe, SAVED_BYTES, size - sizeof(record));
    link_record(cluster, warp, past, added);
    return added;
}

/* Runs the event, which is its LP's next as far as is known, and keeps a record of it. Nothing in
 * the cluster may have failed, and its history must have room. */
static inline __attribute__((always_inline)) void execute(cluster *cluster, warp *warp,
                                                          lp_past *past, const event *event)
{
    size_t state = checkpoint_state_bytes(&cluster->lps[event->target]);
    size_t size = sizeof(record) + sizeof(checkpoint) + state;
    size_t taped = size + round_up(event_body_bytes(event->body), sizeof(uint64_t));
    if (UNLIKELY(past->until_save > 0 || past->has_failed || past->is_incremental ||
                 !checkpoint_is_plain(cluster) || state >= warp->taped_bytes ||
                 event->body->size > LARGEST_TAPED_PAYLOAD ||
                 (!tape_has_room(&warp->tape, taped + SPARE_TAPE_BYTES) &&
                  !tape_change_reel(&warp->tape)))) {
        execute_any(cluster, event);
        return;
    }
    record *record = add_taped_record(cluster, warp, past, event, size, taped);
    cluster_handle(cluster, &record->event, false);
    finish_record(cluster, warp, record);
}
