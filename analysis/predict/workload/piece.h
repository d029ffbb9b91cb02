#pragma once

#include <stdint.h>

/* A stint, with its share of the engine's other work. */
typedef struct piece {
    double time; /* simulated */
    union {
        uint32_t step;
        uint32_t depth; /* instead, once the causes are known */
    };
    uint32_t lp;
    uint32_t events;
    float seconds;
} piece;

#define NO_PIECE UINT32_MAX
