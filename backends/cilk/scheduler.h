/* Spawn and sync on a randomised work-stealing scheduler, in the manner of Cilk.
 *
 * Cilk's compiler lets a thief take the rest of the parent. Without one, the parent names that rest
 * as a task. The schedule is the same: the owner goes depth first, and thieves take the oldest and
 * largest piece. */
#pragma once

#include <stdatomic.h>

#include "core/engine/simulation.h"

typedef struct cilk_worker cilk_worker;

/* The first member of the caller's own struct, which lives in its frame until the sync. */
typedef struct cilk_task {
    void (*run)(cilk_worker *self, struct cilk_task *task);
    const step *step; /* that it is part of */
    atomic_bool done;
} cilk_task;

/* Calls `root` on the first worker, while the others steal. */
status cilk_run(simulation *simulation, void (*root)(cilk_worker *self), failure *failure);

worker *cilk_own_worker(const cilk_worker *self);

void cilk_spawn(cilk_worker *self, cilk_task *task);

/* Returns when the task is done: runs it, or if it was stolen, steals meanwhile. Tasks are synced
 * in the reverse order of their spawning. */
void cilk_sync(cilk_worker *self, cilk_task *task);
