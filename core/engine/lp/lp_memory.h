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
    uint32_t keepers;
    uint32_t room_bits; /* unless this is 0, it has room for 2 to this power of bytes */
} lp_block;

struct cluster;

/* How a protocol hears what the running handler changes, if it saves no more than that. */
typedef struct change_keeper {
    void (*keep)(struct cluster *cluster, void *address, size_t size);
    /* Does the work of ls_resize on the LP's list. NULL if `size` is 0, or if out of memory. */
    lp_block *(*resize)(struct cluster *cluster, lp_block **list, lp_block *block, size_t size);
} change_keeper;

/* Puts the block on an LP's list. */
void lp_block_hold(lp_block **list, lp_block *block);

/* Each frees the block, if that was the last claim on it. */
void lp_block_give_up(lp_block *block);
void lp_block_stop_keeping(lp_block *block);

/* Of the cluster's LP `index`. */
uint64_t lp_memory_bytes(const struct cluster *cluster, uint32_t index);

/* Gives an LP's list a new head, which must be empty. */
void lp_memory_move_list(lp_block **from, lp_block **to);

/* False if out of memory. */
bool lp_memory_make_lists(struct cluster *cluster);
void lp_memory_free(struct cluster *cluster);
