/* Figure 6 of Lim et al.: one process for each worker, and no shared data. A lock-step is a
 * superstep, at whose end the processes exchange one buffer for each destination.
 *
 * In the paper process 0 reduces the minima and sends GST back. Here each buffer carries its
 * sender's minimum, and everyone reduces, which saves a second round of messages. */
#include "backends/bsp/group.h"
#include "backends/bsp/post_office.h"

enum {
    LOG_INTERVAL =
        64 /* supersteps; gathering takes a further message, even if there are no lines */
};

static void release_log(worker *worker, moment gst)
{
    simulation *simulation = worker->simulation;
    probe_phase(&worker->probe, PHASE_OTHER);
    mpi_group.gather_log(&simulation->log, gst);
    if (!isinf(gst.time))
        log_release(&simulation->log, simulation->network, gst);
}

static step end_superstep(post_office *office, const step *done, report own)
{
    worker *worker = office->worker;
    probe_phase(&worker->probe, PHASE_MAIL);
    own = post_office_pack(office, done->number, own);
    if (done->number > 0)
        worker_end_step(worker, done);
    probe_barrier_wait(&worker->probe);
    exchange_buffers(office->exchange);
    probe_phase(&worker->probe, PHASE_MAIL);
    report all = report_merge(own, post_office_unpack(office, done->number));
    step next = simulation_next_step(worker->simulation, done->number, all);
    if (worker->simulation->log.sink != NULL && done->number % LOG_INTERVAL == 0)
        release_log(worker, next.gst);
    return next;
}

static void main_loop(post_office *office)
{
    worker *worker = office->worker;
    simulation *simulation = worker->simulation;
    simulation_begin(simulation);
    worker_begin(worker);
    step step = end_superstep(office, &(struct step){0}, simulation->opening);
    while (step.stop == STOP_NOT_YET)
        step = end_superstep(office, &step, simulation_step(worker, simulation->local, &step));
    worker_end(worker);
    simulation_end(simulation);
    simulation->last_step = step;
}

static status run(simulation *simulation, failure *failure)
{
    post_office office = {
        .worker = &simulation->workers[0],
        .exchange = exchange_create(&simulation->settings, &simulation->layout,
                                    post_office_head_bytes(simulation)),
    };
    status status = office.exchange != NULL ? STATUS_OK : out_of_memory(failure);
    status = mpi_group.agree(status, NULL, failure); /* also lines the processes up for the start */
    if (status == STATUS_OK)
        main_loop(&office);
    simulation_discard_mail(simulation); /* while the unpacked parcels still exist */
    outbox_free(&office.arrivals);
    if (office.exchange != NULL)
        exchange_destroy(office.exchange);
    return status;
}

const backend bsp_backend = {
    .choice = {"bsp", "MPI processes with no shared data, in supersteps"},
    .clusters_per_worker = 1,
    .most_clusters = 65536,
    .processes = &mpi_group,
    .run = run,
};
