/* The user-level context switch: only what the System V ABI has a callee save. The floating-point
 * control words are left alone, since all fibers share them. */
#if defined(__x86_64__)
    .text

/* void *fiber_swap_stacks(void **save, void *resume, void *message)
 *
 * It leaves by a jump. The processor would predict a return into the fiber that was just left. */
    .globl fiber_swap_stacks
    .hidden fiber_swap_stacks
    .type fiber_swap_stacks, @function
    .globl fiber_swap_stacks_for_flag
    .hidden fiber_swap_stacks_for_flag
fiber_swap_stacks:
fiber_swap_stacks_for_flag: /* for a caller that takes the message as a bool */
    pushq %rbp
    pushq %rbx
    pushq %r12
    pushq %r13
    pushq %r14
    pushq %r15
    movq %rsp, (%rdi)
    movq %rsi, %rsp
    popq %r15
    popq %r14
    popq %r13
    popq %r12
    popq %rbx
    popq %rbp
    movq %rdx, %rax
    popq %rcx
    jmpq *%rcx
    .size fiber_swap_stacks, . - fiber_swap_stacks

/* A new fiber's first code: calls %rbx with the argument %r12. Backtraces end here. */
    .globl fiber_trampoline
    .hidden fiber_trampoline
    .type fiber_trampoline, @function
fiber_trampoline:
    .cfi_startproc
    .cfi_undefined rip
    movq %r12, %rdi
    callq *%rbx
    ud2
    .cfi_endproc
    .size fiber_trampoline, . - fiber_trampoline
#endif

    .section .note.GNU-stack, "", %progbits
