/* The payload of a ROSS event. Under an optimistic protocol it is kept as the handler left it. */
#pragma once

#include <ross.h>

#include "core/ross/random/normal_pairs.h"

/* The model's message follows it. */
typedef struct envelope {
    tw_bf bits;
    bool has_crossed;   /* from another rank */
    bool is_suspended;  /* the handler called tw_lp_suspend, */
    bool is_left_done;  /* and asked for no reverse handler */
    bool is_for_sample; /* and none of the model's own */
    union {
        kept_pair *normal_pairs;
        void *sample;
    };
} envelope;

/* An event's depth has its priority above the lowest byte, as a float with 16 bits of fraction. The
 * lowest byte counts the causes that it has at its own time. */
enum {
    DROPPED_BITS = 7,
    CHAIN_BITS = 8
};

static inline uint32_t depth_of_priority(double priority)
{
    float rounded = fabsf((float)priority);
    uint32_t bits = 0;
    memcpy(&bits, &rounded, sizeof bits);
    return bits >> DROPPED_BITS << CHAIN_BITS;
}

static inline double priority_of_depth(uint32_t depth)
{
    uint32_t bits = depth >> CHAIN_BITS << DROPPED_BITS;
    float rounded = 0;
    memcpy(&rounded, &bits, sizeof bits);
    return rounded;
}
