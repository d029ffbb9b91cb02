/* Dividing items 0..total-1 into consecutive shares whose sizes differ by at most one. */
#pragma once

#include <stdint.h>

typedef struct range {
    uint32_t first;
    uint32_t end;
} range;

static inline uint32_t share_start(uint32_t total, uint32_t shares, uint32_t share)
{
    return (uint32_t)(((uint64_t)share * total + shares - 1) / shares);
}

static inline range share_range(uint32_t total, uint32_t shares, uint32_t share)
{
    return (range){share_start(total, shares, share), share_start(total, shares, share + 1)};
}

static inline uint32_t share_holding(uint32_t total, uint32_t shares, uint32_t item)
{
    return (uint32_t)((uint64_t)item * shares / total);
}
