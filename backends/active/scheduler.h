/* User-level threads in the manner of Weissman's Active Threads.
 *
 * The threads are long-lived and have their own stacks. Each kernel thread schedules one bundle of
 * them, which keeps their data in its cache, and takes threads from other bundles once its own are
 * all blocked. They block at the barrier, or in an asynchronous run until their cluster has mail.
 */
#pragma once

#include "backends/active/threads.h"

/* Runs a thread for each cluster, from the simulation's first step to its last. */
status active_run(simulation *simulation, active_body *body, failure *failure);
