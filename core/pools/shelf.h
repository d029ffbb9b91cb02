/* A private list of free blocks of one size. */
#pragma once

#include <stdint.h>

typedef struct free_block {
    struct free_block *next;
    struct free_block *next_batch; /* in the first block of a batch in the depot */
} free_block;

/* The spare batch keeps a list that hovers around full or empty from going to the depot every time.
 * A zeroed shelf is empty. */
typedef struct shelf {
    free_block *top;
    free_block *spare;
    uint32_t count; /* from `top` on; it means nothing to a strategy that trades no batches */
    uint32_t room;  /* the count up to which the engine may push without asking the strategy */
} shelf;

static inline void *shelf_pop(shelf *shelf)
{
    free_block *block = shelf->top;
    shelf->top = block->next;
    shelf->count--;
    return block;
}

static inline void shelf_push(shelf *shelf, void *memory)
{
    free_block *block = memory;
    block->next = shelf->top;
    shelf->top = block;
    shelf->count++;
}
