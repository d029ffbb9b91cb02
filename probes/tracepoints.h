/* The LTTng-UST provider. Only probes/ includes it; LTTng reads it several times over. */
// clang-format off
#undef LTTNG_UST_TRACEPOINT_PROVIDER
#define LTTNG_UST_TRACEPOINT_PROVIDER lockstep

#undef LTTNG_UST_TRACEPOINT_INCLUDE
#define LTTNG_UST_TRACEPOINT_INCLUDE "probes/tracepoints.h"

#if !defined(LOCKSTEP_TRACEPOINTS_H) || defined(LTTNG_UST_TRACEPOINT_HEADER_MULTI_READ)
#define LOCKSTEP_TRACEPOINTS_H

#include <lttng/tracepoint.h>

#include "probes/records.h"
#include "probes/schema.h"

LTTNG_UST_TRACEPOINT_EVENT(lockstep, run_config,
    LTTNG_UST_TP_ARGS(uint32_t, run, const run_config_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint32_t, schema, record->schema)
        lttng_ust_field_integer(uint32_t, process, record->process)
        lttng_ust_field_integer(uint32_t, processes, record->processes)
        lttng_ust_field_string(version, record->version)
        lttng_ust_field_string(model, record->model)
        lttng_ust_field_string(parameters, record->parameters)
        lttng_ust_field_string(backend, record->backend)
        lttng_ust_field_string(protocol, record->protocol)
        lttng_ust_field_string(pool, record->pool)
        lttng_ust_field_string(mapping, record->mapping)
        lttng_ust_field_string(wait, record->wait)
        lttng_ust_field_string(cpu_set, record->cpu_set)
        lttng_ust_field_integer(uint32_t, cpus, record->cpus)
        lttng_ust_field_integer(uint32_t, workers, record->workers)
        lttng_ust_field_integer(uint32_t, threads, record->threads)
        lttng_ust_field_integer(uint32_t, threshold, record->threshold)
        lttng_ust_field_integer(uint32_t, clusters, record->clusters)
        lttng_ust_field_integer(uint32_t, lps, record->lps)
        lttng_ust_field_integer(uint64_t, seed, record->seed)
        lttng_ust_field_float(double, end, record->end)
        lttng_ust_field_float(double, warmup, record->warmup)
        lttng_ust_field_integer(uint64_t, grain_ns, record->grain_ns)
        lttng_ust_field_integer(uint64_t, calibration, record->calibration)
        lttng_ust_field_integer(uint32_t, processor_time, record->processor_time)
        lttng_ust_field_integer(uint32_t, pool_opaque, record->pool_opaque)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, lp_names,
    LTTNG_UST_TP_ARGS(uint32_t, run, const lp_names_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint32_t, first, record->first)
        lttng_ust_field_integer(uint32_t, count, record->count)
        lttng_ust_field_integer(uint32_t, numbered, record->numbered)
        lttng_ust_field_string(name, record->name)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, run_begin,
    LTTNG_UST_TP_ARGS(uint32_t, run, uint32_t, process),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint32_t, process, process)))

LTTNG_UST_TRACEPOINT_EVENT_CLASS(lockstep, span,
    LTTNG_UST_TP_ARGS(uint32_t, run, const step_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint16_t, thread, record->thread)
        lttng_ust_field_integer(uint16_t, worker, record->worker)
        lttng_ust_field_integer(uint64_t, step, record->step)
        lttng_ust_field_float(double, gst, record->gst)
        lttng_ust_field_integer(uint64_t, work_ns, record->phase_ns[PHASE_WORK])
        lttng_ust_field_integer(uint64_t, handler_ns, record->handler_ns)
        lttng_ust_field_integer(uint64_t, mail_ns, record->phase_ns[PHASE_MAIL])
        lttng_ust_field_integer(uint64_t, barrier_ns, record->phase_ns[PHASE_BARRIER])
        lttng_ust_field_integer(uint64_t, spawn_ns, record->phase_ns[PHASE_SPAWN])
        lttng_ust_field_integer(uint64_t, tracing_ns, record->phase_ns[PHASE_TRACING])
        lttng_ust_field_integer(uint64_t, other_ns, record->phase_ns[PHASE_OTHER])
        lttng_ust_field_integer(uint32_t, events, record->events)
        lttng_ust_field_integer(uint32_t, mail, record->mail)
        lttng_ust_field_integer(uint32_t, pool_allocations, record->pool_allocations)
        lttng_ust_field_integer(uint32_t, pool_misses, record->pool_misses)
        lttng_ust_field_integer(int64_t, pool_bytes, record->pool_bytes)))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, span, lockstep, step,
    LTTNG_UST_TP_ARGS(uint32_t, run, const step_record *, record))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, span, lockstep, thread_end,
    LTTNG_UST_TP_ARGS(uint32_t, run, const step_record *, record))

LTTNG_UST_TRACEPOINT_ENUM(lockstep, spawn_kind,
    LTTNG_UST_TP_ENUM_VALUES(
        lttng_ust_field_enum_value("thread", SPAWN_THREAD)
        lttng_ust_field_enum_value("task", SPAWN_TASK)
        lttng_ust_field_enum_value("steal", SPAWN_STEAL)
        lttng_ust_field_enum_value("switch", SPAWN_SWITCH)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, spawn_costs,
    LTTNG_UST_TP_ARGS(uint32_t, run, const spawn_costs_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint16_t, thread, record->thread)
        lttng_ust_field_enum(lockstep, spawn_kind, uint8_t, kind, record->kind)
        lttng_ust_field_sequence(uint64_t, cost_ns, record->cost_ns, uint32_t, record->count)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, lp_load,
    LTTNG_UST_TP_ARGS(uint32_t, run, const lp_load_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint32_t, cluster, record->cluster)
        lttng_ust_field_sequence(uint64_t, lp, record->lp, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, events, record->events, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, samples, record->samples, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, sampled_ns, record->sampled_ns, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, longest_ns, record->longest_ns, uint32_t, record->count)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, run_end,
    LTTNG_UST_TP_ARGS(uint32_t, run, const run_end_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint32_t, process, record->process)
        lttng_ust_field_string(stop_reason, record->stop_reason)
        lttng_ust_field_integer(uint64_t, events, record->events)
        lttng_ust_field_integer(uint64_t, steps, record->steps)
        lttng_ust_field_integer_hex(uint64_t, digest, record->digest)
        lttng_ust_field_integer(uint64_t, wall_ns, record->wall_ns)
        lttng_ust_field_integer(uint64_t, setup_ns, record->setup_ns)
        lttng_ust_field_integer(uint64_t, peak_rss_bytes, record->peak_rss_bytes)
        lttng_ust_field_integer(uint64_t, trace_events, record->trace_events)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, run_detail,
    LTTNG_UST_TP_ARGS(uint32_t, run, const run_detail_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint32_t, level, record->level)
        lttng_ust_field_float(double, from, record->from)
        lttng_ust_field_float(double, to, record->to)
        lttng_ust_field_float(double, any_lookahead, record->any_lookahead)
        lttng_ust_field_integer(uint64_t, state_bytes, record->state_bytes)
        lttng_ust_field_integer(uint64_t, mean_grain_ns, record->mean_grain_ns)
        lttng_ust_field_integer(uint64_t, event_overhead_ps, record->event_overhead_ps)
        lttng_ust_field_integer(uint64_t, clock_overhead_ns, record->clock_overhead_ns)
        lttng_ust_field_string(counters, record->counters)
        lttng_ust_field_string(counter_problems, record->counter_problems)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, cpu_quota,
    LTTNG_UST_TP_ARGS(uint32_t, run, double, cpus),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_float(double, cpus, cpus)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, thread_usage,
    LTTNG_UST_TP_ARGS(uint32_t, run, const thread_usage_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint16_t, thread, record->thread)
        lttng_ust_field_integer(uint64_t, minor_faults, record->minor_faults)
        lttng_ust_field_integer(uint64_t, major_faults, record->major_faults)
        lttng_ust_field_integer(uint64_t, voluntary_switches, record->voluntary_switches)
        lttng_ust_field_integer(uint64_t, involuntary_switches, record->involuntary_switches)
        lttng_ust_field_integer(uint64_t, queued_ns, record->queued_ns)
        lttng_ust_field_integer(uint64_t, pool_miss_ns, record->pool_miss_ns)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, pool_watch,
    LTTNG_UST_TP_ARGS(uint32_t, run, const pool_watch_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint64_t, timed_hits, record->timed_hits)
        lttng_ust_field_integer(uint64_t, hits_ns, record->hits_ns)
        lttng_ust_field_integer(uint64_t, timed_misses, record->timed_misses)
        lttng_ust_field_integer(uint64_t, misses_ns, record->misses_ns)
        lttng_ust_field_integer(uint64_t, timed_frees, record->timed_frees)
        lttng_ust_field_integer(uint64_t, frees_ns, record->frees_ns)
        lttng_ust_field_integer(uint64_t, frees, record->frees)
        lttng_ust_field_integer(uint64_t, remote_frees, record->remote_frees)
        lttng_ust_field_integer(uint64_t, lock_waits, record->lock_waits)
        lttng_ust_field_integer(uint64_t, lock_wait_ns, record->lock_wait_ns)
        lttng_ust_field_integer(uint64_t, peak_in_use, record->peak_in_use)))

LTTNG_UST_TRACEPOINT_EVENT_CLASS(lockstep, words,
    LTTNG_UST_TP_ARGS(uint32_t, run, const words_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint16_t, thread, record->thread)
        lttng_ust_field_integer(uint64_t, step, record->step)
        lttng_ust_field_sequence_hex(uint64_t, words, record->words, uint32_t, record->count)))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, words, lockstep, counters,
    LTTNG_UST_TP_ARGS(uint32_t, run, const words_record *, record))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, words, lockstep, lp_stints,
    LTTNG_UST_TP_ARGS(uint32_t, run, const words_record *, record))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, words, lockstep, event_batch,
    LTTNG_UST_TP_ARGS(uint32_t, run, const words_record *, record))

LTTNG_UST_TRACEPOINT_EVENT_CLASS(lockstep, pairs,
    LTTNG_UST_TP_ARGS(uint32_t, run, const pairs_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_sequence(uint64_t, from, record->from, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, to, record->to, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, values, record->values, uint32_t, record->count)))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, pairs, lockstep, links,
    LTTNG_UST_TP_ARGS(uint32_t, run, const pairs_record *, record))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, pairs, lockstep, traffic,
    LTTNG_UST_TP_ARGS(uint32_t, run, const pairs_record *, record))

LTTNG_UST_TRACEPOINT_EVENT_INSTANCE(lockstep, pairs, lockstep, rollbacks,
    LTTNG_UST_TP_ARGS(uint32_t, run, const pairs_record *, record))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, protocol_config,
    LTTNG_UST_TP_ARGS(uint32_t, run, const protocol_config_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint32_t, asynchronous, record->asynchronous)
        lttng_ust_field_integer(uint32_t, optimistic, record->optimistic)
        lttng_ust_field_integer(uint32_t, save_every, record->save_every)
        lttng_ust_field_string(cancellation, record->cancellation)
        lttng_ust_field_float(double, optimism, record->optimism)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, protocol_span,
    LTTNG_UST_TP_ARGS(uint32_t, run, const protocol_span_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint16_t, worker, record->worker)
        lttng_ust_field_integer(uint64_t, null_messages, record->counts[NULL_MESSAGES])
        lttng_ust_field_integer(uint64_t, recoveries, record->counts[RECOVERIES])
        lttng_ust_field_integer(uint64_t, rollbacks, record->counts[ROLLBACKS])
        lttng_ust_field_integer(uint64_t, undone_events, record->counts[UNDONE_EVENTS])
        lttng_ust_field_integer(uint64_t, cancelled_events, record->counts[CANCELLED_EVENTS])
        lttng_ust_field_integer(uint64_t, anti_messages, record->counts[ANTI_MESSAGES])
        lttng_ust_field_integer(uint64_t, lazy_hits, record->counts[LAZY_HITS])
        lttng_ust_field_integer(uint64_t, coasted_events, record->counts[COASTED_EVENTS])
        lttng_ust_field_integer(uint64_t, saved_states, record->counts[SAVED_STATES])
        lttng_ust_field_integer(uint64_t, saved_bytes, record->counts[SAVED_BYTES])
        lttng_ust_field_integer(uint64_t, saving_ns, record->counts[SAVING_NS])
        lttng_ust_field_integer(uint64_t, fossil_ns, record->counts[FOSSIL_NS])
        lttng_ust_field_integer(uint64_t, rollback_ns, record->counts[ROLLBACK_NS])
        lttng_ust_field_integer(uint64_t, samples, record->samples)
        lttng_ust_field_float(double, lag_sum, record->lag_sum)
        lttng_ust_field_float(double, lag_max, record->lag_max)
        lttng_ust_field_float(double, window_sum, record->window_sum)))

LTTNG_UST_TRACEPOINT_EVENT(lockstep, channels,
    LTTNG_UST_TP_ARGS(uint32_t, run, const channels_record *, record),
    LTTNG_UST_TP_FIELDS(
        lttng_ust_field_integer_hex(uint32_t, run, run)
        lttng_ust_field_integer(uint32_t, cluster, record->cluster)
        lttng_ust_field_sequence(uint64_t, source, record->source, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, from, record->from, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, to, record->to, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, null_messages, record->null_messages, uint32_t, record->count)
        lttng_ust_field_sequence(uint64_t, blocked_ns, record->blocked_ns, uint32_t, record->count)))

/* NOTICE is the level step, INFO adds lp, and DEBUG adds event. */
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, run_config, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, run_detail, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, cpu_quota, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, lp_names, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, run_begin, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, step, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, thread_end, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, spawn_costs, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, counters, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, thread_usage, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, pool_watch, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, lp_load, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, protocol_config, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, protocol_span, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, channels, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, rollbacks, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, run_end, LTTNG_UST_TRACEPOINT_LOGLEVEL_NOTICE)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, links, LTTNG_UST_TRACEPOINT_LOGLEVEL_INFO)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, traffic, LTTNG_UST_TRACEPOINT_LOGLEVEL_INFO)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, lp_stints, LTTNG_UST_TRACEPOINT_LOGLEVEL_INFO)
LTTNG_UST_TRACEPOINT_LOGLEVEL(lockstep, event_batch, LTTNG_UST_TRACEPOINT_LOGLEVEL_DEBUG)

#endif

#include <lttng/tracepoint-event.h>
// clang-format on
