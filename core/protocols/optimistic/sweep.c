/* Removing queued events that will never run. */
#include <assert.h>

#include "core/protocols/optimistic/warp.h"

typedef struct sweeper {
    cluster *cluster;
    const checkpoint **oldest; /* per LP; NULL to leave the timers alone */
} sweeper;

bool drop_if_annihilated(cluster *cluster, const event *taken)
{
    warp *warp = warp_of(cluster);
    lp_past *past = &warp->lps[taken->target];
    if (past->tombstones == 0 ||
        !tombstones_remove(&warp->tombstones, &warp->store, taken->body->ticket))
        return false;
    if (past->tombstones < UINT8_MAX)
        past->tombstones--;
    cluster_discard(cluster, taken);
    return true;
}

/* A rollback brings a timer back if it undoes the cancellation. And one whose start was undone is
 * not running either, but lazy cancellation may yet let it stand. */
static bool is_cancelled_for_good(const sweeper *sweeper, const event *timer)
{
    const lp_record *lp = &sweeper->cluster->lps[timer->target];
    const checkpoint *oldest = sweeper->oldest[timer->target];
    if (oldest != NULL)
        return !checkpoint_precedes_end_of(lp, oldest, timer->body->serial);
    return timer->body->serial < lp->sends && timer_is_cancelled(sweeper->cluster, timer);
}

static bool drop_if_dead(void *owner, const event *queued)
{
    const sweeper *sweeper = owner;
    if (drop_if_annihilated(sweeper->cluster, queued))
        return true;
    if (queued->link != TIMER_LINK || sweeper->oldest == NULL ||
        !is_cancelled_for_good(sweeper, queued))
        return false;
    timer_drop_early(sweeper->cluster, queued);
    return true;
}

void sweep_queue(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    assert(warp->first_anti == NULL);
    size_t queued = event_queue_count(&warp->queue);
    /* Judging timers takes a look at each LP and each record too. */
    bool has_timers = is_worth_sweeping(cluster->timers.cancelled, queued,
                                        FEWEST_TO_SWEEP + (cluster->lp_count + warp->weight) / 8);
    if (!has_timers && !is_worth_sweeping(warp->tombstones.count, queued, FEWEST_TO_SWEEP))
        return;
    sweeper sweeper = {cluster, has_timers ? history_oldest_checkpoints(cluster) : NULL};
    event_queue_sweep(&warp->queue, drop_if_dead, &sweeper);
    free(sweeper.oldest);
    if (has_timers)
        cluster->timers.cancelled = 0;
}
