/* What `verify` found, and what it makes of that. */
#pragma once

#include <stdint.h>

#include "analysis/sweep/launch/child_output.h"
#include "analysis/verify/divergence.h"

enum {
    MOST_TRIALS = 64
};

typedef struct trial {
    const char *backend;
    const char *protocol;
    const char *mapping;
    uint32_t workers;
    bool shares_memory;
    char digest[17];       /* empty if it failed */
    char difference[1100]; /* from the reference; empty if there is none */
} trial;

typedef struct verdict {
    trial trials[MOST_TRIALS]; /* the reference, the reference again, and the rest */
    size_t count;
    const trial *first_odd;  /* NULL if all agree */
    divergence divergence;   /* of that one from the reference */
    char variables[400];     /* that the plugin could share */
    char pool_fault[1400];   /* empty unless the user's pool is to blame */
    char change_fault[1100]; /* empty unless a handler broke its promise to announce changes */
    bool has_checked_changes;
} verdict;

static inline bool verdict_is_good(const verdict *verdict)
{
    return verdict->first_odd == NULL && verdict->pool_fault[0] == '\0' &&
           verdict->change_fault[0] == '\0';
}

/* Fills in the trial's digest and difference. */
void judge(trial *trial, const child_output *reference, const child_output *run);

void print_trial(const trial *trial, FILE *out);
void print_verdict(const verdict *verdict, FILE *out);
status verdict_json(const verdict *verdict, FILE *out, failure *failure);
