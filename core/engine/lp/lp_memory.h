/* The memory that LPs get from ls_resize. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The header of a block. */
typedef struct lp_block {
    _Alignas(max_align_t) struct lp_block *next; /* of the same LP */
    struct lp_block **holder; /* the pointer to this block; NULL once the LP has given it up */
    size_t size;
    /* Saved states that may point into it. While there are any, it is neither moved nor freed. */
    size_t keepers;
} lp_block;

/* Puts the block on an LP's list. */
void lp_block_hold(lp_block **list, lp_block *block);

/* Each frees the block, if that was the last claim on it. */
void lp_block_give_up(lp_block *block);
void lp_block_stop_keeping(lp_block *block);

struct cluster;
/* Of the cluster's LP `index`. */
uint64_t lp_memory_bytes(const struct cluster *cluster, uint32_t index);

/* Gives an LP's list a new head, which must be empty. */
void lp_memory_move_list(lp_block **from, lp_block **to);

/* False if out of memory. */
bool lp_memory_make_lists(struct cluster *cluster);
void lp_memory_free(struct cluster *cluster);
