/* The memory that the operating system gives this process. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* What this process may still take, less a reserve for the libraries and the rest of the machine.
 * It is the least that the free memory, the control groups, `ulimit -v` and `ulimit -m` allow. */
uint64_t machine_memory_left(void);

/* In bytes; 0 for whatever the kernel does not say. */
typedef struct resident_memory {
    uint64_t anonymous;
    uint64_t files; /* the code of the program and its libraries, mostly */
    uint64_t shared;
    uint64_t peak; /* of their sum */
} resident_memory;

resident_memory machine_resident(void);

/* How much of an array is resident. The kernel gives it pages only as they are touched. */
uint64_t machine_resident_part(const void *memory, size_t bytes);
