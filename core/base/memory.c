#include "core/base/memory.h"

#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "core/base/system/machine_memory.h"

#define MOST_UNASKED ((int64_t)32 << 20)

NOINLINE bool memory_claim(size_t bytes)
{
    /* What may be taken before the kernel is asked again. Memory belongs to the whole process, and
     * so does this. It is only an estimate, so relaxed. */
    static _Atomic int64_t allowance = MOST_UNASKED;
    if (bytes <= MOST_UNASKED && atomic_fetch_sub_explicit(&allowance, (int64_t)bytes,
                                                           memory_order_relaxed) >= (int64_t)bytes)
        return true;
    uint64_t left = machine_memory_left();
    uint64_t share = left > bytes ? (left - bytes) / 8 : 0; /* other processes may be growing too */
    atomic_store_explicit(&allowance, share < MOST_UNASKED ? (int64_t)share : MOST_UNASKED,
                          memory_order_relaxed);
    return left >= bytes;
}

void *allocate_aligned(size_t bytes, size_t alignment)
{
    size_t least = bytes >= HUGE_PAGE ? HUGE_PAGE : _Alignof(max_align_t);
    void *memory = NULL;
    if (bytes > SIZE_MAX / 2 || !memory_claim(bytes) ||
        posix_memalign(&memory, alignment > least ? alignment : least, bytes) != 0)
        return NULL;
    if (bytes >= HUGE_PAGE)
        madvise(memory, bytes, MADV_HUGEPAGE); /* only a hint: without it, more TLB misses */
    return memory;
}

void *allocate_lines(size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        return NULL;
    bytes = round_up(bytes > 0 ? bytes : 1, CACHE_LINE);
    void *memory = allocate_aligned(bytes, CACHE_LINE);
    return memory != NULL ? memset(memory, 0, bytes) : NULL;
}

NOINLINE bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    size_t larger = *capacity * 2 > needed ? *capacity * 2 : needed;
    if (larger > SIZE_MAX / 2 / item_size || !memory_claim((larger - *capacity) * item_size))
        return false;
    void *array = NULL;
    memcpy(&array, items, sizeof array);
    array = reallocarray(array, larger, item_size);
    if (array == NULL)
        return false;
    memcpy(items, &array, sizeof array);
    *capacity = larger;
    return true;
}

typedef struct arena_block {
    _Alignas(CACHE_LINE) struct arena_block *next;
} arena_block;

/* Blocks double up to one huge page, so a small arena stays small. */
static bool add_block(arena *arena, size_t needed)
{
    size_t size = arena->total < 4096 ? 4096 : arena->total;
    if (size > HUGE_PAGE)
        size = HUGE_PAGE;
    if (size < sizeof(arena_block) + needed)
        size = round_up(sizeof(arena_block) + needed, CACHE_LINE);
    arena_block *block = allocate_lines(1, size);
    if (block == NULL)
        return false;
    block->next = arena->blocks;
    arena->blocks = block;
    arena->next = (char *)(block + 1);
    arena->left = size - sizeof *block;
    arena->total += size;
    return true;
}

void *arena_allocate(arena *arena, size_t size, size_t alignment)
{
    if (size > SIZE_MAX / 2)
        return NULL;
    if ((arena->blocks == NULL ||
         size + (-(uintptr_t)arena->next & (alignment - 1)) > arena->left) &&
        !add_block(arena, size + alignment))
        return NULL;
    size_t padding = -(uintptr_t)arena->next & (alignment - 1);
    char *memory = arena->next + padding;
    arena->next = memory + size;
    arena->left -= padding + size;
    return memory;
}

char *arena_copy_text(arena *arena, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = arena_allocate(arena, size, 1);
    return copy != NULL ? memcpy(copy, text, size) : NULL;
}

bool arena_keep_text(arena *arena, const char **text)
{
    const char *copy = arena_copy_text(arena, *text);
    *text = copy != NULL ? copy : "";
    return copy != NULL;
}

void arena_free(arena *arena)
{
    while (arena->blocks != NULL) {
        arena_block *block = arena->blocks;
        arena->blocks = block->next;
        free(block);
    }
    *arena = (struct arena){0};
}
