#include "probes/probe.h"

#include <stdlib.h>

#if LOCKSTEP_PROBES
#include "probes/tracepoints.h"
#define RECORDING() lttng_ust_tracepoint_enabled(lockstep, run_config)
#define TRACEPOINT(name, run, contents) lttng_ust_tracepoint(lockstep, name, run, contents)
#else
#define RECORDING() false
#define TRACEPOINT(name, run, contents) (void)(contents)
#endif

/* Counted even if the user left this tracepoint out, so that the reader notices the gap. */
#define EMIT(probe, name, contents)                                                                \
    do {                                                                                           \
        if (probe_on(probe)) {                                                                     \
            (probe)->emitted++;                                                                    \
            TRACEPOINT(name, (probe)->run.id, contents);                                           \
        }                                                                                          \
    } while (0)

bool probe_recording(void)
{
    return RECORDING();
}

probe_run probe_run_make(uint32_t id, bool processor_time)
{
    probe_run run = {
        .on = probe_recording(),
        .id = id,
        .clock = processor_time ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC,
    };
    if (run.on)
        run.clock_overhead = clock_overhead(run.clock);
    return run;
}

bool probe_init(probe *probe, const probe_run *run, uint32_t thread)
{
    *probe = (struct probe){.run = *run, .span = {.thread = thread, .worker = thread}};
    if (!run->on)
        return true;
    probe->spawn_costs = calloc(SPAWN_KIND_COUNT, sizeof *probe->spawn_costs);
    return probe->spawn_costs != NULL;
}

void probe_free(probe *probe)
{
    free(probe->spawn_costs);
}

void probe_run_config(probe *probe, const run_config_record *record)
{
    EMIT(probe, run_config, record);
}

void probe_lp_names(probe *probe, const lp_names_record *record)
{
    EMIT(probe, lp_names, record);
}

void probe_run_begin(probe *probe, uint32_t process)
{
    EMIT(probe, run_begin, process);
}

void probe_lp_load(probe *probe, const lp_load_record *record)
{
    EMIT(probe, lp_load, record);
}

void probe_run_end(probe *probe, run_end_record *record)
{
    record->trace_events += probe->emitted + 1;
    EMIT(probe, run_end, record);
}

uint64_t probe_change_phase(probe *probe, phase next)
{
    uint64_t now = clock_read(probe->run.clock);
    uint64_t lasted = now - probe->since;
    probe->span.phase_ns[probe->phase] += lasted;
    probe->since = now;
    probe->phase = next;
    return lasted;
}

static uint64_t less_clock_overhead(const probe *probe, uint64_t span)
{
    return span > probe->run.clock_overhead ? span - probe->run.clock_overhead : 0;
}

static void emit_spawn_costs(probe *probe, spawn_kind kind)
{
    spawn_costs_record record = {.thread = probe->span.thread,
                                 .kind = kind,
                                 .count = probe->spawn_count[kind],
                                 .cost_ns = probe->spawn_costs[kind]};
    if (record.count > 0)
        EMIT(probe, spawn_costs, &record);
    probe->spawn_count[kind] = 0;
}

void probe_record_spawn(probe *probe, spawn_kind kind)
{
    uint64_t cost = less_clock_overhead(probe, probe_change_phase(probe, PHASE_SPAWN));
    probe->spawn_costs[kind][probe->spawn_count[kind]++] = cost;
    if (probe->spawn_count[kind] == PROBE_BATCH) {
        probe_change_phase(probe, PHASE_TRACING);
        emit_spawn_costs(probe, kind);
        probe_change_phase(probe, PHASE_SPAWN);
    }
}

void probe_thread_begin(probe *probe, uint64_t run_start)
{
    if (!probe_on(probe))
        return;
    probe->phase = PHASE_SPAWN;
    probe->since = probe->run.clock == CLOCK_MONOTONIC ? run_start : clock_processor();
}

void probe_thread_end(probe *probe)
{
    if (!probe_on(probe))
        return;
    probe_change_phase(probe, PHASE_TRACING);
    for (spawn_kind kind = 0; kind < SPAWN_KIND_COUNT; kind++)
        emit_spawn_costs(probe, kind);
    probe_change_phase(probe, PHASE_OTHER);
    EMIT(probe, thread_end, &probe->span);
}

void probe_step(probe *probe, uint64_t step, double gst)
{
    step_record *span = &probe->span;
    probe_change_phase(probe, PHASE_TRACING);
    span->step = step;
    span->gst = gst;
    EMIT(probe, step, span);
    *span = (step_record){.thread = span->thread, .worker = span->worker, .step = step, .gst = gst};
}

probe_sampler probe_sampler_make(uint32_t cluster)
{
    return (probe_sampler){.gap = 1, .noise = cluster};
}

/* A handler during which the thread lost its CPU must not make its LP look hot. Processor time
 * would tell, but takes a system call, so it is read only this often and after a sample this long.
 */
enum {
    ANCHOR_NS = 200000
};

uint64_t probe_handler_begin(probe *probe)
{
    uint64_t now = clock_read(probe->run.clock);
    if (probe->run.clock != CLOCK_MONOTONIC || now - probe->anchor_wall < ANCHOR_NS)
        return now;
    probe->anchor_processor = clock_processor();
    probe->anchor_wall = clock_wall();
    return probe->anchor_wall;
}

static uint64_t time_on_processor(const probe *probe, uint64_t span)
{
    if (probe->run.clock != CLOCK_MONOTONIC || span < ANCHOR_NS)
        return span;
    uint64_t since_anchor = clock_processor() - probe->anchor_processor;
    return since_anchor < span ? since_anchor : span;
}

void probe_handler_end(probe *probe, uint64_t began, probe_sampler *sampler, probe_samples *lp)
{
    enum {
        SPACING = 100,  /* clock readings' worth of events between samples, which take two */
        ENGINE_NS = 20, /* what an event costs even if its handler does nothing */
    };
    uint64_t span = less_clock_overhead(probe, clock_read(probe->run.clock) - began);
    uint64_t cost = time_on_processor(probe, span);
    probe->span.handler_ns += cost * sampler->gap + (span - cost);
    lp->count++;
    lp->total_ns += cost;
    if (cost > lp->longest_ns)
        lp->longest_ns = cost;

    /* The gap is random, or it could fall in step with a periodic model. */
    sampler->typical_ns = (3 * sampler->typical_ns + cost) / 4;
    uint64_t mean_gap = SPACING * probe->run.clock_overhead / (sampler->typical_ns + ENGINE_NS);
    sampler->noise = sampler->noise * 1664525U + 1013904223U;
    sampler->gap = 1 + (uint32_t)((sampler->noise * (2 * mean_gap)) >> 32);
}
