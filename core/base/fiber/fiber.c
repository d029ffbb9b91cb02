#include "core/base/fiber/fiber.h"

#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/base/fiber/fiber_sanitizers.h"

/* Only the pages that are touched take memory. A tracepoint alone needs about 2.3 KB. */
#define STACK_BYTES ((size_t)256 << 10)

/* From Linux 6.13, a guard page that does not split its mapping. Older ones refuse it. */
#ifndef MADV_GUARD_INSTALL
#define MADV_GUARD_INSTALL 102
#endif

static void begin(fiber *fiber)
{
    sanitizers_arrived(&fiber->stack, NULL);
    fiber->entry(fiber->argument);
}

#if FIBER_UCONTEXT

/* Slower, because it makes a system call for the signal mask on every switch. */
static void begin_from_halves(unsigned high, unsigned low)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): makecontext passes only ints */
    begin((fiber *)(uintptr_t)((uint64_t)high << 32 | low));
}

static void prepare_registers(fiber *fiber)
{
    uint64_t address = (uintptr_t)fiber;
    getcontext(&fiber->registers);
    fiber->registers.uc_stack =
        (stack_t){.ss_sp = fiber->stack.lowest, .ss_size = fiber->stack.bytes};
    makecontext(&fiber->registers, (void (*)(void))begin_from_halves, 2, (unsigned)(address >> 32),
                (unsigned)address);
}

static void *swap_registers(fiber *from, fiber *to, void *message)
{
    to->message = message;
    swapcontext(&from->registers, &to->registers);
    return from->message;
}

static bool swap_registers_for_flag(fiber *from, fiber *to)
{
    return swap_registers(from, to, NULL) != NULL;
}

#else

/* In switch_x86_64.S. */
void *fiber_swap_stacks(void **save, void *resume, void *message);
bool fiber_swap_stacks_for_flag(void **save, void *resume, void *message);
void fiber_trampoline(void);

/* Lays the stack out as fiber_swap_stacks leaves it, to return into the trampoline. */
static void prepare_registers(fiber *fiber)
{
    enum {
        R15,
        R14,
        R13,
        R12,
        RBX,
        RBP,
        RETURN_ADDRESS,
        SLOTS
    };
    /* Were all tops at the end of a page, they would fight over a few sets of the cache. */
    size_t stagger = (uintptr_t)fiber->stack.lowest / 4096 % 32 * 64;
    uintptr_t *frame = (uintptr_t *)(fiber->stack.lowest + fiber->stack.bytes - stagger) - SLOTS;
    frame[R12] = (uintptr_t)fiber;
    frame[RBX] = (uintptr_t)begin;
    frame[RETURN_ADDRESS] = (uintptr_t)fiber_trampoline;
    fiber->stack_pointer = frame;
}

static void *swap_registers(fiber *from, fiber *to, void *message)
{
    return fiber_swap_stacks(&from->stack_pointer, to->stack_pointer, message);
}

static bool swap_registers_for_flag(fiber *from, fiber *to)
{
    return fiber_swap_stacks_for_flag(&from->stack_pointer, to->stack_pointer, NULL);
}

#endif

bool fiber_create(fiber *fiber, void (*entry)(void *argument), void *argument)
{
    size_t guard = (size_t)getpagesize();
    char *memory = mmap(NULL, guard + STACK_BYTES, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        return false;
    if (madvise(memory, guard, MADV_GUARD_INSTALL) != 0 &&
        mprotect(memory, guard, PROT_NONE) != 0) {
        munmap(memory, guard + STACK_BYTES);
        return false;
    }
    *fiber = (struct fiber){.entry = entry,
                            .argument = argument,
                            .stack = {.lowest = memory + guard, .bytes = STACK_BYTES}};
    sanitizers_created(&fiber->stack);
    prepare_registers(fiber);
    return true;
}

const char *fiber_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        return "each stack reserves 260 KiB of address space, so raise ulimit -v";
    if (getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        return "each stack reserves 256 KiB of data, so raise ulimit -d";
    return "before Linux 6.13 each stack takes two mappings, so raise the sysctl vm.max_map_count; "
           "or else vm.overcommit_memory is 2, and counts 256 KiB for each";
}

void fiber_destroy(fiber *fiber)
{
    size_t guard = (size_t)getpagesize();
    sanitizers_destroyed(&fiber->stack);
    munmap(fiber->stack.lowest - guard, guard + fiber->stack.bytes);
}

void fiber_adopt(fiber *fiber)
{
    sanitizers_adopted(&fiber->stack);
}

void *fiber_switch(fiber *from, fiber *to, void *message)
{
    void *shadow_stack = NULL;
    sanitizers_leaving(&from->stack, &to->stack, &shadow_stack);
    message = swap_registers(from, to, message);
    sanitizers_arrived(&from->stack, shadow_stack);
    return message;
}

bool fiber_switch_for_flag(fiber *from, fiber *to)
{
    void *shadow_stack = NULL;
    sanitizers_leaving(&from->stack, &to->stack, &shadow_stack);
    bool flag = swap_registers_for_flag(from, to);
    sanitizers_arrived(&from->stack, shadow_stack);
    return flag;
}
