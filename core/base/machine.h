/* What the operating system gives this process. */
#pragma once

#include <sched.h>
#include <stddef.h>
#include <stdint.h>

/* The CPUs in the calling thread's affinity mask. Never empty. */
cpu_set_t machine_cpus(void);
uint32_t machine_cpu_count(void);

/* Writes a set as taskset does, such as "0-3,8". */
void machine_describe_cpus(const cpu_set_t *cpus, char *text, size_t size);

/* The value of the first line of a file in /proc that starts with `key`; empty if there is none. */
void machine_read_fact(const char *path, const char *key, char *value, size_t size);
