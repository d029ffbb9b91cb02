/* The sizes of blocks. Each is a whole number of cache lines, because neighbouring bodies soon
 * belong to different threads. They rise by one line up to 1 KiB, and then by eighths of an octave,
 * so a larger block wastes less than a ninth. */
#pragma once

#include <lockstep/pool.h>

#include "core/base/memory.h"

enum {
    SMALLEST_BLOCK = CACHE_LINE,
    CLASSES_PER_OCTAVE = 8,
    LINEAR_CLASSES = 2 * CLASSES_PER_OCTAVE,
    SIZE_CLASS_COUNT = 65 /* the last holds LS_POOL_MOST_SIZE */
};

static inline unsigned size_class_of(size_t size)
{
    size_t lines = (size - 1) / CACHE_LINE;
    if (LIKELY(lines < LINEAR_CLASSES))
        return (unsigned)lines;
    unsigned shift = (unsigned)(__builtin_clzll(CLASSES_PER_OCTAVE) - __builtin_clzll(lines));
    return shift * CLASSES_PER_OCTAVE + (unsigned)(lines >> shift);
}

static inline size_t size_class_bytes(unsigned size_class)
{
    if (size_class < LINEAR_CLASSES)
        return (size_class + 1) * (size_t)CACHE_LINE;
    size_t steps = CLASSES_PER_OCTAVE + size_class % CLASSES_PER_OCTAVE + 1;
    return steps * CACHE_LINE << (size_class / CLASSES_PER_OCTAVE - 1);
}

static inline size_t size_class_round(size_t size)
{
    return size_class_bytes(size_class_of(size));
}

/* Blocks of over four lines move in smaller batches, so that no list holds much memory idle. */
static inline uint32_t size_class_batch(unsigned size_class, uint32_t batch)
{
    size_t lines = size_class_bytes(size_class) / CACHE_LINE;
    return lines <= 4 ? batch : (uint32_t)((4 * (size_t)batch + lines - 1) / lines);
}
