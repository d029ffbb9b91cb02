#include "core/protocols/optimistic/saving/checkpoint.h"

typedef struct saved_block {
    lp_block *block; /* whose size never changes while it is kept */
    char contents[];
} saved_block;

static size_t saved_bytes(const lp_block *block)
{
    return sizeof(saved_block) + round_up(block->size, sizeof(uint64_t));
}

static lp_block *first_block(const cluster *cluster, const lp_record *lp)
{
    return cluster->blocks != NULL ? cluster->blocks[cluster_lp_index(cluster, lp)] : NULL;
}

static size_t statistics_bytes(const lp_record *lp)
{
    return lp->group->bytes - lp->group->statistics_offset;
}

static size_t timers_offset(const lp_record *lp, bool is_partial)
{
    return sizeof(checkpoint) +
           (is_partial ? round_up(statistics_bytes(lp) + lp->group->exempt_bytes, sizeof(uint64_t))
                       : checkpoint_state_bytes(lp));
}

static const uint64_t *saved_timers(const lp_record *lp, const checkpoint *saved)
{
    return (const uint64_t *)((const char *)saved + timers_offset(lp, saved->is_partial));
}

static size_t blocks_offset(const lp_record *lp, const checkpoint *saved)
{
    return timers_offset(lp, saved->is_partial) + saved->timer_count * sizeof(uint64_t);
}

static size_t timers_bytes(const cluster *cluster, const lp_record *lp)
{
    if (cluster->timers.of_lp == NULL)
        return 0;
    const timer_list *timers = &cluster->timers.of_lp[cluster_lp_index(cluster, lp)];
    return (timers->count - timers->over) * sizeof(uint64_t);
}

static void save_timers(const cluster *cluster, const lp_record *lp, checkpoint *saved)
{
    if (cluster->timers.of_lp != NULL)
        saved->timer_count = (uint32_t)timers_copy(
            &cluster->timers.of_lp[cluster_lp_index(cluster, lp)],
            (uint64_t *)((char *)saved + timers_offset(lp, saved->is_partial)));
}

size_t checkpoint_partial_bytes(const cluster *cluster, const lp_record *lp)
{
    return timers_offset(lp, true) + timers_bytes(cluster, lp);
}

void checkpoint_save_partly(const cluster *cluster, const lp_record *lp, checkpoint *saved)
{
    *saved = (checkpoint){lp->random, lp->sends, lp->digest, lp->events, 0, 0, true};
    if (lp->state != NULL)
        memcpy(mempcpy(saved + 1, lp_statistics(lp), statistics_bytes(lp)), lp->state,
               lp->group->exempt_bytes);
    save_timers(cluster, lp, saved);
}

size_t checkpoint_extra_bytes(const cluster *cluster, const lp_record *lp)
{
    size_t bytes = timers_bytes(cluster, lp);
    for (const lp_block *block = first_block(cluster, lp); block != NULL; block = block->next)
        bytes += saved_bytes(block);
    return bytes;
}

void checkpoint_save_extras(const cluster *cluster, const lp_record *lp, checkpoint *saved)
{
    save_timers(cluster, lp, saved);
    char *at = (char *)saved + blocks_offset(lp, saved);
    for (lp_block *block = first_block(cluster, lp); block != NULL; block = block->next) {
        saved_block *copy = (saved_block *)at;
        copy->block = block;
        memcpy(copy->contents, block + 1, block->size);
        block->keepers++;
        saved->block_count++;
        at += saved_bytes(block);
    }
}

void checkpoint_restore(const cluster *cluster, lp_record *lp, const checkpoint *saved)
{
    lp->random = saved->random;
    lp->sends = saved->sends;
    lp->time = 0; /* not saved: the history sets it once it has coasted forward */
    lp->events = saved->events;
    lp->digest = saved->digest;
    if (lp->state != NULL && saved->is_partial) {
        memcpy(lp_statistics(lp), saved + 1, statistics_bytes(lp));
        memcpy(lp->state, (const char *)(saved + 1) + statistics_bytes(lp),
               lp->group->exempt_bytes);
    } else if (lp->state != NULL) {
        memcpy(lp->state, saved + 1, lp->group->bytes);
    }
    if (cluster->timers.of_lp != NULL)
        timers_restore(&cluster->timers.of_lp[cluster_lp_index(cluster, lp)],
                       saved_timers(lp, saved), saved->timer_count);
    while (!saved->is_partial && first_block(cluster, lp) != NULL)
        lp_block_give_up(first_block(cluster, lp));
    const char *at = (const char *)saved + blocks_offset(lp, saved);
    for (uint32_t i = 0; i < saved->block_count; i++) {
        const saved_block *copy = (const saved_block *)at;
        memcpy(copy->block + 1, copy->contents, copy->block->size);
        lp_block_hold(&cluster->blocks[cluster_lp_index(cluster, lp)], copy->block);
        at += saved_bytes(copy->block);
    }
}

bool checkpoint_precedes_end_of(const lp_record *lp, const checkpoint *saved, uint64_t serial)
{
    return serial >= saved->sends ||
           timers_have(saved_timers(lp, saved), saved->timer_count, serial);
}

void checkpoint_release(const lp_record *lp, const checkpoint *saved)
{
    const char *at = (const char *)saved + blocks_offset(lp, saved);
    for (uint32_t i = 0; i < saved->block_count; i++) {
        lp_block *block = ((const saved_block *)at)->block;
        at += saved_bytes(block);
        lp_block_stop_keeping(block);
    }
}
