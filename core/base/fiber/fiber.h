/* A stack, and the registers of the code that is suspended on it. */
#pragma once

#include <stdbool.h>

#include "core/base/fiber/fiber_stack.h"

#if !defined(__x86_64__) || defined(LOCKSTEP_PORTABLE_FIBERS)
#define FIBER_UCONTEXT 1
#include <ucontext.h>
#else
#define FIBER_UCONTEXT 0
#endif

typedef struct fiber {
#if FIBER_UCONTEXT
    ucontext_t registers;
    void *message;
#else
    void *stack_pointer;
#endif
    void (*entry)(void *argument);
    void *argument;
    fiber_stack stack;
} fiber;

/* `entry` starts at the first switch to the fiber, and must never return. A stack overflow hits a
 * guard page. False if out of memory, and then there is nothing to free. */
bool fiber_create(fiber *fiber, void (*entry)(void *argument), void *argument);

/* After fiber_create has failed: which limit is the likely cause, as a sentence with no stop. */
const char *fiber_limit(void);

/* The fiber must not be running. Whatever is suspended on its stack is dropped. */
void fiber_destroy(fiber *fiber);

/* Makes `fiber` stand for the caller's own stack. It may start zeroed, or have
 * been adopted before, and needs no freeing. */
void fiber_adopt(fiber *fiber);

/* Suspends the running fiber `from`. It may be resumed by another kernel thread, and this then
 * returns the resumer's `message`. It is quickest as a tail call, which leaves no return to
 * mispredict. */
void *fiber_switch(fiber *from, fiber *to, void *message);

/* The same for a caller that will be given NULL or FIBER_TRUE, so that a function that returns a
 * bool can end in a tail call too. */
bool fiber_switch_for_flag(fiber *from, fiber *to);

#define FIBER_TRUE ((void *)1) /* NOLINT(performance-no-int-to-ptr) */
