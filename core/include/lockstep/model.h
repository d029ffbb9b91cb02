/* Everything that a model needs.
 *
 * A model is a set of logical processes (LPs) that send each other timestamped events over declared
 * links. It gives the same result on every backend as long as it keeps two rules:
 *
 *  - whatever changes during a run lives in an LP's state, or in memory from ls_resize;
 *  - payloads hold no pointers.
 *
 * A misused function stops the run with an error that names the LP and the time, so none of them
 * returns a status. */
#ifndef LOCKSTEP_MODEL_H
#define LOCKSTEP_MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LS_API __attribute__((visibility("default")))
#define LS_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

#define LS_MAX_LPS 1000000000
#define LS_MAX_PAYLOAD 65536

/* LPs are numbered from 0 in the order in which they are added. */
typedef uint32_t ls_lp_id;

/* The LP whose callback is running. */
typedef struct ls_lp ls_lp;

/* A model under construction. */
typedef struct ls_builder ls_builder;

/* Valid until the handler returns. The payload is aligned to 8 bytes. */
typedef struct ls_event {
    ls_lp_id sender;
    uint32_t type;
    const void *payload;
    size_t size;
} ls_event;

typedef enum ls_metric_kind {
    LS_TALLY, /* every observation counts once */
    LS_LEVEL  /* starts at 0; every value counts for as long as it held */
} ls_metric_kind;

/* Reported as "<LP name>.<name>". */
typedef struct ls_metric {
    const char *name;
    ls_metric_kind kind;
} ls_metric;

typedef struct ls_lp_type {
    const char *name;
    size_t state_size; /* the state starts zeroed */
    /* At time 0; optional. */
    void (*init)(ls_lp *lp, void *state);
    void (*event)(ls_lp *lp, void *state, const ls_event *event);
    /* At the end time; optional. It may observe, but not send. */
    void (*finish)(ls_lp *lp, void *state);
    /* Ends with a NULL name; optional. */
    const ls_metric *metrics;
} ls_lp_type;

/* Users set it with -p NAME=VALUE. The engine checks the range before the model is built. */
typedef struct ls_parameter {
    const char *name;
    const char *help;
    const char *unit;
    double fallback;
    double least;
    double most;
    bool whole;
} ls_parameter;

typedef struct ls_model {
    const char *name;
    const char *summary;
    /* Ends with a NULL name; optional. */
    const ls_parameter *parameters;
    /* The end time, unless the user gives one. */
    double end;
    /* Must build the same network from the same parameters: every process of a run calls it. */
    void (*build)(ls_builder *builder);
} ls_model;

/* Building. After an error the builder ignores further calls, and the run is refused. */

LS_API double ls_parameter_value(ls_builder *builder, const char *name);

/* Zeroed memory that lasts as long as the run and is constant during it; NULL after an error. */
LS_API void *ls_allocate_config(ls_builder *builder, size_t size);

/* `type` and `config` must last as long as the run. LPs may share a `config`. */
LS_API ls_lp_id ls_add_lp(ls_builder *builder, const ls_lp_type *type, const void *config,
                          const char *name_format, ...) LS_PRINTF(4);

/* Adds `count` LPs called <prefix>0, <prefix>1 and so on, and returns the first. */
LS_API ls_lp_id ls_add_lps(ls_builder *builder, const ls_lp_type *type, const void *config,
                           const char *prefix, uint32_t count);

/* Lets `from` send to `to` with a delay of at least `lookahead`. An LP needs no link to itself. */
LS_API void ls_link(ls_builder *builder, ls_lp_id from, ls_lp_id to, double lookahead);

/* Links every pair of LPs that has no link of its own. */
LS_API void ls_link_all(ls_builder *builder, double lookahead);

/* Refuses the run because the parameters make no sense together. */
LS_API void ls_reject(ls_builder *builder, const char *format, ...) LS_PRINTF(2);

/* Running. */

LS_API ls_lp_id ls_self(const ls_lp *lp);
LS_API const void *ls_config(const ls_lp *lp);
LS_API double ls_now(const ls_lp *lp);

/* Copies the payload, and has `to` handle it after `delay`. */
LS_API void ls_send(ls_lp *lp, ls_lp_id to, double delay, uint32_t type, const void *payload,
                    size_t size);

/* Like realloc, for memory that the LP owns; size 0 frees it. What is left is freed after the run.
 * Without memory it stops the run and returns NULL. */
LS_API void *ls_resize(ls_lp *lp, void *memory, size_t size);

/* Stops the run with an error. The callback should return soon after. */
LS_API void ls_fail(ls_lp *lp, const char *format, ...) LS_PRINTF(2);

/* Each LP has its own random stream, which depends on the seed and its id alone. */

/* In [0, 1). */
LS_API double ls_random_uniform(ls_lp *lp);
/* From 0 to `count` - 1. */
LS_API uint32_t ls_random_below(ls_lp *lp, uint32_t count);
LS_API double ls_random_exponential(ls_lp *lp, double mean);

/* Statistics. `metric` is an index into the type's metrics. */

/* Adds an observation to a tally, or sets a level. */
LS_API void ls_observe(ls_lp *lp, uint32_t metric, double value);
/* The observations that a tally has counted since the warm-up. */
LS_API uint64_t ls_observations(ls_lp *lp, uint32_t metric);
/* The time since the warm-up ended; 0 during it. */
LS_API double ls_observed_time(const ls_lp *lp);

#ifdef __cplusplus
}
#endif

#endif
