/* The parsers that are fuzzed. Each target takes any bytes, and aborts if a promise is broken. */
#pragma once

#include <stdlib.h>

#include "core/run/run.h"

typedef struct fuzz_target {
    choice choice; /* its name is that of its folder in inputs/ */
    /* `text` has a NUL after its `size` bytes, and may be changed. */
    void (*run)(char *text, size_t size);
} fuzz_target;

extern const choice *const fuzz_targets[];

void fuzz_one(const fuzz_target *target, const uint8_t *bytes, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition))
_Noreturn void fuzz_fail(const char *condition);

/* A refusal must give a reason. Returns whether there was none. */
bool succeeded(status status, const failure *failure);

typedef struct file_name {
    char text[128];
} file_name;

/* In a folder that goes when the program ends. */
file_name write_file(const char *name, const char *text, size_t size);

void fuzz_ross(char *text, size_t size);
void fuzz_options(char *text, size_t size);
void fuzz_distribution(char *text, size_t size);
void fuzz_statistic(char *text, size_t size);
void fuzz_function(char *text, size_t size);
void fuzz_mapping(char *text, size_t size);
void fuzz_network(char *text, size_t size);
void fuzz_fab(char *text, size_t size);
extern const struct ls_model *const epidemic_model;
void fuzz_contacts(char *text, size_t size);
extern const struct ls_model *const calls_model;
void fuzz_profile(char *text, size_t size);
void fuzz_trace(char *text, size_t size);
