/* Allocation helpers. All of them return NULL or false when memory runs out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define CACHE_LINE 64
#define HUGE_PAGE ((size_t)2 << 20)

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
/* Keeps the compiler from using a conditional move, for which all that follows would wait. */
#define AS_BRANCH(condition) __builtin_expect_with_probability(!!(condition), 1, 0.999)
/* The address need not be valid. NOLINTBEGIN(performance-no-int-to-ptr) */
#define PREFETCH(address) __builtin_prefetch((const void *)(address))
#define PREFETCH_TO_WRITE(address) __builtin_prefetch((const void *)(address), 1)
/* NOLINTEND(performance-no-int-to-ptr) */

#define NOINLINE __attribute__((noinline))
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
/* An empty array may be NULL, to which C lets nothing be added, not even 0. */
#define END_OF(array, count) ((count) > 0 ? (array) + (count) : (array))
/* -1, 0 or 1, as qsort wants. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static inline size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

/* Whether the process can afford `bytes` more. Linux grants memory that it does not have, and kills
 * a process that then touches it, so whatever can grow without bound asks here first. The helpers
 * below do. */
bool memory_claim(size_t bytes);

/* In huge pages if it is large. `alignment` is a power of two. Released with free. */
void *allocate_aligned(size_t bytes, size_t alignment);
/* The same for a zeroed array on cache lines of its own. */
void *allocate_lines(size_t count, size_t size);

/* Grows the array that `*items` points to until it holds `needed` items. On failure it is kept. */
bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

#define ARRAY_RESERVE(items, capacity, needed)                                                     \
    (LIKELY((needed) <= (capacity)) || array_grow(&(items), &(capacity), needed, sizeof *(items)))

/* Many allocations that end together. A zeroed arena is empty. */
typedef struct arena {
    struct arena_block *blocks;
    char *next;
    size_t left;
    size_t total;
} arena;

/* Zeroed memory. `alignment` is a power of two. */
void *arena_allocate(arena *arena, size_t size, size_t alignment);
/* Points `pointer` at `count` zeroed items. */
#define ARENA_ARRAY(arena, pointer, count)                                                         \
    (((pointer) = arena_allocate(arena, (count) * sizeof *(pointer), 8)) != NULL)
/* Replaces a text that is about to go by a lasting copy, or else by an empty one. */
bool arena_keep_text(arena *arena, const char **text);
char *arena_copy_text(arena *arena, const char *text);
void arena_free(arena *arena);
