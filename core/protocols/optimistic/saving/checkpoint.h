/* All that an LP's events can change: its state and statistics, random stream, counts and digest,
 * timers, and the memory that it owns. That memory comes back at the same addresses. */
#pragma once

#include "core/engine/cluster.h"

/* Followed by the state, the timers' entries, and each block's address and contents. */
typedef struct checkpoint {
    random_stream random;
    uint64_t sends;
    uint64_t digest;
    uint32_t events;
    uint32_t timer_count;
    uint32_t block_count;
    bool is_partial; /* it has only the exempt part of the state, the statistics and the timers */
} checkpoint;

static inline bool checkpoint_is_plain(const cluster *cluster)
{
    return cluster->timers.of_lp == NULL && cluster->blocks == NULL;
}

/* The parts that a plain checkpoint lacks. */
size_t checkpoint_extra_bytes(const cluster *cluster, const lp_record *lp);
void checkpoint_save_extras(const cluster *cluster, const lp_record *lp, checkpoint *saved);

static inline size_t checkpoint_state_bytes(const lp_record *lp)
{
    return round_up(lp->group->bytes, sizeof(uint64_t));
}

static inline size_t checkpoint_bytes(const cluster *cluster, const lp_record *lp)
{
    return sizeof(checkpoint) + checkpoint_state_bytes(lp) +
           (checkpoint_is_plain(cluster) ? 0 : checkpoint_extra_bytes(cluster, lp));
}

static inline void checkpoint_save_plainly(const lp_record *lp, checkpoint *saved)
{
    *saved = (checkpoint){lp->random, lp->sends, lp->digest, lp->events, 0, 0, false};
    if (lp->state != NULL)
        memcpy(saved + 1, lp->state, lp->group->bytes);
}

static inline void checkpoint_save(const cluster *cluster, const lp_record *lp, checkpoint *saved)
{
    checkpoint_save_plainly(lp, saved);
    if (!checkpoint_is_plain(cluster))
        checkpoint_save_extras(cluster, lp, saved);
}

size_t checkpoint_partial_bytes(const cluster *cluster, const lp_record *lp);
void checkpoint_save_partly(const cluster *cluster, const lp_record *lp, checkpoint *saved);

void checkpoint_restore(const cluster *cluster, lp_record *lp, const checkpoint *saved);

/* Whether the LP's timer is running at the checkpoint, or is started after it. */
bool checkpoint_precedes_end_of(const lp_record *lp, const checkpoint *saved, uint64_t serial);

/* Lets go of the LP's blocks. It is needed only if there are any. */
void checkpoint_release(const lp_record *lp, const checkpoint *saved);
