/* Everything that a model needs. docs/api.md is the reference.
 *
 * A model is a set of logical processes (LPs) that send each other timestamped events over declared
 * links. It gives the same result on every backend as long as it keeps the rules there. Above all:
 *
 *  - whatever changes during a run lives in an LP's state, in memory from ls_resize, or on the
 *    stack of its process;
 *  - payloads hold no pointers.
 *
 * A misused function stops the run with an error that names the LP and the time, so none of them
 * returns a status. */
#ifndef LOCKSTEP_MODEL_H
#define LOCKSTEP_MODEL_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#define LS_EXTERN extern "C"
#else
#define LS_EXTERN extern
#endif

/* A call need not go through the linker's stub, where the compiler can avoid that. */
#if defined(__GNUC__) && !defined(__clang__)
#define LS_API __attribute__((visibility("default"), noplt))
#else
#define LS_API __attribute__((visibility("default")))
#endif
#define LS_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

/* Tells the engine which layout of the structs below a model was compiled with. They only ever grow
 * at their ends, and a release runs the models of all earlier ones. */
#define LS_API_VERSION 1

#define LS_MAX_LPS 1000000000
#define LS_MAX_PAYLOAD 65536
#define LS_FOREVER ((double)INFINITY)

/* LPs are numbered from 0 in the order in which they are added. */
typedef uint32_t ls_lp_id;

/* The LP whose callback is running. */
typedef struct ls_lp ls_lp;

/* A model under construction. */
typedef struct ls_builder ls_builder;

/* Never 0 unless starting it has failed the run, so a zeroed state holds no timer. It means
 * something only to the LP that started it. */
typedef uint64_t ls_timer;

/* Never 0, and never used for another. It means something only to the LP that it runs in. */
typedef uint64_t ls_process;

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

/* It has a name, and at most one of `event` and `process`. It needs neither if ls_add_process gives
 * its LPs something to do. The rest is optional. */
typedef struct ls_lp_type {
    const char *name;
    size_t state_size; /* the state starts zeroed; callbacks get NULL if this is 0 */
    /* At time 0. */
    void (*init)(ls_lp *lp, void *state);
    void (*event)(ls_lp *lp, void *state, const ls_event *event);
    /* At the end time. It may observe and log, but not send. */
    void (*finish)(ls_lp *lp, void *state);
    /* Ends with a NULL name. */
    const ls_metric *metrics;
    /* Straight-line code on a stack of its own, started after `init`. It waits in ls_hold and
     * ls_receive. Once an LP's only process has returned, its events are dropped. */
    void (*process)(ls_lp *lp, void *state);
} ls_lp_type;

typedef enum ls_parameter_kind {
    LS_REAL,
    LS_WHOLE, /* from 0 to 2^53 */
    LS_TEXT
} ls_parameter_kind;

/* Users set it with -p NAME=VALUE. The engine checks it before the model is built. */
typedef struct ls_parameter {
    const char *name;
    ls_parameter_kind kind;
    const char *fallback; /* as a user would type it; NULL if they must */
    const char *help;
    const char *unit;
    double least;
    double most; /* 0 for no bound, unless `least` is negative */
} ls_parameter;

typedef struct ls_model {
    const char *name;
    const char *summary;
    /* Ends with a NULL name; optional. */
    const ls_parameter *parameters;
    /* The end time, unless the user gives one. If 0, the user must. LS_FOREVER is --end last. */
    double end;
    /* Must build the same network from the same parameters: every process of a run calls it. */
    void (*build)(ls_builder *builder);
} ls_model;

/* Makes a shared object a plugin for the lockstep program: LS_PLUGIN(my_model); */
#define LS_PLUGIN(model)                                                                           \
    LS_EXTERN __attribute__((visibility("default"))) const ls_plugin_entry ls_plugin;              \
    const ls_plugin_entry ls_plugin = {LS_API_VERSION, &(model)}

typedef struct ls_plugin_entry {
    uint32_t api_version;
    const ls_model *model;
} ls_plugin_entry;

/* Building. After an error the builder ignores further calls, and the run is refused. */

LS_API double ls_parameter_value(ls_builder *builder, const char *name);
/* Lasts as long as the run. */
LS_API const char *ls_parameter_text(ls_builder *builder, const char *name);

/* Zeroed memory that lasts as long as the run and is constant during it; NULL after an error. */
LS_API void *ls_allocate_config(ls_builder *builder, size_t size);

/* `type` and `config` must last as long as the run. LPs may share a `config`, but not a name. */
LS_API ls_lp_id ls_add_lp(ls_builder *builder, const ls_lp_type *type, const void *config,
                          const char *name_format, ...) LS_PRINTF(4);

/* Adds `count` LPs called <prefix>0, <prefix>1 and so on, and returns the first. */
LS_API ls_lp_id ls_add_lps(ls_builder *builder, const ls_lp_type *type, const void *config,
                           const char *prefix, uint32_t count);

/* The statistics of all LPs of a type are also reported merged, as a group. This puts the LPs that
 * were added last into a group of another name. */
LS_API void ls_name_group(ls_builder *builder, const char *format, ...) LS_PRINTF(2);

/* Gives an event type a name, by which the analysis calls it at the LPs of `type`. With a NULL
 * `type` it holds for every type that has no name of its own for that number. */
LS_API void ls_name_event(ls_builder *builder, const ls_lp_type *type, uint32_t event_type,
                          const char *name);

/* Promises that the handlers of the LPs that were added last call ls_will_change before they change
 * their state or their memory from ls_resize. An optimistic protocol then saves only that, and the
 * first `exempt` bytes of the state, which need no call. */
LS_API void ls_announce_changes(ls_builder *builder, size_t exempt);

/* These three equip each of the LPs that were added last. */

/* Like a handler, but it may wait. `event` is valid until it returns. */
typedef void ls_process_body(ls_lp *lp, void *state, const ls_event *event);

/* Every event of that type starts a process, which is traced and reported under `name`. */
LS_API void ls_add_process(ls_builder *builder, uint32_t event_type, const char *name,
                           ls_process_body *body);

/* An LP's resources and stores are numbered together, from 0 in the order in which they are added.
 * Each has four statistics: <name>_utilization or <name>_level, <name>_queue, <name>_wait and
 * <name>_timeouts. */
LS_API uint32_t ls_add_resource(ls_builder *builder, const char *name, uint32_t capacity);
/* It starts empty, and holds items of that size, or if that is 0 an amount. The capacity may be
 * LS_FOREVER. */
LS_API uint32_t ls_add_store(ls_builder *builder, const char *name, double capacity,
                             size_t item_size);

/* Lets `from` send to `to` with a delay of at least `lookahead`. Of two links between one pair, the
 * lesser lookahead counts. An LP may always send to itself with any delay, so a link to itself is
 * ignored. */
LS_API void ls_link(ls_builder *builder, ls_lp_id from, ls_lp_id to, double lookahead);

/* Links every pair of LPs that has no link of its own. */
LS_API void ls_link_all(ls_builder *builder, double lookahead);

/* Lets LPs call ls_stop. No LP can run further than `notice` ahead of the slowest, so it limits a
 * parallel run as a lookahead does. Of several, the last counts. */
LS_API void ls_allow_stop(ls_builder *builder, double notice);

/* Refuses the run because the parameters make no sense together. */
LS_API void ls_reject(ls_builder *builder, const char *format, ...) LS_PRINTF(2);

/* Tells the user of something doubtful, and goes on. */
LS_API void ls_warn(ls_builder *builder, const char *format, ...) LS_PRINTF(2);

/* Running. */

/* The attributes let a compiler ask once, where a callback asks again and again. */
LS_API ls_lp_id ls_self(const ls_lp *lp) __attribute__((const));
LS_API const void *ls_config(const ls_lp *lp) __attribute__((const));
LS_API double ls_now(const ls_lp *lp) __attribute__((pure));

/* As the user or the model set them. The first is LS_FOREVER under --end last. */
LS_API double ls_end_time(const ls_lp *lp);
LS_API double ls_warmup(const ls_lp *lp);

/* Ends the run successfully once the notice has passed: the events up to and at that time still
 * run. The earliest call counts. */
LS_API void ls_stop(ls_lp *lp);

/* Copies the payload, and has `to` handle it after `delay`. */
LS_API void ls_send(ls_lp *lp, ls_lp_id to, double delay, uint32_t type, const void *payload,
                    size_t size);

/* A send to the LP itself that can be taken back. */
LS_API ls_timer ls_timer_start(ls_lp *lp, double delay, uint32_t type, const void *payload,
                               size_t size);
/* False if it has already gone off or been cancelled. A cancelled timer is not an event. */
LS_API bool ls_timer_cancel(ls_lp *lp, ls_timer timer);

/* Like realloc, for memory that the LP owns; size 0 frees it. What is left is freed after the run.
 * Without memory it stops the run and returns NULL. */
LS_API void *ls_resize(ls_lp *lp, void *memory, size_t size);

/* Says that the handler is about to change so many bytes of the LP's own; see ls_announce_changes.
 * What ls_resize has added during this event needs no call. */
LS_API void ls_will_change(ls_lp *lp, void *address, size_t size);

/* One line. The lines of all LPs come out in event order. */
LS_API void ls_log(ls_lp *lp, const char *format, ...) LS_PRINTF(2);

/* Stops the run with an error. A callback should return soon after; a process does not come back.
 */
LS_API void ls_fail(ls_lp *lp, const char *format, ...) LS_PRINTF(2);

/* Processes. Only they may wait. A wait ends in failure after its `timeout`, which may be
 * LS_FOREVER, or on an interrupt. With a timeout of 0 a function does not wait. */

/* Like a send to the LP itself with no delay, of an event that starts a process. */
LS_API ls_process ls_start(ls_lp *lp, uint32_t event_type, const void *payload, size_t size);
/* 0 outside a process. */
LS_API ls_process ls_this_process(const ls_lp *lp);

/* Cuts the wait of another process short, or its next if it is not waiting. `cause` is above 0.
 * False if the process has ended. */
LS_API bool ls_interrupt(ls_lp *lp, ls_process process, int cause);
/* The cause that cut the caller's latest wait short, or 0 if none did. */
LS_API int ls_interruption(ls_lp *lp);
/* The cause when a unit of a resource has been taken away. It is below 0. */
#define LS_PREEMPTED(resource) (-1 - (int)(resource))

LS_API void ls_hold(ls_lp *lp, double delay);

/* Must only look: it is asked about each waiting event, and then about each that comes. */
typedef bool ls_guard(const ls_event *event, void *argument);

/* The oldest event in the LP's mailbox that `guard` accepts, or any if that is NULL. It stays valid
 * until ls_receive returns another to this process. NULL if the wait fails. */
LS_API const ls_event *ls_receive(ls_lp *lp, ls_guard *guard, void *argument, double timeout);

/* Waits until the process has ended. */
LS_API bool ls_join(ls_lp *lp, ls_process process, double timeout);

/* Must only look: it is asked after each of the LP's events. */
typedef bool ls_condition(ls_lp *lp, void *state, void *argument);

/* If this returns true, the condition holds. */
LS_API bool ls_wait_until(ls_lp *lp, ls_condition *condition, void *argument, double timeout);

/* Waits for one unit. The lowest `priority` is served first, and of equal ones the oldest. */
LS_API bool ls_acquire(ls_lp *lp, uint32_t resource, double priority, double timeout);
/* The same, but rather than wait, it takes a unit from a holder with a greater `priority`. */
LS_API bool ls_preempt(ls_lp *lp, uint32_t resource, double priority, double timeout);
/* A process must release all that it holds before it returns. */
LS_API void ls_release(ls_lp *lp, uint32_t resource);

/* Each waits its turn, and then until the whole `amount` fits or is there. `items` points to that
 * many, which are copied, or is NULL if the store holds an amount. With a timeout of 0, any
 * callback may use them. */
LS_API bool ls_put(ls_lp *lp, uint32_t store, double amount, const void *items, double timeout);
LS_API bool ls_get(ls_lp *lp, uint32_t store, double amount, void *items, double timeout);

/* The units of a resource that are in use, or what is in a store. */
LS_API double ls_amount(ls_lp *lp, uint32_t resource_or_store);
/* The processes that wait for it. */
LS_API uint32_t ls_queue_length(ls_lp *lp, uint32_t resource_or_store);

/* Each LP has its own random stream, which depends on the seed and its id alone. */

/* In [0, 1). */
LS_API double ls_random_uniform(ls_lp *lp);
/* From 0 to `count` - 1. */
LS_API uint32_t ls_random_below(ls_lp *lp, uint32_t count);
LS_API double ls_random_exponential(ls_lp *lp, double mean);
LS_API double ls_random_erlang(ls_lp *lp, uint32_t stages, double mean);
/* May be negative. */
LS_API double ls_random_normal(ls_lp *lp, double mean, double deviation);
/* The mean and deviation are those of the result, not of its logarithm. */
LS_API double ls_random_lognormal(ls_lp *lp, double mean, double deviation);
LS_API double ls_random_triangular(ls_lp *lp, double least, double mode, double most);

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
