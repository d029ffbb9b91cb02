/* Incremental state saving: what one event's handler has said that it changes, and what it has done
 * with ls_resize. */
#pragma once

#include "core/engine/cluster.h"
#include "core/protocols/optimistic/store.h"

typedef enum change_kind {
    CHANGED_BYTES,
    RESIZED_IN_PLACE,
    REPLACED_BLOCK
} change_kind;

typedef struct change {
    struct change *earlier;
    change_kind kind;
    union {
        char *address;   /* of the bytes, whose old values follow */
        lp_block *block; /* as it was; a replaced one is kept, and is NULL if there was none */
    };
    union {
        size_t size;    /* of the bytes, or of the block as it was */
        lp_block *made; /* instead of a replaced one; NULL if that was freed */
    };
} change;

/* Each adds to the list at `*newest`, and returns false or NULL if out of memory. */
bool changes_keep(change **newest, store *store, void *address, size_t size);
/* As a change_keeper's. */
lp_block *changes_resize(change **newest, store *store, lp_block **list, lp_block *block,
                         size_t size);

/* Puts back what they changed. They must be freed all the same. */
void changes_undo(const change *newest, lp_block **list);
void changes_free(change *newest, store *store);

/* The memory that it keeps in use. */
static inline size_t change_bytes(const change *change)
{
    return sizeof *change + (change->kind == CHANGED_BYTES ? change->size
                             : change->kind == REPLACED_BLOCK && change->block != NULL
                                 ? change->block->size
                                 : 0);
}
