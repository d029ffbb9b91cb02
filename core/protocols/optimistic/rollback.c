/* What makes an LP roll back: a straggler, an anti-message, or a need for room. */
#include "core/engine/simulation.h"
#include "core/protocols/optimistic/warp.h"

static void roll_back(cluster *cluster, record *oldest, ls_lp_id culprit)
{
    tuner *tuner = &warp_of(cluster)->tuner;
    probe *probe = &cluster->worker->probe;
    ls_lp_id victim = cluster->lps[oldest->event.target].id;
    uint64_t began = probe_chore_begin(probe);
    anti_message *sent = NULL;
    lp_past *past = &warp_of(cluster)->lps[oldest->event.target];
    undoing undone = history_undo(cluster, oldest, &sent);
    sends_take_back(cluster, past, sent);
    tuner->undone += undone.records;
    tuner->rollbacks++;
    probe_rollback(probe, culprit, victim, undone.events);
    probe_chore_end(probe, ROLLBACK_NS, began, 1);
}

NOINLINE void handle_straggler(cluster *cluster, const event *straggler)
{
    const lp_past *past = &warp_of(cluster)->lps[straggler->target];
    if (UNLIKELY(moment_before(event_moment(straggler), warp_of(cluster)->gst))) {
        causality_error(cluster, straggler, warp_of(cluster)->gst);
        return;
    }
    record *oldest = NULL;
    record *earlier = past->newest;
    for (uint32_t left = past->count; left > 0 && event_before(straggler, &earlier->event);
         left--) {
        oldest = earlier;
        earlier = oldest->earlier;
    }
    if (oldest != NULL)
        roll_back(cluster, oldest, straggler->sender);
}

/* The event came before its anti-message, so it has either run or is queued. */
static void annihilate(cluster *cluster, const anti_message *anti)
{
    warp *warp = warp_of(cluster);
    lp_past *past = &warp->lps[anti->target];
    record *ran = past->newest;
    for (uint32_t left = past->count; left > 0 && !IS_EARLIER(&ran->event, anti, false); left--) {
        if (ran->event.body->ticket == anti->ticket) {
            roll_back(cluster, ran, anti->sender);
            warp->was_caught_out |=
                mapping_place(&cluster->simulation->mapping, anti->sender).cluster !=
                cluster->index;
            break;
        }
        ran = ran->earlier;
    }
    if (!tombstones_add(&warp->tombstones, &warp->store, anti->ticket))
        cluster_out_of_memory(cluster);
    else if (past->tombstones < UINT8_MAX)
        past->tombstones++;
}

void annihilate_all(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    while (warp->first_anti != NULL) {
        anti_message *anti = warp->first_anti;
        warp->first_anti = anti->next;
        if (warp->first_anti == NULL)
            warp->last_anti = &warp->first_anti;
        annihilate(cluster, anti);
        anti_message_free(warp, anti);
    }
}

/* Calls `undo` for the oldest record of each LP that is after `last`. */
static void undo_all_after(cluster *cluster, moment last, void (*undo)(struct cluster *, record *))
{
    const warp *warp = warp_of(cluster);
    for (size_t i = 0; i < warp->stretch_count; i++) {
        for (record *ran = warp->stretches[i].first; ran != NULL; ran = ran->next) {
            if (!ran->is.undone && moment_before(last, event_moment(&ran->event)))
                undo(cluster, ran);
        }
    }
}

static void give_way(cluster *cluster, record *oldest)
{
    roll_back(cluster, oldest, cluster->lps[oldest->event.target].id);
}

void roll_back_all_after(cluster *cluster, moment last)
{
    undo_all_after(cluster, last, give_way);
}

/* What it sent will never run. */
static void undo_quietly(cluster *cluster, record *oldest)
{
    history_undo(cluster, oldest, &(anti_message *){NULL});
}

void roll_back_for_good(cluster *cluster)
{
    undo_all_after(cluster, (moment){-INFINITY, 0}, undo_quietly);
}
