/* User-level threads in the manner of Weissman's Active Threads.
 *
 * The threads are long-lived and have their own stacks. Each kernel thread schedules one bundle of
 * them, which keeps their data in its cache, and takes threads from other bundles once its own are
 * all blocked. They block at the barrier, or in an asynchronous run until their cluster has mail.
 */
#pragma once

#include "core/engine/simulation.h"

typedef struct active_thread active_thread;

/* Never returns: the threads are dropped when a step says stop. */
typedef void active_body(active_thread *self, uint32_t index);

/* Runs `count` threads, from the simulation's first step to its last. */
status active_run(simulation *simulation, uint32_t count, active_body *body, failure *failure);

/* Both may change at every barrier. */
worker *active_worker(const active_thread *self);
const step *active_step(const active_thread *self);

/* Blocks until every thread has reported, and the next step has begun. No system call is made. */
void active_barrier(active_thread *self, report report);

/* In an asynchronous run, these take the barrier's place. A thread reports once in each step. */
bool active_owes_report(const active_thread *self);
void active_report(active_thread *self, report report);

/* Lets other threads run. If `is_blocked`, it returns only once there is mail or a new step. */
void active_yield(active_thread *self, bool is_blocked);
