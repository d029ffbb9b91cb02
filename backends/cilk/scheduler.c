#include "backends/cilk/scheduler.h"

#include <stdlib.h>

#include "backends/cilk/deque.h"
#include "backends/sync/team.h"
#include "backends/sync/wait.h"

typedef struct scheduler {
    cilk_worker *workers;
    uint32_t worker_count;
    void (*root)(cilk_worker *self);
    atomic_bool root_done;
    doorbell bell; /* a new task wakes one thief, and a finished stolen one its owner */
} scheduler;

struct cilk_worker {
    deque deque;
    _Alignas(CACHE_LINE) scheduler *scheduler;
    worker *worker;
    random_stream random;
};

typedef struct search {
    cilk_worker *thief;
    const atomic_bool *done;
    cilk_worker *victim;
} search;

worker *cilk_own_worker(const cilk_worker *self)
{
    return self->worker;
}

/* Looks at every other worker, from a random one on, so that a thief that sleeps has missed none.
 */
static bool done_or_found_victim(void *subject)
{
    search *search = subject;
    const scheduler *scheduler = search->thief->scheduler;
    uint32_t others = scheduler->worker_count - 1;
    search->victim = NULL;
    if (atomic_load(search->done))
        return true;
    uint32_t start = random_below(&search->thief->random, others);
    for (uint32_t tried = 0; tried < others && search->victim == NULL; tried++) {
        uint32_t index = (start + tried) % others;
        cilk_worker *victim = &scheduler->workers[index + (index >= search->thief->worker->index)];
        if (!deque_looks_empty(&victim->deque))
            search->victim = victim;
    }
    return search->victim != NULL;
}

static void run_stolen(cilk_worker *self, cilk_task *task, const cilk_worker *victim)
{
    probe_spawn_end(&self->worker->probe, SPAWN_STEAL);
    task->run(self, task);
    worker_end_step(self->worker, task->step);
    atomic_store(&task->done, true); /* after this, the task's frame may be gone */
    doorbell_ring_for(&self->scheduler->bell, victim->worker->index);
}

static void steal_until(cilk_worker *self, const atomic_bool *done)
{
    search search = {.thief = self, .done = done};
    for (;;) {
        probe_barrier_wait(&self->worker->probe);
        doorbell_wait(&self->scheduler->bell, self->worker->index, done_or_found_victim, &search);
        if (search.victim == NULL)
            return;
        probe_spawn_begin(&self->worker->probe);
        cilk_task *task = deque_steal(&search.victim->deque);
        if (task != NULL)
            run_stolen(self, task, search.victim);
    }
}

void cilk_spawn(cilk_worker *self, cilk_task *task)
{
    probe_spawn_begin(&self->worker->probe);
    atomic_init(&task->done, false);
    deque_push(&self->deque, task);
    doorbell_ring_any(&self->scheduler->bell, self->worker->index);
    probe_spawn_end(&self->worker->probe, SPAWN_TASK);
}

void cilk_sync(cilk_worker *self, cilk_task *task)
{
    probe_spawn_begin(&self->worker->probe);
    if (deque_pop(&self->deque) != NULL)
        task->run(self, task);
    else
        steal_until(self, &task->done);
}

static void work(worker *worker, void *shared)
{
    scheduler *scheduler = shared;
    cilk_worker *self = &scheduler->workers[worker->index];
    self->scheduler = scheduler;
    self->worker = worker;
    self->random = random_stream_make(0, worker->index);
    if (worker->index > 0) {
        steal_until(self, &scheduler->root_done);
        return;
    }
    scheduler->root(self);
    atomic_store(&scheduler->root_done, true);
    doorbell_ring_all(&scheduler->bell);
}

static bool open_scheduler(worker *first, void *shared)
{
    const simulation *simulation = first->simulation;
    scheduler *scheduler = shared;
    *scheduler = (struct scheduler){
        .workers = allocate_lines(simulation->active_workers, sizeof(cilk_worker)),
        .worker_count = simulation->active_workers,
        .root = scheduler->root,
    };
    return doorbell_init(&scheduler->bell, &simulation->settings, &simulation->layout) &&
           scheduler->workers != NULL;
}

static void close_scheduler(void *shared)
{
    scheduler *scheduler = shared;
    doorbell_free(&scheduler->bell);
    free(scheduler->workers);
}

status cilk_run(simulation *simulation, void (*root)(cilk_worker *self), failure *failure)
{
    scheduler scheduler = {.root = root};
    return team_run(simulation, (team_job){open_scheduler, close_scheduler, work, &scheduler},
                    failure);
}
