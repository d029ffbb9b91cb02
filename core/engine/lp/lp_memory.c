#include "core/engine/lp/lp_memory.h"

#include <stdlib.h>
#include <string.h>

#include "core/engine/cluster.h"

void lp_block_hold(lp_block **list, lp_block *block)
{
    block->next = *list;
    block->holder = list;
    if (block->next != NULL)
        block->next->holder = &block->next;
    *list = block;
}

static void take_off_list(lp_block *block)
{
    *block->holder = block->next;
    if (block->next != NULL)
        block->next->holder = block->holder;
    block->holder = NULL;
}

void lp_block_give_up(lp_block *block)
{
    take_off_list(block);
    if (block->keepers == 0)
        free(block);
}

void lp_block_stop_keeping(lp_block *block)
{
    if (--block->keepers == 0 && block->holder == NULL)
        free(block);
}

/* The result is on no list. NULL if out of memory, and then `block` is as it was. */
static lp_block *reallocate(lp_block **list, lp_block *block, size_t size)
{
    if (block != NULL && block->keepers == 0) {
        take_off_list(block);
        lp_block *moved = realloc(block, sizeof *block + size);
        if (moved == NULL)
            lp_block_hold(list, block);
        return moved;
    }
    lp_block *made = malloc(sizeof *made + size);
    if (made != NULL && block != NULL) {
        memcpy(made + 1, block + 1, size < block->size ? size : block->size);
        take_off_list(block);
    }
    return made;
}

bool lp_memory_make_lists(cluster *cluster)
{
    cluster->blocks = calloc((size_t)cluster->lp_count + 1, sizeof *cluster->blocks);
    return cluster->blocks != NULL;
}

void lp_memory_move_list(lp_block **from, lp_block **to)
{
    *to = *from;
    *from = NULL;
    if (*to != NULL)
        (*to)->holder = to;
}

static lp_block *resize(cluster *cluster, lp_block **list, lp_block *block, size_t size)
{
    if (UNLIKELY(cluster->speculation.keeper != NULL))
        return cluster->speculation.keeper->resize(cluster, list, block, size);
    if (size == 0) {
        lp_block_give_up(block);
        return NULL;
    }
    size_t reused = block != NULL && block->keepers == 0 ? block->size : 0;
    block = size <= reused || memory_claim(size - reused) ? reallocate(list, block, size) : NULL;
    if (block != NULL) {
        *block = (lp_block){.size = size};
        lp_block_hold(list, block);
    }
    return block;
}

void *ls_resize(ls_lp *lp, void *memory, size_t size)
{
    cluster *cluster = cluster_of(lp);
    lp_block *block = memory == NULL ? NULL : (lp_block *)memory - 1;
    if (size == 0 && block == NULL)
        return NULL;
    block = size < SIZE_MAX / 4 && (cluster->blocks != NULL || lp_memory_make_lists(cluster))
                ? resize(cluster, &cluster->blocks[callback_of(lp)->index], block, size)
                : NULL;
    if (block == NULL && size > 0)
        ls_fail(lp, "out of memory: it asked for %zu bytes", size);
    return block != NULL ? block + 1 : NULL;
}

/* The built-in models take it in whole. */
extern inline __attribute__((always_inline)) void ls_will_change(ls_lp *lp, void *address,
                                                                 size_t size)
{
    cluster *cluster = cluster_of(lp);
    if (UNLIKELY(cluster->speculation.keeper != NULL) && size > 0)
        cluster->speculation.keeper->keep(cluster, address, size);
}

uint64_t lp_memory_bytes(const cluster *cluster, uint32_t index)
{
    uint64_t bytes = 0;
    for (const lp_block *block = cluster->blocks != NULL ? cluster->blocks[index] : NULL;
         block != NULL; block = block->next)
        bytes += sizeof *block + block->size;
    return bytes;
}

void lp_memory_free(cluster *cluster)
{
    for (uint32_t index = 0; cluster->blocks != NULL && index < cluster->lp_count; index++) {
        for (lp_block *block = cluster->blocks[index], *next = NULL; block != NULL; block = next) {
            next = block->next;
            free(block);
        }
    }
    free(cluster->blocks);
}
