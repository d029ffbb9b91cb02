/* Running a model from your own program. docs/api.md is the reference.
 *
 * The library never prints or exits, except that under bsp an MPI error, or no memory for a
 * message, ends every rank. Several simulations may run at once, each on its own thread. */
#ifndef LOCKSTEP_SIMULATION_H
#define LOCKSTEP_SIMULATION_H

#include <lockstep/model.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ls_simulation ls_simulation;

/* The values are the lockstep program's exit statuses. */
typedef enum ls_status {
    LS_OK = 0,
    LS_FAILED = 1,
    LS_BAD_INPUT = 2
} ls_status;

/* NULL if out of memory. The model must outlive the simulation. */
#define ls_simulation_create(model) ls_simulation_create_for(model, LS_API_VERSION)
LS_API ls_simulation *ls_simulation_create_for(const ls_model *model, uint32_t api_version);
LS_API void ls_simulation_destroy(ls_simulation *simulation);

/* Sets one of the options of a simulation, which `lockstep run` and `sweep` share, by its name
 * without dashes: "backend" to "cilk", "end" to "1e4", "parameter" to "stations=8". After a bad
 * one, the simulation refuses to run. Parameters are checked when it runs. */
LS_API ls_status ls_simulation_set(ls_simulation *simulation, const char *option,
                                   const char *value);

/* Called for one line at a time, in order, though not always on the same thread. `lp` is NULL for a
 * warning from the model's build. */
typedef void ls_log_sink(void *argument, double time, const char *lp, const char *text);

/* Without a sink, log lines and warnings are dropped. */
LS_API void ls_simulation_set_log(ls_simulation *simulation, ls_log_sink *sink, void *argument);

/* Runs the model from its start. It may be called again, with other options. */
LS_API ls_status ls_simulation_run(ls_simulation *simulation);

/* Makes the run stop after its current step, with results so far; between runs, it stops the next.
 * Safe in a signal handler. */
LS_API void ls_simulation_interrupt(ls_simulation *simulation);

/* Why the last call failed; empty if it did not. */
LS_API const char *ls_simulation_error(const ls_simulation *simulation);

/* The results of the last run. Under bsp every process has them all. */

LS_API uint64_t ls_simulation_events(const ls_simulation *simulation);
LS_API uint64_t ls_simulation_digest(const ls_simulation *simulation);
/* "end-time", "no-events", "model" or "interrupted"; NULL if there are no results. */
LS_API const char *ls_simulation_stop_reason(const ls_simulation *simulation);
/* This process's rank once it has run under bsp, and otherwise 0. */
LS_API uint32_t ls_simulation_process(const ls_simulation *simulation);

typedef enum ls_figure {
    LS_COUNT,
    LS_MEAN,
    LS_MIN,
    LS_MAX,
    LS_STDDEV
} ls_figure;

/* `name` is "<LP name>.<metric>", or else "<group>.<metric>". NaN if it has no observation, or
 * there is no such statistic. */
LS_API double ls_simulation_statistic(ls_simulation *simulation, const char *name,
                                      ls_figure figure);

#ifdef __cplusplus
}
#endif

#endif
