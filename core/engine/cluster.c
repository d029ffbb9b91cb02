#include "core/engine/cluster.h"

#include <stdlib.h>

#include "core/engine/describe.h"
#include "core/engine/detail.h"
#include "core/engine/grain.h"
#include "core/engine/journal.h"
#include "core/engine/process.h"
#include "core/engine/simulation.h"

static bool init_lp(cluster *cluster, uint32_t index)
{
    const simulation *simulation = cluster->simulation;
    ls_lp_id id = mapping_member(&simulation->mapping, cluster->index, index);
    const lp_group *group = network_group(simulation->network, id);
    size_t size = group->bytes;
    cluster->has_state |= size > 0;
    cluster->lps[index] = (lp_record){
        .random = random_stream_make(simulation->settings.seed, id),
        .state = size > 0 ? arena_allocate(&cluster->states, size, _Alignof(max_align_t)) : NULL,
        .group = group,
        .id = id,
        .index = index,
    };
    return size == 0 || cluster->lps[index].state != NULL;
}

bool cluster_init(cluster *cluster, simulation *simulation, uint32_t index)
{
    cluster->simulation = simulation;
    cluster->worker = &simulation->workers[0];
    cluster->deliver = ((const protocol *)simulation->settings.protocol)->deliver;
    if (simulation->settings.log_events)
        cluster->deliver = journal_deliver;
    cluster->has_extras = simulation->mean_grain_ns > 0 || simulation->settings.log_events;
    cluster->never = INFINITY;
    cluster->index = index;
    cluster->countdown = cluster->until_sample = 1;
    cluster->sampler = probe_sampler_make(index);
    cluster->lp_count = mapping_cluster_size(&simulation->mapping, index);
    cluster->lps = allocate_lines(cluster->lp_count, sizeof *cluster->lps);
    if (cluster->lps == NULL)
        return false;
    if (simulation->probes.on) {
        cluster->samples = allocate_lines(cluster->lp_count, sizeof *cluster->samples);
        if (cluster->samples == NULL)
            return false;
    }
    for (uint32_t lp = 0; lp < cluster->lp_count; lp++) {
        if (!init_lp(cluster, lp))
            return false;
    }
    return detail_init(cluster);
}

void cluster_free(cluster *cluster)
{
    detail_free(cluster);
    processes_free(cluster);
    timers_free(cluster);
    while (cluster->owned != NULL) {
        owned_block *block = cluster->owned;
        cluster->owned = block->next;
        free(block);
    }
    arena_free(&cluster->states);
    outbox_free(&cluster->outboxes[0]);
    outbox_free(&cluster->outboxes[1]);
    free(cluster->samples);
    free(cluster->lps);
}

static void begin_step(cluster *cluster, worker *worker, uint64_t number)
{
    cluster->worker = worker;
    cluster->parity = number % 2;
    outbox_reuse(&cluster->outboxes[cluster->parity]);
}

static void update_forecast(const cluster *cluster, uint64_t number, moment queued)
{
    const forecast *forecast = &cluster->simulation->forecast;
    const outbox *outbox = &cluster->outboxes[cluster->parity];
    _Atomic double *board = forecast_board(forecast, number);
    forecast_wipe(forecast, number, cluster->index);
    forecast_lower(&board[cluster->index], queued.time);
    for (size_t slot = 0; slot < outbox->used; slot++)
        forecast_lower(&board[outbox->parcels[slot]->destination],
                       outbox->parcels[slot]->earliest.time);
}

static report end_step(cluster *cluster, uint64_t number, double pace)
{
    simulation *simulation = cluster->simulation;
    moment queued = simulation->protocol->earliest(cluster);
    if (simulation->forecast.boards != NULL)
        update_forecast(cluster, number, queued);
    moment mailed = outbox_post(&cluster->outboxes[cluster->parity], cluster->worker->open_parcels,
                                simulation->inboxes[cluster->parity]);
    report report = {moment_min(mailed, queued), pace, STOP_NOT_YET};
    if (monitor_interrupted(simulation->monitor))
        report.stop = STOP_INTERRUPTED;
    if (cluster->halted)
        report.stop = STOP_FAILED;
    return report;
}

report cluster_start(cluster *cluster, worker *worker)
{
    begin_step(cluster, worker, 0);
    for (uint32_t index = 0; index < cluster->lp_count && !cluster->failed; index++) {
        lp_record *lp = &cluster->lps[index];
        const ls_lp_type *type = lp->group->type;
        cluster->running = (ls_lp){.record = lp};
        if (type->init != NULL)
            type->init(&cluster->running, lp_own_state(lp));
        if (type->process != NULL && !cluster->failed)
            process_begin(&cluster->running);
        if (cluster->simulation->settings.log_events)
            journal_after(cluster);
    }
    return end_step(cluster, 0, INFINITY);
}

report cluster_step(cluster *cluster, worker *worker, const step *step)
{
    begin_step(cluster, worker, step->number);
    worker->probe.step = step->number;
    double pace = cluster->simulation->protocol->step(cluster, step);
    if (probe_on(&worker->probe)) {
        if (cluster->detail != NULL)
            detail_end_step(cluster);
        describe_load_now_and_then(cluster);
    }
    if (cluster->outboxes[cluster->parity].used > 0)
        probe_phase(&worker->probe, PHASE_MAIL);
    report report = end_step(cluster, step->number, pace);
    if (UNLIKELY(cluster->failed) &&
        moment_before((moment){cluster->failed_at.time, cluster->failed_at.depth}, step->gst))
        report.stop = STOP_FAILED;
    return report;
}

NOINLINE void cluster_mail(cluster *cluster, uint32_t to, uint32_t target, double time,
                           uint32_t depth, uint32_t link, event_body *body)
{
    event event = sent_event(cluster, target, time, depth, link, body);
    if (!outbox_add(&cluster->outboxes[cluster->parity], cluster->worker->open_parcels, to, &event))
        cluster_drop(cluster, body);
}

const parcel *cluster_collect_mail(cluster *cluster)
{
    probe *probe = &cluster->worker->probe;
    const parcel *parcels =
        inbox_collect_expecting(&cluster->simulation->inboxes[cluster->parity ^ 1][cluster->index],
                                &cluster->mail_guesses[cluster->parity]);
    if (parcels != NULL)
        probe_phase(probe, PHASE_MAIL);
    for (const parcel *parcel = parcels; parcel != NULL; parcel = parcel->next)
        probe->span.mail += parcel->count;
    return parcels;
}

void cluster_held_back(const cluster *cluster, uint32_t link)
{
    const simulation *simulation = cluster->simulation;
    simulation->link_watches[link_watch_index(simulation->network, link, cluster->index)]
        .held_back++;
}

void cluster_finish(cluster *cluster, double time)
{
    cluster->never = -INFINITY;
    for (uint32_t index = 0; index < cluster->lp_count && !cluster->failed; index++) {
        lp_record *lp = &cluster->lps[index];
        const ls_lp_type *type = lp->group->type;
        cluster->running = (ls_lp){.record = lp, .now = {time, 0}};
        if (type->finish != NULL)
            type->finish(&cluster->running, lp_own_state(lp));
        if (type->finish != NULL && cluster->simulation->settings.log_events)
            journal_after(cluster);
        for (uint32_t metric = 0; metric < lp->group->metric_count; metric++) {
            if (type->metrics[metric].kind == LS_LEVEL)
                statistic_set_level(&lp_statistics(lp)[metric], 0, time,
                                    cluster->simulation->settings.warmup);
        }
    }
}

event_key cluster_running_key(const cluster *cluster)
{
    const event *event = cluster->running.event;
    ls_lp_id lp = cluster->running.record->id;
    if (event == NULL)
        return (event_key){.time = cluster->never < 0 ? INFINITY : -INFINITY, .lp = lp};
    return (event_key){event->time, event->depth, event->sender, event->body->serial, lp};
}

static bool is_past_failure(const cluster *cluster)
{
    event_key key = cluster_running_key(cluster);
    return !key_before(&key, &cluster->failed_at);
}

static void fail_at(cluster *cluster, event_key key, const failure *failure)
{
    cluster->failed = true;
    cluster->failed_at = key;
    cluster->countdown = 1;
    simulation_fail(cluster->simulation, key, failure);
}

void cluster_fail(cluster *cluster, const failure *failure)
{
    if (cluster->failed && is_past_failure(cluster))
        return;
    fail_at(cluster, cluster_running_key(cluster), failure);
    log_end_at(&cluster->simulation->log, cluster->failed_at);
}

void cluster_out_of_memory(cluster *cluster)
{
    if (cluster->halted)
        return;
    failure failure;
    failure_set(&failure, STATUS_FAILED, "out of memory at time %g", cluster->running.now.time);
    cluster->halted = true;
    fail_at(cluster, KEY_BEFORE_ALL, &failure);
}

void handle_without_state(ls_lp *lp, void *state, const ls_event *event)
{
    (void)state;
    lp->record->group->type->event(lp, NULL, event);
}

void cluster_drop(cluster *cluster, event_body *body)
{
    pool_release(&cluster->worker->pool, cluster->lps[0].id, body, event_body_bytes(body));
    cluster_out_of_memory(cluster);
}

void cluster_drop_timer(cluster *cluster, const event *timer)
{
    if (cluster->detail != NULL)
        detail_timer_cancelled(cluster, timer);
    cluster_discard(cluster, timer);
    cluster->worker->probe.span.events--; /* the protocol counts it */
}

static void handle_with_extras(cluster *cluster, lp_record *lp, const ls_event *event)
{
    bool timed = cluster->until_sample == 0;
    const settings *settings = &cluster->simulation->settings;
    probe *probe = &cluster->worker->probe;
    uint64_t grain_ns =
        lp->group->grain_ns == USUAL_GRAIN ? settings->grain_ns : lp->group->grain_ns;
    uint64_t rounds = grain_rounds(grain_ns, settings->calibration);
    if (settings->log_events)
        journal_before(cluster);
    uint64_t began = timed ? probe_handler_begin(probe) : 0;
    grain_work(rounds);
    lp->group->handler(&cluster->running, lp->state, event);
    if (timed) {
        probe_handler_end(probe, began, &cluster->sampler, &cluster->samples[lp->index]);
        cluster->until_sample = cluster->sampler.gap;
    }
    if (settings->log_events)
        journal_after(cluster);
}

/* Grain, tracing, the journal and failure all hide behind the one countdown, so that a plain event
 * pays for a single branch. At trace level `step` with no extras, only the timed events come here.
 */
void cluster_simulate_slowly(cluster *cluster, lp_record *lp, const ls_event *event)
{
    bool traced = probe_on(&cluster->worker->probe);
    bool every_event = cluster->has_extras || cluster->detail != NULL;
    cluster->countdown = 1;
    if (cluster->failed && is_past_failure(cluster))
        return;
    if (traced)
        cluster->until_sample = every_event ? cluster->until_sample - 1 : 0;
    if (cluster->detail != NULL) {
        detail_simulate(cluster, lp, event,
                        cluster->has_extras || cluster->until_sample == 0 ? handle_with_extras
                                                                          : NULL);
        return;
    }
    handle_with_extras(cluster, lp, event);
    if (!cluster->failed && !every_event)
        cluster->countdown = traced ? cluster->until_sample : UINT32_MAX;
}
