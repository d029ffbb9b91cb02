#include "core/engine/cluster.h"

#include <assert.h>
#include <stdlib.h>

#include "core/engine/lp/observe.h"
#include "core/engine/lp/send.h"
#include "core/engine/process/dispatcher.h"
#include "core/engine/simulation.h"
#include "core/engine/trace/describe.h"
#include "core/engine/trace/event_tracer.h"
#include "core/engine/trace/journal.h"

static bool init_lp(cluster *cluster, uint32_t index)
{
    simulation *simulation = cluster->simulation;
    ls_lp_id id = mapping_member(&simulation->mapping, cluster->index, index);
    const lp_group *group = network_group(simulation->network, id);
    lp_record *lp = &cluster->lps[index];
    *lp = (lp_record){
        .random = random_stream_make(simulation->settings.seed, id), .group = group, .id = id};
    if (ASSERTS_ORDER)
        cluster->last_keys[index] = KEY_BEFORE_ALL;
    if (group->bytes == 0)
        return true;
    ls_lp *handle = arena_allocate(&simulation->states, sizeof *handle + group->bytes,
                                   cluster->has_state ? _Alignof(ls_lp) : CACHE_LINE);
    if (handle == NULL)
        return false;
    *handle = (ls_lp){cluster, lp};
    lp->state = (char *)(handle + 1);
    cluster->has_state = true;
    facilities_open(lp);
    return true;
}

bool cluster_init(cluster *cluster, simulation *simulation, uint32_t index)
{
    cluster->running.handle.cluster = cluster;
    cluster->simulation = simulation;
    cluster->worker = &simulation->workers[0];
    cluster->deliver = settings_protocol(&simulation->settings)->deliver;
    if (simulation->settings.log_events)
        cluster->deliver = journal_deliver;
    cluster->has_extras = simulation->mean_grain_ns > 0 || simulation->settings.log_events;
    if (simulation->probes.on && simulation->probes.level == LEVEL_STEP && !cluster->has_extras)
        cluster->counted_types = SMALL_EVENT_TYPES;
    cluster->index = index;
    cluster->warmup = simulation->settings.warmup;
    cluster->first_link = simulation->network->first_link;
    cluster->watch_between_all =
        &simulation->link_watches[link_watch_index(simulation->network, NO_LINK, index)];
    cluster->countdown = 1;
    mailbox_init(&cluster->mailbox, &simulation->inboxes, index);
    cluster->lp_count = mapping_cluster_size(&simulation->mapping, index);
    cluster->heeds_notice = simulation->network->notice < INFINITY &&
                            cluster->lp_count == simulation->network->lp_count;
    cluster->lps = allocate_lines(cluster->lp_count, sizeof *cluster->lps);
    if (ASSERTS_ORDER)
        cluster->last_keys = allocate_lines(cluster->lp_count, sizeof *cluster->last_keys);
    if (cluster->lps == NULL || (ASSERTS_ORDER && cluster->last_keys == NULL))
        return false;
    return load_sampler_init(&cluster->sampler, cluster->lp_count, simulation->probes.on) &&
           event_tracer_init(cluster);
}

bool cluster_make_lps(cluster *cluster)
{
    for (uint32_t lp = 0; lp < cluster->lp_count; lp++) {
        if (!init_lp(cluster, lp))
            return false;
    }
    return true;
}

void cluster_free(cluster *cluster)
{
    memory_watch_forget(cluster);
    event_tracer_free(cluster);
    dispatchers_free(cluster);
    timers_free(cluster);
    lp_memory_free(cluster);
    mailbox_free(&cluster->mailbox);
    free(cluster->sampler.of_lp);
    free(cluster->last_keys);
    free(cluster->lps);
}

static void take_up(cluster *cluster, worker *worker)
{
    cluster->worker = worker;
    worker->cluster = cluster;
}

static void begin_step(cluster *cluster, worker *worker, uint64_t number)
{
    take_up(cluster, worker);
    mailbox_begin_step(&cluster->mailbox, number);
}

static void trace_mailing(cluster *cluster)
{
    probe *probe = &cluster->worker->probe;
    if (probe_on(probe) && cluster->mailbox.outbox->used > 0) {
        probe_change_phase(probe, PHASE_MAIL);
        outbox_sign(cluster->mailbox.outbox, probe->span.worker);
    }
}

static void end_traced_turn(cluster *cluster)
{
    if (probe_on(&cluster->worker->probe) && cluster->tracer != NULL)
        event_tracer_end_turn(cluster);
}

static void update_local_minima(const cluster *cluster, uint64_t number, moment queued)
{
    const local_minima *minima = &cluster->simulation->minima;
    const outbox *outbox = cluster->mailbox.outbox;
    _Atomic double *board = local_minima_board(minima, number);
    local_minima_wipe(minima, number, cluster->index);
    local_minima_lower(&board[cluster->index], queued.time);
    for (size_t slot = 0; slot < outbox->used; slot++)
        local_minima_lower(&board[outbox->parcels[slot]->destination],
                           outbox->parcels[slot]->earliest.time);
}

static report end_step(cluster *cluster, uint64_t number, request request)
{
    simulation *simulation = cluster->simulation;
    moment queued =
        cluster->health.is_halted ? MOMENT_NEVER : simulation->protocol->earliest(cluster);
    moment failure = health_standstill(&cluster->health);
    if (simulation->minima.boards != NULL)
        update_local_minima(cluster, number, moment_min(queued, failure));
    end_traced_turn(cluster);
    report report = {
        moment_min(mailbox_end_step(&cluster->mailbox, cluster->worker->open_parcels), queued),
        request, STOP_NOT_YET, failure};
    if (monitor_interrupted(simulation->monitor))
        report.stop = STOP_INTERRUPTED;
    if (cluster->health.is_halted)
        report.stop = STOP_FAILED;
    return report;
}

report cluster_start(cluster *cluster, worker *worker)
{
    begin_step(cluster, worker, 0);
    for (uint32_t index = 0; index < cluster->lp_count && !cluster->health.has_failed; index++) {
        lp_record *lp = &cluster->lps[index];
        const ls_lp_type *type = lp->group->type;
        cluster->running = (callback){{cluster, lp}, .index = index};
        if (type->init != NULL)
            type->init(lp_handle(cluster, lp), lp_own_state(lp));
        if (type->process != NULL && !cluster->health.has_failed)
            dispatcher_start_own(lp_handle(cluster, lp));
        if (cluster->simulation->settings.log_events)
            journal_after(cluster);
    }
    outbox_sign(cluster->mailbox.outbox,
                share_holding(cluster->simulation->layout.clusters,
                              cluster->simulation->mapping.workers, cluster->index));
    return end_step(cluster, 0, NO_REQUEST);
}

report cluster_take_over(cluster *cluster, worker *worker, uint64_t number)
{
    begin_step(cluster, worker, number);
    return end_step(cluster, number, NO_REQUEST);
}

static report take_turn(cluster *cluster, worker *worker, const step *step)
{
    begin_step(cluster, worker, step->number);
    worker->probe.step = step->number;
    request request = cluster->simulation->protocol->step(cluster, step);
    if (probe_on(&worker->probe)) {
        if (cluster->tracer != NULL)
            event_tracer_end_step(cluster);
        describe_load_now_and_then(cluster);
        memory_watch_now_and_then(cluster);
    }
    trace_mailing(cluster);
    report report = end_step(cluster, step->number, request);
    assert(cluster->health.is_halted ||
           !moment_before(report.earliest, step->gst)); /* so GST never falls */
    return report;
}

report cluster_step(cluster *cluster, worker *worker, const step *step)
{
    uint64_t longest_ns = cluster->simulation->longest_turn_ns;
    uint64_t began = longest_ns > 0 ? clock_wall() : 0;
    cluster->turn_ends_ns = began + longest_ns;
    report report = take_turn(cluster, worker, step);
    if (longest_ns > 0) {
        worker->gauge.turns++;
        worker->gauge.work_ns += clock_wall() - began;
    }
    return report;
}

void cluster_resume(cluster *cluster, worker *worker)
{
    mailbox *mailbox = &cluster->mailbox;
    assert(mailbox->inboxes->is_asynchronous);
    take_up(cluster, worker);
    async_mail_begin_turn(&mailbox->async, &mailbox->inboxes->async, cluster->index);
    cluster->simulation->protocol->resume(cluster);
    trace_mailing(cluster);
    end_traced_turn(cluster);
    async_mail_end_turn(&mailbox->async, &mailbox->inboxes->async, cluster->index,
                        worker->open_parcels);
}

static void note_delay(cluster *cluster, const lp_record *sender, double sent_at, uint32_t to,
                       const event *event)
{
    handler_slot *slot = cluster_handler_slot(cluster, sender, event->body->type);
    if (!handler_slot_note_delay(slot, event->time - sent_at))
        return;
    slot->totals.from = sender->id;
    slot->totals.to = mapping_member(&cluster->simulation->mapping, to, event->target);
}

static inline bool post(cluster *cluster, uint32_t to, const event *event)
{
    if (LIKELY(outbox_add(cluster->mailbox.outbox, cluster->worker->open_parcels, to, event,
                          event_moment(event))))
        return true;
    cluster_drop(cluster, event->body);
    return false;
}

NOINLINE void cluster_mail(cluster *cluster, uint32_t to, uint32_t target, double time,
                           uint32_t depth, uint32_t link, event_body *body)
{
    event event = sent_event(cluster, target, time, depth, link, body);
    if (post(cluster, to, &event) && probe_on(&cluster->worker->probe) &&
        cluster->running.event != NULL)
        note_delay(cluster, cluster->running.handle.record, cluster->running.now.time, to, &event);
}

void cluster_mail_later(cluster *cluster, uint32_t to, const event *event, double sent_at)
{
    if (post(cluster, to, event) && probe_on(&cluster->worker->probe))
        note_delay(cluster,
                   &cluster->lps[mapping_place(&cluster->simulation->mapping, event->sender).index],
                   sent_at, to, event);
}

void cluster_mail_note(cluster *cluster, uint32_t to, const event *note, moment due)
{
    if (!outbox_add(cluster->mailbox.outbox, cluster->worker->open_parcels, to, note, due))
        cluster_out_of_memory(cluster);
}

const parcel *cluster_collect_mail(cluster *cluster)
{
    probe *probe = &cluster->worker->probe;
    const parcel *parcels = mailbox_collect(&cluster->mailbox);
    if (parcels != NULL)
        probe_phase(probe, PHASE_MAIL);
    for (const parcel *parcel = parcels; parcel != NULL; parcel = parcel->next) {
        assert(parcel->destination == cluster->index && parcel->count > 0);
        probe_mail(probe, parcel->worker, (int64_t)parcel->count);
    }
    return parcels;
}

void cluster_held_back(const cluster *cluster, uint32_t link)
{
    const simulation *simulation = cluster->simulation;
    link_watch *watch =
        &simulation->link_watches[link_watch_index(simulation->network, link, cluster->index)];
    watch->held_back += watch->held_back < UINT32_MAX;
}

static double closing_time(const cluster *cluster, uint32_t index, double gst)
{
    const simulation *simulation = cluster->simulation;
    double time =
        simulation->protocol->reached != NULL ? simulation->protocol->reached(cluster) : 0;
    time = time < END_AT_LAST ? fmin(time, simulation_reach(simulation, INFINITY)) : 0;
    return fmax(gst, fmax(time, cluster->lps[index].time));
}

void cluster_finish(cluster *cluster, double end, bool is_interrupted)
{
    take_up(cluster, cluster->worker);
    cluster->is_finishing = true;
    cluster->deliver = refuse_delivery;
    for (uint32_t index = 0; index < cluster->lp_count && !cluster->health.has_failed; index++) {
        lp_record *lp = &cluster->lps[index];
        const ls_lp_type *type = lp->group->type;
        double time = is_interrupted ? closing_time(cluster, index, end) : end;
        cluster->running = (callback){{cluster, lp}, .now = {time, 0}, .index = index};
        if (type->finish != NULL)
            type->finish(lp_handle(cluster, lp), lp_own_state(lp));
        if (type->finish != NULL && cluster->simulation->settings.log_events)
            journal_after(cluster);
        observe_close_levels(cluster);
    }
}
