/* A model that does what a test spells out, and logs what happened. */
#pragma once

#include "tests/support/testing.h"

/* LPs are letters from 'A', and so are event types. */
typedef struct script_link {
    char from, to;
    double lookahead;
} script_link;

/* When `lp` handles an event of type `on` (0: at its start), it sends one of type `type`. */
typedef struct script_rule {
    char lp, on, to;
    double delay;
    char type;
} script_rule;

/* Both lists end with a zeroed entry. */
typedef struct script {
    uint32_t lp_count;
    const script_link *links;
    const script_rule *rules;
} script;

/* The model follows the script that was given last. */
const ls_model *script_model(const script *script);

/* Runs the steps by hand, one cluster after another. The result, valid until the next call, has a
 * line for each step: GST as time/depth, and then each event as LP, type and time, sorted by LP. */
const char *script_schedule(const settings *settings);
