#include "analysis/read/fields.h"

#define TYPE_OF(member)                                                                            \
    _Generic((trace_event){0}.member, uint32_t: FIELD_U32, uint64_t: FIELD_U64, int64_t: FIELD_I64, double: FIELD_REAL, const char *: FIELD_STRING, const uint64_t *: FIELD_SEQUENCE)

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are member names */
// clang-format off
#define NAMED(name, member) {name, TYPE_OF(member), offsetof(trace_event, member)}
#define FIELD(record, name) NAMED(#name, record.name)
#define RUN NAMED("run", run)
/* NOLINTEND(bugprone-macro-parentheses) */

static const field run_config_fields[] = {
    RUN,
    FIELD(config, schema), FIELD(config, process), FIELD(config, processes),
    FIELD(config, version), FIELD(config, model), FIELD(config, parameters),
    FIELD(config, backend), FIELD(config, protocol), FIELD(config, pool),
    FIELD(config, mapping), FIELD(config, wait), FIELD(config, cpu_set),
    FIELD(config, cpus), FIELD(config, workers), FIELD(config, threads),
    FIELD(config, threshold), FIELD(config, clusters), FIELD(config, lps),
    FIELD(config, seed), FIELD(config, end), FIELD(config, warmup),
    FIELD(config, grain_ns), FIELD(config, calibration),
    FIELD(config, processor_time), FIELD(config, pool_opaque),
    {0},
};

static const field lp_names_fields[] = {
    RUN, FIELD(names, first), FIELD(names, count), FIELD(names, numbered), FIELD(names, name), {0},
};

static const field run_begin_fields[] = {RUN, NAMED("process", process), {0}};

static const field span_fields[] = {
    RUN,
    FIELD(step, thread), FIELD(step, worker), FIELD(step, step), FIELD(step, gst),
    NAMED("work_ns", step.phase_ns[PHASE_WORK]),
    NAMED("mail_ns", step.phase_ns[PHASE_MAIL]),
    NAMED("barrier_ns", step.phase_ns[PHASE_BARRIER]),
    NAMED("spawn_ns", step.phase_ns[PHASE_SPAWN]),
    NAMED("tracing_ns", step.phase_ns[PHASE_TRACING]),
    NAMED("other_ns", step.phase_ns[PHASE_OTHER]),
    FIELD(step, handler_ns), FIELD(step, events), FIELD(step, mail),
    FIELD(step, pool_allocations), FIELD(step, pool_misses), FIELD(step, pool_bytes),
    {0},
};

static const field spawn_costs_fields[] = {
    RUN, FIELD(spawns, thread), FIELD(spawns, kind), FIELD(spawns, cost_ns), {0},
};

static const field lp_load_fields[] = {
    RUN,
    FIELD(load, cluster), FIELD(load, lp), FIELD(load, events),
    FIELD(load, samples), FIELD(load, sampled_ns), FIELD(load, longest_ns),
    {0},
};

static const field run_end_fields[] = {
    RUN,
    FIELD(end, process), FIELD(end, stop_reason), FIELD(end, events), FIELD(end, steps),
    FIELD(end, digest), FIELD(end, wall_ns), FIELD(end, setup_ns), FIELD(end, peak_rss_bytes),
    FIELD(end, trace_events),
    {0},
};

static const field run_detail_fields[] = {
    RUN,
    FIELD(detail, level), FIELD(detail, from), FIELD(detail, to), FIELD(detail, any_lookahead),
    FIELD(detail, state_bytes), FIELD(detail, mean_grain_ns),
    FIELD(detail, event_overhead_ps), FIELD(detail, clock_overhead_ns),
    FIELD(detail, counters), FIELD(detail, counter_problems),
    {0},
};

static const field thread_usage_fields[] = {
    RUN,
    FIELD(usage, thread), FIELD(usage, minor_faults), FIELD(usage, major_faults),
    FIELD(usage, voluntary_switches), FIELD(usage, involuntary_switches),
    FIELD(usage, queued_ns), FIELD(usage, pool_miss_ns),
    {0},
};

static const field pool_watch_fields[] = {
    RUN,
    FIELD(watch, timed_hits), FIELD(watch, hits_ns), FIELD(watch, timed_misses),
    FIELD(watch, misses_ns), FIELD(watch, timed_frees), FIELD(watch, frees_ns),
    FIELD(watch, frees), FIELD(watch, remote_frees), FIELD(watch, lock_waits),
    FIELD(watch, lock_wait_ns), FIELD(watch, peak_in_use),
    {0},
};

static const field pairs_fields[] = {RUN, FIELD(pairs, from), FIELD(pairs, to), FIELD(pairs, values), {0}};

static const field words_fields[] = {RUN, FIELD(words, thread), FIELD(words, step), FIELD(words, words), {0}};

static const field protocol_config_fields[] = {
    RUN,
    FIELD(protocol, asynchronous), FIELD(protocol, optimistic), FIELD(protocol, save_every),
    FIELD(protocol, cancellation), FIELD(protocol, optimism),
    {0},
};

static const field protocol_span_fields[] = {
    RUN,
    FIELD(counted, worker),
    NAMED("null_messages", counted.counts[NULL_MESSAGES]),
    NAMED("recoveries", counted.counts[RECOVERIES]),
    NAMED("rollbacks", counted.counts[ROLLBACKS]),
    NAMED("undone_events", counted.counts[UNDONE_EVENTS]),
    NAMED("cancelled_events", counted.counts[CANCELLED_EVENTS]),
    NAMED("anti_messages", counted.counts[ANTI_MESSAGES]),
    NAMED("lazy_hits", counted.counts[LAZY_HITS]),
    NAMED("coasted_events", counted.counts[COASTED_EVENTS]),
    NAMED("saved_states", counted.counts[SAVED_STATES]),
    NAMED("saved_bytes", counted.counts[SAVED_BYTES]),
    NAMED("saving_ns", counted.counts[SAVING_NS]),
    NAMED("fossil_ns", counted.counts[FOSSIL_NS]),
    NAMED("rollback_ns", counted.counts[ROLLBACK_NS]),
    FIELD(counted, samples), FIELD(counted, lag_sum), FIELD(counted, lag_max),
    FIELD(counted, window_sum),
    {0},
};

static const field channels_fields[] = {
    RUN,
    FIELD(channels, cluster), FIELD(channels, source), FIELD(channels, from), FIELD(channels, to),
    FIELD(channels, null_messages), FIELD(channels, blocked_ns),
    {0},
};

static const field cpu_quota_fields[] = {RUN, NAMED("cpus", cpu_quota), {0}};

static const field unknown_fields[] = {RUN, {0}};
// clang-format on

const event_layout event_layouts[] = {
    [TRACE_RUN_CONFIG] = {"run_config", run_config_fields, 0},
    [TRACE_LP_NAMES] = {"lp_names", lp_names_fields, 0},
    [TRACE_RUN_BEGIN] = {"run_begin", run_begin_fields, 0},
    [TRACE_STEP] = {"step", span_fields, 0},
    [TRACE_THREAD_END] = {"thread_end", span_fields, 0},
    [TRACE_SPAWN_COSTS] = {"spawn_costs", spawn_costs_fields, offsetof(trace_event, spawns.count)},
    [TRACE_LP_LOAD] = {"lp_load", lp_load_fields, offsetof(trace_event, load.count)},
    [TRACE_RUN_END] = {"run_end", run_end_fields, 0},
    [TRACE_RUN_DETAIL] = {"run_detail", run_detail_fields, 0},
    [TRACE_THREAD_USAGE] = {"thread_usage", thread_usage_fields, 0},
    [TRACE_COUNTERS] = {"counters", words_fields, offsetof(trace_event, words.count)},
    [TRACE_LINKS] = {"links", pairs_fields, offsetof(trace_event, pairs.count)},
    [TRACE_TRAFFIC] = {"traffic", pairs_fields, offsetof(trace_event, pairs.count)},
    [TRACE_LP_STINTS] = {"lp_stints", words_fields, offsetof(trace_event, words.count)},
    [TRACE_EVENT_BATCH] = {"event_batch", words_fields, offsetof(trace_event, words.count)},
    [TRACE_POOL_WATCH] = {"pool_watch", pool_watch_fields, 0},
    [TRACE_PROTOCOL_CONFIG] = {"protocol_config", protocol_config_fields, 0},
    [TRACE_PROTOCOL_SPAN] = {"protocol_span", protocol_span_fields, 0},
    [TRACE_CHANNELS] = {"channels", channels_fields, offsetof(trace_event, channels.count)},
    [TRACE_ROLLBACKS] = {"rollbacks", pairs_fields, offsetof(trace_event, pairs.count)},
    [TRACE_CPU_QUOTA] = {"cpu_quota", cpu_quota_fields, 0},
    [TRACE_UNKNOWN] = {"", unknown_fields, 0},
};
