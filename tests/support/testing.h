/* cmocka, and running models from a test. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/run/run.h"

#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line);

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
void check_contains(const char *text, const char *part, const char *file, int line);

/* Whether it comes from a library of its own, and the pools that do not. */
bool is_loaded_pool(const choice *pool);
const choice *const *built_in_pools(void);

/* The pools to test: all, but for the allocators whose locks ThreadSanitizer cannot see. */
const choice *const *tested_pools(void);

/* From LOCKSTEP_SHAPES: how many random networks to try. */
unsigned long tested_shapes(void);

/* A test program that has run on the backend calls this last, with what it is to exit with. */
int leave_backend(const char *backend, int failed);

const choice *any_of(const choice *const *table, random_stream *random);
const choice *in_turn(const choice *const *table, size_t turn);
const choice *pick(const choice *const *table, const char *name);
const ls_model *built_in(const char *name);

/* The assignment that gives `fab` the example's folder. */
const char *small_fab(void);

/* The defaults, with a model, a backend, and NULL-terminated NAME=VALUE texts or NULL. */
settings settings_for(const ls_model *model, const char *backend, const char *const *assignments);

/* Sets an option as a user would. The value must outlive the settings, unless it is a protocol's.
 */
void set_option(settings *settings, const char *name, const char *value);

/* The run must be freed either way. */
status try_run(run *run, const settings *settings, failure *failure);
run must_run(const settings *settings);

/* Makes the run append its log to `text`, as lines of "TIME LP: TEXT". */
typedef struct log_text {
    char text[1 << 16];
    size_t length;
} log_text;

void keep_log(settings *settings, log_text *log);
ls_log_sink append_to_log;

const statistic *statistic_of(const run *run, const char *lp, const char *metric);

/* The same events, digest, ending, statistics, distributions and series, to the bit. */
void assert_same_result(const run *actual, const run *expected);

/* Runs it, and checks its result and log against those of `sequential`. */
run run_like_sequential(settings settings);
