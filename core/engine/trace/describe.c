#include "core/engine/trace/describe.h"

#include "core/engine/model/equipment.h"
#include <stdio.h>

#include "core/engine/trace/event_tracer.h"
#include "core/engine/trace/link_classes.h"
#include "probes/profile/symbols.h"
#include "probes/schema/released_protocols.h"

run_config_record config_record(const settings *settings, const layout *layout,
                                const network *network)
{
    return (run_config_record){
        .schema = TRACE_SCHEMA,
        .process = layout->process,
        .processes = layout->processes,
        .version = LOCKSTEP_VERSION,
        .model = network->model->name,
        .parameters = network->parameters,
        .backend = settings->backend->name,
        .protocol = settings->protocol->name,
        .pool = settings_pool_name(settings),
        .mapping = settings->mapping->name,
        .wait = settings->wait->name,
        .cpu_set = layout->cpu_set_text,
        .cpus = layout->cpus,
        .workers = layout->workers,
        .threads = layout->threads,
        .threshold = settings->threshold,
        .clusters = layout->clusters,
        .lps = network->lp_count,
        .seed = settings->seed,
        .end = settings->end,
        .warmup = settings->warmup,
        .grain_ns = settings->grain_ns,
        .calibration = settings->calibration,
        .processor_time = layout_is_crowded(layout),
    };
}

static void describe_links(const network *network, probe *probe)
{
    uint64_t from[PROBE_BATCH];
    uint64_t to[PROBE_BATCH];
    uint64_t lookaheads[PROBE_BATCH];
    pairs_record batch = {0, from, to, lookaheads};
    for (uint32_t link = 0; link < network->link_count; link++) {
        from[batch.count] = network->links[link].from;
        to[batch.count] = network->links[link].to;
        lookaheads[batch.count] = bits_of_real(network->links[link].lookahead);
        if (++batch.count == PROBE_BATCH || link + 1 == network->link_count) {
            emit_links(&probe->emitter, &batch);
            batch.count = 0;
        }
    }
}

protocol_description describe_protocol(const settings *settings, const layout *layout)
{
    const protocol *protocol = settings_protocol(settings);
    protocol_description made = {
        .traits = {protocol->title, layout->is_asynchronous, protocol->traits.is_optimistic,
                   protocol->traits.mails_within_clusters, protocol->traits.has_channels}};
    for (const protocol_counter_record *row = protocol->counters; row != NULL && row->name != NULL;
         row++) {
        assert(row->slot < PROTOCOL_COUNTS && !protocol_has_counter(&made, row->slot));
        made.counters[made.counter_count++] = *row;
    }
    for (const option *const *row = protocol->options; row != NULL && *row != NULL; row++) {
        protocol_setting value = protocol_option_get(settings, *row);
        made.options[made.option_count++] = (protocol_option_record){
            (*row)->name + strlen("--"), value.choice != NULL ? value.choice->name : "",
            value.number, (*row)->kind == OPTION_COUNT};
    }
    return made;
}

static void emit_protocol(emitter *emitter, const protocol_description *protocol)
{
    emit_protocol_traits(emitter, &protocol->traits);
    for (size_t i = 0; i < protocol->counter_count; i++)
        emit_protocol_counter(emitter, &protocol->counters[i]);
    for (size_t i = 0; i < protocol->option_count; i++)
        emit_protocol_option(emitter, &protocol->options[i]);
    protocol_config_record config = released_config_of(protocol);
    if (protocol_has_figures(protocol))
        emit_protocol_config(emitter, &config);
}

static void describe_names(const network *network, emitter *emitter)
{
    const handler_names *names = &network->names;
    for (uint32_t index = 0; index < names->lp_type_count; index++) {
        lp_name name;
        snprintf(name.text, sizeof name.text, "%s", names->lp_types[index]);
        emit_lp_type(emitter, &(lp_type_record){index, name.text});
    }
    for (size_t i = 0; i < names->event_count; i++) {
        const event_name *event = &names->events[i];
        emit_event_name(emitter,
                        &(event_name_record){event->lp_type, event->event_type, event->name});
    }
    for (size_t i = 0; i < network->group_count; i++) {
        const lp_group *group = &network->groups[i];
        emit_lp_names(emitter,
                      &(lp_names_record){group->first, group->count, group->numbered, group->name,
                                         group->type_index, group->first_number});
    }
}

static void describe_sizes(cluster *cluster)
{
    uint64_t lp[PROBE_BATCH];
    uint64_t bytes[PROBE_BATCH];
    uint64_t unannounced[PROBE_BATCH];
    lp_sizes_record batch = {0, lp, bytes, unannounced};
    for (uint32_t index = 0; index < cluster->lp_count; index++) {
        const lp_group *group = cluster->lps[index].group;
        const timer_list *timers =
            cluster->timers.of_lp != NULL ? &cluster->timers.of_lp[index] : &(timer_list){0};
        uint64_t own = group->type->state_size + lp_memory_bytes(cluster, index);
        uint64_t engines = group->bytes - group->statistics_offset +
                           (timers->count - timers->over) * sizeof *timers->entries;
        lp[batch.count] = cluster->lps[index].id;
        bytes[batch.count] = engines + own;
        unannounced[batch.count] = engines + (group->announces ? group->exempt_bytes : own);
        if (++batch.count == PROBE_BATCH || index + 1 == cluster->lp_count) {
            emit_lp_sizes(&cluster->worker->probe.emitter, &batch);
            batch.count = 0;
        }
    }
}

void describe_run(simulation *simulation)
{
    const layout *layout = &simulation->layout;
    const network *network = simulation->network;
    probe *probe = &simulation->workers[0].probe;
    if (!probe_on(probe))
        return;
    run_config_record config = config_record(&simulation->settings, layout, network);
    config.pool_opaque = simulation->pool.strategy->is_opaque;
    emit_run_config(&probe->emitter, &config);
    run_detail_record detail = {
        .any_lookahead = network->any_lookahead,
        .mean_grain_ns = simulation->mean_grain_ns,
        .block_lookahead =
            fmin(network->notice,
                 lookahead_between_blocks(network, layout->workers < layout->cpus ? layout->workers
                                                                                  : layout->cpus)),
        .may_stop = network->notice < INFINITY,
        .notice = network->notice,
        .is_hosted = network->is_hosted};
    for (size_t i = 0; i < network->group_count; i++) {
        detail.state_bytes += network->groups[i].count * network->groups[i].bytes;
        detail.has_facilities |= group_facility_count(&network->groups[i]) > 0;
        detail.has_processes |= group_has_processes(&network->groups[i]);
    }
    probe_run_detail(probe, &detail);
    if (!isinf(layout->cpu_quota))
        emit_cpu_quota(&probe->emitter, &(cpu_quota_record){layout->cpu_quota});
    protocol_description protocol = describe_protocol(&simulation->settings, layout);
    emit_protocol(&probe->emitter, &protocol);
    if (layout->process == 0 && probe->level > LEVEL_STEP)
        describe_links(network, probe);
    if (layout->process == 0)
        describe_names(network, &probe->emitter);
    for (uint32_t index = simulation->local.first;
         probe->level == LEVEL_EVENT && index < simulation->local.end; index++)
        describe_sizes(&simulation->clusters[index]);
}

void describe_load(cluster *cluster)
{
    probe *probe = &cluster->worker->probe;
    if (!probe_on(probe))
        return;
    uint64_t lp[PROBE_BATCH];
    uint64_t events[PROBE_BATCH];
    uint64_t samples[PROBE_BATCH];
    uint64_t sampled_ns[PROBE_BATCH];
    uint64_t longest_ns[PROBE_BATCH];
    lp_load_record batch = {cluster->index, 0, lp, events, samples, sampled_ns, longest_ns};
    for (uint32_t index = 0; index < cluster->lp_count; index++) {
        lp[batch.count] = cluster->lps[index].id;
        events[batch.count] =
            lp_event_count(&cluster->lps[index], cluster->sampler.of_lp[index].lp_events);
        samples[batch.count] = cluster->sampler.of_lp[index].count;
        sampled_ns[batch.count] = cluster->sampler.of_lp[index].total_ns;
        longest_ns[batch.count] = cluster->sampler.of_lp[index].longest_ns;
        if (++batch.count == PROBE_BATCH || index + 1 == cluster->lp_count) {
            emit_lp_load(&probe->emitter, &batch);
            batch.count = 0;
        }
    }
    if (probe->level == LEVEL_EVENT)
        describe_sizes(cluster);
    if (cluster->tracer != NULL)
        event_tracer_emit_traffic(cluster);
    if (cluster->simulation->protocol->describe != NULL)
        cluster->simulation->protocol->describe(cluster);
}

/* An LP's totals take about 25 ns to emit, so this interval keeps them under 1 % of a run. */
void describe_load_now_and_then(cluster *cluster)
{
    const simulation *simulation = cluster->simulation;
    probe *probe = &cluster->worker->probe;
    uint64_t interval_ns = 250000000 + 2500 * (uint64_t)simulation->network->lp_count;
    /* The phase's start is recent enough, and is free. */
    uint64_t now = probe->run->clock == CLOCK_MONOTONIC ? probe->since : clock_wall();
    if (now - simulation->started_ns < cluster->sampler.traced_ns + interval_ns)
        return;
    cluster->sampler.traced_ns = now - simulation->started_ns;
    probe_phase(probe, PHASE_TRACING);
    describe_load(cluster);
    probe_phase(probe, PHASE_WORK);
}

bool describe_threads(simulation *simulation)
{
    symbols *symbols = simulation->probes.profile_signal != 0 ? symbols_open() : NULL;
    bool is_whole = true;
    for (uint32_t index = 0; simulation->probes.on && index < simulation->worker_count; index++) {
        probe *probe = &simulation->workers[index].probe;
        probe_emit_totals(probe);
        if (probe->stacks != NULL)
            is_whole &= symbols != NULL && symbols_emit_stacks(symbols, probe->stacks,
                                                               probe->span.thread, &probe->emitter);
    }
    symbols_close(symbols);
    return is_whole;
}

run_end_record closing_record(const outcome *outcome)
{
    return (run_end_record){
        .stop_reason = stop_reason_name(outcome->stop),
        .events = outcome->events,
        .steps = outcome->steps,
        .digest = outcome->digest,
        .wall_ns = outcome->wall_ns,
        .setup_ns = outcome->setup_ns,
        .peak_rss_bytes = outcome->peak_rss_bytes,
        .build_ns = outcome->build_ns,
        .mapping_ns = outcome->mapping_ns,
    };
}

void describe_outcome(simulation *simulation, const outcome *outcome)
{
    emitter *emitter = &simulation->workers[0].probe.emitter;
    if (emitter_on(emitter) && simulation->layout.process == 0 && outcome->stop != STOP_FAILED)
        emit_link_classes(simulation->network, migrator_last_spread(simulation), outcome, emitter);
    run_end_record end = closing_record(outcome);
    end.process = simulation->layout.process;
    for (uint32_t index = 1; index < simulation->worker_count; index++)
        end.trace_events += simulation->workers[index].probe.emitter.emitted;
    probe_run_end(&simulation->workers[0].probe, &end);
}
