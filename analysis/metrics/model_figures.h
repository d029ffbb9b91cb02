/* The parts of an analysis that are about the model: its handlers, code and links. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "probes/schema/records.h"

/* An event type at an LP type. */
typedef struct handler_id {
    uint32_t lp_type;
    uint32_t event_type;
    bool is_lump; /* of the large event types, if the model has too many to tell apart */
} handler_id;

typedef struct handler_cost {
    handler_id id;
    uint64_t events; /* committed */
    double seconds;  /* on a CPU */
    double low;
    double high;
    double early_cost; /* of one event in the first quarter of them */
    double growth;     /* and that in the last quarter, over it */
    double wait;       /* of the other workers, that it is blamed for */
} handler_cost;

/* The time that the other workers waited for one LP's events of one type. */
typedef struct blame {
    uint32_t lp; /* or ANY_LP, for all of the handler's that do not stand out */
    handler_id handler;
    double wait;
} blame;

/* Events of one type that LPs of one type sent through the mail. */
typedef struct mailed_kind {
    uint32_t sender_type;
    handler_id receiver; /* of the one with the least delay */
    uint32_t from;
    uint32_t to;
    uint64_t events;
    double least_delay;
    double mean_delay;
    bool is_limiting;
} mailed_kind;

/* A delay is the difference of two times, and so is rounded. */
static inline bool is_below_lookahead(double delay, double lookahead)
{
    return delay < lookahead * (1 - 1e-3);
}

enum {
    MOST_LINK_CLASSES = 20
};

typedef struct lookahead_figures {
    size_t class_count;
    link_class_record
        classes[MOST_LINK_CLASSES]; /* of those between clusters; the shortest first */
    size_t limiting;                /* among those, if there are any */
    double held_share;              /* of the steps, in which it held a cluster back */
    double next_lookahead; /* of the links, without that class; infinite if there are no others */
    double next_delay;     /* of the events, without the limiting kinds; it may be infinite too */
    link_class_record shortest; /* within clusters too; its lookahead is infinite with no links */
    size_t kind_count;
    mailed_kind *kinds; /* the quickest first */
} lookahead_figures;

typedef struct code_function {
    const char *name; /* says so if its object has no symbols */
    const char *object;
    const char *file; /* NULL with no debugging information */
    uint32_t line;    /* that took longest */
    bool has_symbol;
    uint64_t samples;    /* in its own code */
    uint64_t with_calls; /* and in all that it called, too */
} code_function;

/* A line of the model, with what it calls in libraries and in the engine; or else a line that no
 * code of the model led to. */
typedef struct code_line {
    code_function *function;
    uint32_t line;
    const handler_cost *handler; /* that it ran for; NULL unless it is the model's */
    uint64_t samples;
} code_line;

typedef struct call_node {
    const code_function *function; /* NULL for the root, which is first */
    uint32_t parent;               /* comes before it */
    uint64_t samples;              /* with its descendants' */
} call_node;

/* From `record --profile`. */
typedef struct code_profile {
    uint64_t samples;
    size_t function_count;
    code_function **functions; /* the most samples first, and only those that have any */
    size_t line_count;
    code_line *lines; /* in that order too */
    size_t node_count;
    call_node *nodes;
} code_profile;
