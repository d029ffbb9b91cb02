#include "backends/sync/team.h"

#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/system/machine.h"
#include "core/base/text/number.h"

/* Less than the usual 8 MiB, because --threshold can ask for thousands of threads. */
#define STACK_BYTES ((size_t)1 << 20)

typedef struct team {
    team_job job;
    sem_t done;
    /* The first thread writes these while the others wait, and their semaphores publish them. */
    uint64_t round; /* of the job */
    bool is_over;
} team;

typedef struct member {
    pthread_t thread;
    sem_t go;
    team *team;
    worker *worker;
    bool starts_parked;
    bool is_sent_away; /* then `cpus` is what it may use again once it is awake */
    cpu_set_t cpus;
} member;

static void await(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0) { /* a signal came */
    }
}

/* False once the run is over. `last` is the latest round that it had a part in, or 0. */
static bool await_round(member *member, uint64_t last, bool is_paused)
{
    if (is_paused)
        worker_begin_pause(member->worker);
    await(&member->go);
    if (member->is_sent_away)
        sched_setaffinity(0, sizeof member->cpus, &member->cpus);
    member->is_sent_away = false;
    const team *team = member->team;
    if (is_paused)
        worker_end_pause(member->worker, team->is_over || team->round > last + 1);
    return !team->is_over;
}

static void *serve(void *argument)
{
    member *member = argument;
    team *team = member->team;
    worker *worker = member->worker;
    const simulation *simulation = worker->simulation;
    use_plain_numbers();
    simulation_note_thread(simulation, worker);
    worker_begin(worker);
    bool is_paused = member->starts_parked;
    for (uint64_t last = 0; await_round(member, last, is_paused);) {
        last = team->round;
        team->job.task(worker, team->job.shared);
        is_paused = simulation->last_step.stop == STOP_TO_MIGRATE;
        sem_post(&team->done);
    }
    worker_end(worker);
    simulation_note_thread(simulation, NULL);
    return NULL;
}

/* Returns 0 or the error. `*count` includes the caller. */
static int create_threads(simulation *simulation, team *team, member *members, uint32_t *count)
{
    probe *probe = &simulation->workers[0].probe;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    int error = pthread_attr_setstacksize(&attributes, STACK_BYTES);
    while (error == 0 && *count < simulation->worker_count) {
        member *member = &members[*count];
        *member = (struct member){.team = team,
                                  .worker = &simulation->workers[*count],
                                  .starts_parked = *count >= simulation->active_workers};
        sem_init(&member->go, 0, 0);
        probe_spawn_begin(probe);
        error = pthread_create(&member->thread, &attributes, serve, member);
        probe_spawn_end(probe, SPAWN_THREAD);
        *count += error == 0 ? 1 : 0;
    }
    pthread_attr_destroy(&attributes);
    return error;
}

/* In a virtual machine the kernel often takes an idle CPU for a busy one, and wakes a thread on its
 * waker's. The two would share that for milliseconds, which is as long as a trial of them lasts. */
static void wake_elsewhere(const layout *layout, member *member)
{
    int own = sched_getcpu();
    if (!layout_is_crowded(layout) && own >= 0 &&
        pthread_getaffinity_np(member->thread, sizeof member->cpus, &member->cpus) == 0) {
        cpu_set_t others = member->cpus;
        CPU_CLR((size_t)own, &others);
        member->is_sent_away = pthread_setaffinity_np(member->thread, sizeof others, &others) == 0;
    }
    sem_post(&member->go);
}

/* False if out of memory. */
static bool run_round(simulation *simulation, team *team, member *members)
{
    const team_job *job = &team->job;
    worker *first = &simulation->workers[0];
    bool is_open = job->open == NULL || job->open(first, job->shared);
    team->round++;
    if (is_open) {
        for (uint32_t index = 1; index < simulation->active_workers; index++)
            wake_elsewhere(&simulation->layout, &members[index]);
        job->task(first, job->shared);
        probe_phase(&first->probe, PHASE_SPAWN);
        for (uint32_t index = 1; index < simulation->active_workers; index++)
            await(&team->done);
    }
    if (job->close != NULL)
        job->close(job->shared);
    return is_open;
}

static bool run_rounds(simulation *simulation, team *team, member *members)
{
    while (run_round(simulation, team, members)) {
        if (simulation->last_step.stop != STOP_TO_MIGRATE)
            return true;
        worker_begin_pause(&simulation->workers[0]);
        migrator_act(simulation);
        worker_end_pause(&simulation->workers[0], false);
    }
    return false;
}

status team_run(simulation *simulation, team_job job, failure *failure)
{
    member *members = calloc(simulation->worker_count, sizeof *members);
    if (members == NULL)
        return out_of_memory(failure);
    team team = {.job = job};
    sem_init(&team.done, 0, 0);
    worker *first = &simulation->workers[0];
    cpu_set_t inherited = machine_cpus();
    sched_setaffinity(0, sizeof(cpu_set_t), &simulation->layout.cpu_set); /* the rest inherit it */

    simulation_begin(simulation);
    worker_begin(first);
    uint32_t count = 1;
    int error = create_threads(simulation, &team, members, &count);
    bool is_complete = error == 0 && run_rounds(simulation, &team, members);
    team.is_over = true;
    for (uint32_t index = 1; index < count; index++)
        sem_post(&members[index].go);
    for (uint32_t index = 1; index < count; index++) {
        pthread_join(members[index].thread, NULL);
        sem_destroy(&members[index].go);
    }
    worker_end(first);
    simulation_end(simulation);

    sched_setaffinity(0, sizeof inherited, &inherited);
    sem_destroy(&team.done);
    free(members);
    if (error != 0)
        return give_up(failure,
                       "cannot create thread %u of %u: %s; lower --workers or raise --threshold",
                       count + 1, simulation->worker_count, strerror(error));
    return is_complete ? STATUS_OK : out_of_memory(failure);
}
