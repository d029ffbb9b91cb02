#include "core/protocols/optimistic/saving/changes.h"

static change *add(change **newest, store *store, change added)
{
    change *made = store_take(store, sizeof added + (added.kind == CHANGED_BYTES ? added.size : 0));
    if (made == NULL)
        return NULL;
    *made = added;
    made->earlier = *newest;
    return *newest = made;
}

bool changes_keep(change **newest, store *store, void *address, size_t size)
{
    change *made =
        size < SIZE_MAX / 4
            ? add(newest, store, (change){.kind = CHANGED_BYTES, .address = address, .size = size})
            : NULL;
    if (made != NULL)
        copy_payload(made + 1, address, size);
    return made != NULL;
}

static size_t room_of(const lp_block *block)
{
    return block->room_bits > 0 ? (size_t)1 << block->room_bits : block->size;
}

/* What is cut off may be written again without notice, once the block has grown back. */
static lp_block *resize_in_place(change **newest, store *store, lp_block *block, size_t size)
{
    if ((size < block->size &&
         !changes_keep(newest, store, (char *)(block + 1) + size, block->size - size)) ||
        add(newest, store,
            (change){.kind = RESIZED_IN_PLACE, .block = block, .size = block->size}) == NULL)
        return NULL;
    block->size = size;
    return block;
}

/* A block that grows gets room to grow on, or one that grew a little in each event would be copied
 * in each. */
static lp_block *make_block(const lp_block *old, size_t size)
{
    lp_block head = {.size = size};
    if (old != NULL && size > old->size)
        head.room_bits = (uint32_t)(64 - __builtin_clzll(size - 1));
    lp_block *made = memory_claim(room_of(&head)) ? malloc(sizeof head + room_of(&head)) : NULL;
    if (made == NULL)
        return NULL;
    *made = head;
    if (old != NULL)
        memcpy(made + 1, old + 1, size < old->size ? size : old->size);
    return made;
}

lp_block *changes_resize(change **newest, store *store, lp_block **list, lp_block *block,
                         size_t size)
{
    if (block != NULL && size <= room_of(block) && size > room_of(block) / 4)
        return resize_in_place(newest, store, block, size);
    lp_block *made = size > 0 ? make_block(block, size) : NULL;
    if ((made == NULL && size > 0) ||
        add(newest, store, (change){.kind = REPLACED_BLOCK, .block = block, .made = made}) ==
            NULL) {
        free(made);
        return NULL;
    }
    if (block != NULL) {
        block->keepers++;
        lp_block_give_up(block);
    }
    if (made != NULL)
        lp_block_hold(list, made);
    return made;
}

void changes_undo(const change *newest, lp_block **list)
{
    for (const change *undone = newest; undone != NULL; undone = undone->earlier) {
        if (undone->kind == CHANGED_BYTES) {
            memcpy(undone->address, undone + 1, undone->size);
        } else if (undone->kind == RESIZED_IN_PLACE) {
            undone->block->size = undone->size;
        } else {
            if (undone->made != NULL)
                lp_block_give_up(undone->made);
            if (undone->block != NULL)
                lp_block_hold(list, undone->block);
        }
    }
}

void changes_free(change *newest, store *store)
{
    for (change *freed = newest, *earlier = NULL; freed != NULL; freed = earlier) {
        earlier = freed->earlier;
        if (freed->kind == REPLACED_BLOCK && freed->block != NULL)
            lp_block_stop_keeping(freed->block);
        store_give(store, freed,
                   freed->kind == CHANGED_BYTES ? change_bytes(freed) : sizeof *freed);
    }
}
