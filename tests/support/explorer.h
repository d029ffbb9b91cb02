/* Runs a few threads of real code in every order of their shared accesses.
 *
 * The threads are fibers. Each calls explorer_pause before an access, and explorer_observe with
 * what it read; tests/support/explored_atomics.h makes the atomics and semaphores do that. Orders
 * that leave the shared memory the same, with each thread having seen the same, are followed once.
 * Every access is sequentially consistent here, and a plain one goes with the atomic one before it.
 * Weaker memory orders and data races are left to ThreadSanitizer. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct scenario {
    uint32_t threads; /* up to 4 */
    void (*reset)(void);
    void (*run)(uint32_t thread);
    uint64_t (*hash_shared)(void);
    bool (*ended_well)(void);
} scenario;

typedef struct exploration {
    uint64_t states;
    uint64_t bad_ends;
    uint64_t deadlocks;
} exploration;

exploration explore(const scenario *scenario);

/* The thread cannot go on while `*blocked` is set; that may be NULL. */
void explorer_pause(const bool *blocked);
uint64_t explorer_observe(uint64_t value);

/* Says that `summary` is all that the thread remembers of what it has done and seen. */
void explorer_summarise(uint64_t summary);
