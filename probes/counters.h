/* PAPI: reading counters on each thread, and offering the engine's own counts as software-defined
 * events. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MOST_COUNTERS = 8
};

/* The short names, and then NULL. Any of PAPI's own names will do too. */
const char *counter_short_name(size_t index);

/* The counters that this machine can read together, of those that were asked for. */
typedef struct counter_plan {
    uint32_t count;
    int codes[MOST_COUNTERS];
    char names[MOST_COUNTERS * 128]; /* with commas between */
    char problems[1024];             /* which others are not available, and why */
    char unknown[128];               /* the first name that is no counter anywhere, or empty */
} counter_plan;

/* `list` has commas between its names. */
void counter_plan_make(counter_plan *plan, const char *list);

/* One thread's running counters. */
typedef struct counter_sets counter_sets;

/* NULL if they cannot be started. */
counter_sets *counters_start(const counter_plan *plan);
/* Adds to `sums` how much each has risen since the last call. False if one could not be read. */
bool counters_add_rises(counter_sets *sets, uint64_t *sums);
void counters_stop(counter_sets *sets);

typedef enum engine_count {
    COUNT_EVENTS,
    COUNT_MAIL,
    COUNT_POOL_ALLOCATIONS,
    COUNT_POOL_MISSES,
    ENGINE_COUNTS
} engine_count;

typedef uint64_t count_reader(const void *subject, engine_count which);

/* Between these two, the calling thread's software-defined events rise with `read`. */
void counts_export(count_reader *read, const void *subject);
void counts_withdraw(void);
