/* The kernel threads of a shared-memory backend: one for each of the simulation's workers. */
#pragma once

#include "core/engine/simulation.h"

/* It runs the steps from the simulation's opening on the active workers, until one says stop. After
 * a migration it is done again, for the new clusters. */
typedef struct team_job {
    /* Optional, and run by the first thread around the others' tasks. `open` is false if out of
     * memory, and `close` is called all the same. */
    bool (*open)(worker *first, void *shared);
    void (*close)(void *shared);
    void (*task)(worker *worker, void *shared);
    void *shared;
} team_job;

/* The caller is the first thread. If one of the others cannot be created, none runs the task. The
 * run's wall time is that of this call. */
status team_run(simulation *simulation, team_job job, failure *failure);
