#include "backends/sync/barrier.h"

#include <assert.h>
#include <stdlib.h>

static void announce(barrier *barrier, step step)
{
    assert(step.stop == STOP_FAILED || !moment_before(step.gst, barrier->step.gst));
    barrier->step = step;
    if (step.stop != STOP_NOT_YET)
        barrier->simulation->last_step = step;
    /* Publishes the step, and with it everything that the parties did before they arrived. */
    atomic_store(&barrier->announced, step.stop == STOP_NOT_YET ? step.number : BARRIER_STOPPED);
    doorbell_ring_all(&barrier->bell);
}

static void wake_receiver(void *subject, uint32_t cluster)
{
    barrier *barrier = subject;
    const simulation *simulation = barrier->simulation;
    doorbell_ring_for(&barrier->bell, share_holding(simulation->layout.clusters,
                                                    simulation->active_workers, cluster));
}

bool barrier_init(barrier *barrier, simulation *simulation, uint32_t parties)
{
    *barrier = (struct barrier){
        .simulation = simulation,
        .slots = allocate_lines(simulation->active_workers, sizeof(barrier_slot)),
        .parties = parties,
        .arrivals = simulation->opening_step * parties,
    };
    bool ready = doorbell_init(&barrier->bell, &simulation->settings, &simulation->layout);
    simulation->inboxes.async.notice = (mail_notice){wake_receiver, barrier};
    announce(barrier, simulation_first_step(simulation));
    return ready && barrier->slots != NULL;
}

void barrier_free(barrier *barrier)
{
    barrier->simulation->inboxes.async.notice = (mail_notice){0};
    doorbell_free(&barrier->bell);
    free(barrier->slots);
}

void barrier_arrive(barrier *barrier, const worker *worker, uint64_t number, uint32_t count,
                    report report)
{
    uint64_t all = number * barrier->parties;
    for (uint32_t index = 0; index < barrier->simulation->active_workers && index < 8; index++)
        PREFETCH(&barrier->slots[index]);
    /* Release and acquire: the last to arrive sees what all the others did. Everyone waits for it,
     * so if it can tell that it is last, it spares itself the cache misses of its slot and the sum.
     */
    if (atomic_load_explicit(&barrier->arrivals, memory_order_acquire) + count == all) {
        atomic_store_explicit(&barrier->arrivals, all, memory_order_relaxed);
    } else {
        barrier->slots[worker->index] = (barrier_slot){report, number};
        if (atomic_fetch_add_explicit(&barrier->arrivals, count, memory_order_acq_rel) + count <
            all)
            return;
    }
    for (uint32_t index = 0; index < barrier->simulation->active_workers; index++) {
        if (barrier->slots[index].step == number)
            report = report_merge(report, barrier->slots[index].report);
    }
    announce(barrier, simulation_next_step(barrier->simulation, number, report));
}

typedef struct either {
    const barrier *barrier;
    uint64_t done;
    condition *has_work;
    void *subject;
} either;

static bool has_step_or_work(void *subject)
{
    const either *either = subject;
    return barrier_announced(either->barrier) > either->done || either->has_work(either->subject);
}

void barrier_wait_or_work(barrier *barrier, worker *worker, uint64_t done, condition *has_work,
                          void *subject)
{
    either either = {barrier, done, has_work, subject};
    if (has_step_or_work(&either))
        return;
    probe_barrier_wait(&worker->probe);
    doorbell_wait(&barrier->bell, worker->index, has_step_or_work, &either);
}
