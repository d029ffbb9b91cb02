#include "core/engine/simulation.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/system/machine_memory.h"
#include "core/engine/process/letters.h"
#include "core/engine/trace/describe.h"

bool simulation_make_clusters(simulation *simulation)
{
    const layout *layout = &simulation->layout;
    simulation->local = share_range(layout->clusters, layout->processes, layout->process);
    simulation->clusters = allocate_lines(layout->clusters, sizeof(cluster));
    bool is_made = simulation->clusters != NULL &&
                   inboxes_init(&simulation->inboxes, layout->clusters, layout->is_asynchronous);
    for (uint32_t index = simulation->local.first; is_made && index < simulation->local.end;
         index++)
        is_made = cluster_init(&simulation->clusters[index], simulation, index);
    return is_made;
}

void simulation_free_clusters(simulation *simulation)
{
    for (uint32_t index = 0; simulation->clusters != NULL && index < simulation->layout.clusters;
         index++)
        cluster_free(&simulation->clusters[index]);
    inboxes_free(&simulation->inboxes);
    free(simulation->clusters);
    free(simulation->minima.boards);
}

static bool allocate_parts(simulation *simulation)
{
    simulation->workers = allocate_lines(simulation->worker_count, sizeof(worker));
    simulation->link_watches =
        link_watches_make(simulation->network, simulation->layout.most_clusters);
    bool is_made = simulation->link_watches != NULL && simulation->workers != NULL;
    if (is_made && simulation->probes.watches_pool)
        is_made = (simulation->memory.ledger =
                       ledger_create(&simulation->pool, simulation->network)) != NULL;
    for (uint32_t index = 0; is_made && index < simulation->worker_count; index++)
        is_made = worker_init(&simulation->workers[index], simulation, index);
    is_made = is_made && simulation_make_clusters(simulation);
    for (uint32_t index = simulation->local.first; is_made && index < simulation->local.end;
         index++)
        is_made = cluster_make_lps(&simulation->clusters[index]);
    return is_made && migrator_open(simulation);
}

static void discard_mailed(void *owner, const event *event)
{
    simulation *simulation = owner;
    memory_blame_add(&simulation->blame, event);
    pool_release(&simulation->workers[0].pool, event->sender, event->body,
                 event_body_bytes(event->body));
}

void simulation_discard_mail(simulation *simulation)
{
    inboxes_discard(&simulation->inboxes, discard_mailed, simulation);
}

void simulation_close_protocol(simulation *simulation)
{
    for (uint32_t index = simulation->local.first; index < simulation->local.end; index++) {
        cluster *cluster = &simulation->clusters[index];
        if (cluster->protocol_state != NULL)
            simulation->protocol->close(cluster);
        free(cluster->protocol_state);
    }
    if (simulation->protocol_state != NULL)
        simulation->protocol->close_shared(simulation);
    free(simulation->protocol_state);
}

static void discard_events(simulation *simulation)
{
    if (simulation->protocol == NULL)
        return;
    simulation_discard_mail(simulation);
    simulation_close_protocol(simulation);
    simulation->protocol = NULL;
}

static void explain_lack_of_memory(simulation *simulation)
{
    for (uint32_t index = simulation->local.first; index < simulation->local.end; index++)
        simulation->clusters[index].health.blame = &simulation->blame;
    discard_events(simulation);
    for (uint32_t index = simulation->local.first; index < simulation->local.end; index++) {
        const cluster *cluster = &simulation->clusters[index];
        for (const lp_record *lp = cluster->lps; lp < cluster->lps + cluster->lp_count; lp++)
            memory_blame_add_holder(&simulation->blame, lp->id,
                                    lp_memory_bytes(cluster, cluster_lp_index(cluster, lp)),
                                    letters_bytes(lp));
    }
    memory_blame_explain(&simulation->blame, simulation->network, &simulation->failure);
}

static status report_failure(simulation *simulation, failure *failure)
{
    if (simulation->is_out_of_memory)
        explain_lack_of_memory(simulation);
    if (simulation->failure.status != STATUS_OK)
        *failure = simulation->failure;
    return simulation->failure.status;
}

status simulation_create(simulation **made, const network *network, const mapping *mapping,
                         const settings *settings, const layout *layout, monitor *monitor,
                         failure *failure)
{
    simulation *simulation = *made = allocate_lines(1, sizeof *simulation);
    if (simulation == NULL)
        return out_of_memory(failure);
    simulation->network = network;
    simulation->mapping = *mapping;
    simulation->settings = *settings;
    simulation->layout = *layout;
    simulation->monitor = monitor;
    simulation->mean_grain_ns = network_mean_grain(network, settings->grain_ns);
    simulation->worker_count = simulation->active_workers = layout->threads / layout->processes;
    simulation->opening = REPORT_EMPTY;
    simulation->stop_time = INFINITY;
    pthread_mutex_init(&simulation->failure_lock, NULL);
    log_init(&simulation->log, settings->log_sink, settings->log_argument);
    ziggurat_init(&simulation->ziggurat);
    TRY(pool_init(&simulation->pool, settings->pool, settings->pool_file, simulation->worker_count,
                  network->lp_count, failure));

    const char *problem =
        settings->clock != NULL
            ? NULL
            : probe_run_init(&simulation->probes, layout->run_id, layout_is_crowded(layout));
    if (problem != NULL)
        return reject(failure, "%s", problem);
    const protocol *protocol = settings_protocol(settings);
    assert(protocol->traits.can_be_asynchronous == (protocol->resume != NULL));
    assert(protocol->traits.is_optimistic == (protocol->settle != NULL));
    assert((protocol->traits.prediction == PREDICTED_BY_RULE) == (protocol->rule != NULL));
    simulation->probes.counts_protocol =
        protocol->counters != NULL || protocol->traits.is_optimistic;
    simulation->probes.workers = layout->workers;
    simulation->probes.lp_types = network->names.lp_type_count;
    if (!allocate_parts(simulation))
        return out_of_memory(failure);
    simulation_note_thread(simulation, &simulation->workers[0]);
    simulation->protocol = protocol;
    if (!protocol->open(simulation))
        return out_of_memory(failure);
    for (uint32_t index = simulation->local.first;
         index < simulation->local.end && !simulation->is_out_of_memory; index++) {
        report report = cluster_start(&simulation->clusters[index], &simulation->workers[0]);
        simulation->opening = report_merge(simulation->opening, report);
    }
    TRY(report_failure(simulation, failure));
    describe_run(simulation);
    return STATUS_OK;
}

void simulation_destroy(simulation *simulation)
{
    if (simulation == NULL)
        return;
    simulation_note_thread(simulation, NULL);
    discard_events(simulation);
    simulation_free_clusters(simulation);
    arena_free(&simulation->states);
    migrator_close(simulation->migrator);
    for (uint32_t index = 0; simulation->workers != NULL && index < simulation->worker_count;
         index++)
        worker_free(&simulation->workers[index]);
    free(simulation->workers);
    free(simulation->link_watches);
    log_free(&simulation->log);
    ledger_destroy(simulation->memory.ledger);
    pool_free(&simulation->pool);
    pthread_mutex_destroy(&simulation->failure_lock);
    free(simulation);
}

void simulation_begin(simulation *simulation)
{
    /* Readers measure from the event's timestamp, which is taken as emitting begins. The rest of
     * that may take a page fault. */
    simulation->started_ns = clock_wall();
    emit_run_begin(&simulation->workers[0].probe.emitter,
                   &(run_begin_record){simulation->layout.process});
    if (simulation->memory.ledger != NULL)
        ledger_begin(simulation->memory.ledger);
    migrator_begin(simulation);
}

void simulation_end(simulation *simulation)
{
    simulation->wall_ns = clock_wall() - simulation->started_ns;
}

void simulation_stop_at(simulation *simulation, double time)
{
    local_minima_lower(&simulation->stop_time, time);
}

void simulation_fail(simulation *simulation, event_key at, const failure *failure)
{
    pthread_mutex_lock(&simulation->failure_lock);
    if (simulation->failure.status == STATUS_OK || key_before(at, simulation->failed_at)) {
        simulation->failure = *failure;
        simulation->failed_at = at;
    }
    pthread_mutex_unlock(&simulation->failure_lock);
}

void simulation_run_out_of_memory(simulation *simulation, double time)
{
    failure failure;
    failure_set(&failure, STATUS_FAILED, "out of memory at time %g", time);
    simulation_fail(simulation, KEY_BEFORE_ALL, &failure);
    simulation->is_out_of_memory = true;
}

/* The digest is a sum, so that it does not matter who holds which LP. */
static void add_lp(outcome *outcome, const lp_record *lp)
{
    const lp_group *group = lp->group;
    outcome->digest += scramble(lp->digest + scramble((uint64_t)lp->id + 1));
    if (group->metric_count > 0)
        memcpy(&outcome->statistics[group_statistic(group, lp->id)], lp_statistics(lp),
               group->metric_count * sizeof(statistic));
}

static double last_event_time(const cluster *cluster)
{
    if (cluster->simulation->protocol->traits.is_optimistic)
        return cluster->speculation.committed_until;
    double time = 0;
    for (const lp_record *lp = cluster->lps; lp < cluster->lps + cluster->lp_count; lp++)
        time = lp->time > time ? lp->time : time;
    return time;
}

void simulation_settle(simulation *simulation, outcome *outcome)
{
    for (uint32_t index = 0; index < simulation->worker_count; index++) {
        const worker *worker = &simulation->workers[index];
        protocol_meter_total(&worker->probe.protocol, outcome->protocol_counts);
        outcome->gauged_events += worker->gauge.events;
        outcome->gauged_ns += worker->gauge.handler_ns;
    }
    outcome->adaptation = migrator_conclude(simulation);
    for (uint32_t index = simulation->local.first; index < simulation->local.end; index++) {
        cluster *cluster = &simulation->clusters[index];
        cluster->worker = &simulation->workers[0];
        if (simulation->protocol->traits.is_optimistic)
            simulation->protocol->settle(cluster, simulation->last_step.gst);
        outcome->last_event_time = fmax(outcome->last_event_time, last_event_time(cluster));
    }
}

static bool merge_collectors(simulation *simulation, outcome *outcome)
{
    outcome->collector = simulation->workers[0].collector;
    simulation->workers[0].collector.of_subject = NULL;
    for (uint32_t index = 1; index < simulation->worker_count; index++) {
        if (!collector_merge(&outcome->collector, &simulation->workers[index].collector))
            return false;
    }
    return collector_conclude(&outcome->collector, outcome->time);
}

status simulation_conclude(simulation *simulation, outcome *outcome, failure *failure)
{
    const step *last = &simulation->last_step;
    outcome->wall_ns = simulation->wall_ns;
    outcome->steps = last->number - 1;
    outcome->stop = last->stop;
    outcome->time = fmin(last->gst.time, simulation->settings.end);
    if (outcome->time == END_AT_LAST)
        outcome->time = outcome->last_event_time;
    outcome->statistic_count = simulation->network->statistic_count;
    outcome->statistics = calloc(outcome->statistic_count + 1, sizeof(statistic));
    if (outcome->statistics == NULL) {
        simulation_run_out_of_memory(simulation, outcome->time);
        return report_failure(simulation, failure);
    }

    bool has_failed = last->stop == STOP_FAILED || simulation->failure.status != STATUS_OK;
    for (uint32_t index = simulation->local.first; index < simulation->local.end; index++) {
        cluster *cluster = &simulation->clusters[index];
        for (uint32_t lp = 0; !has_failed && lp < cluster->lp_count; lp++)
            waiters_add_lp(&outcome->waiters, &cluster->lps[lp], last->stop == STOP_NO_EVENTS);
        if (!has_failed)
            cluster_finish(cluster, outcome->time, last->stop == STOP_INTERRUPTED);
        outcome->events += cluster->events;
        for (uint32_t lp = 0; lp < cluster->lp_count; lp++)
            add_lp(outcome, &cluster->lps[lp]);
        describe_load(cluster);
    }
    if (!has_failed && !merge_collectors(simulation, outcome))
        simulation_run_out_of_memory(simulation, outcome->time);
    memory_watch_conclude(simulation, outcome->statistic_count / simulation->layout.processes *
                                          sizeof(statistic));
    outcome->peak_rss_bytes = machine_resident().peak; /* before any symbols are read */
    if (!describe_threads(simulation))
        simulation_run_out_of_memory(simulation, outcome->time);
    outcome->link_watches = simulation->link_watches;
    outcome->link_watch_count =
        link_watch_count(simulation->network, simulation->layout.most_clusters);
    simulation->link_watches = NULL;
    return report_failure(simulation, failure);
}
