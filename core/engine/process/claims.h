/* Requests for a facility, and holdings of one, in the order in which they are to be taken. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct claim {
    double priority; /* the least is first, */
    uint64_t turn;   /* and of equal ones, the least of these */
    struct coroutine *owner;
    uint32_t facility;
    uint32_t place; /* in its heap */
    union {
        struct claim *next; /* of its owner's holdings */
        struct {            /* at a store */
            double amount;
            void *items;
        };
    };
} claim;

/* A binary heap. Starts zeroed; the owner frees `claims`. */
typedef struct claim_heap {
    claim **claims;
    size_t count;
    size_t capacity;
    bool is_unordered; /* then it is a mere set, which is quicker */
} claim_heap;

static inline bool claim_before(const claim *a, const claim *b)
{
    return a->priority != b->priority ? a->priority < b->priority : a->turn < b->turn;
}

static inline claim *claims_first(const claim_heap *heap)
{
    return heap->count > 0 ? heap->claims[0] : NULL;
}

/* False if out of memory. */
bool claims_add(claim_heap *heap, claim *added);
void claims_remove(claim_heap *heap, const claim *removed);
void claims_put_in_order(claim_heap *heap);
