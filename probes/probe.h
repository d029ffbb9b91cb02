/* What the engine and the backends call to be traced.
 *
 * Each thread has one probe. It adds time and counts up in plain memory and emits them in batches,
 * because one tracepoint costs as much as several simulated events. Whether a run is traced is
 * decided once, when it starts; if not, a probe costs one predictable branch. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "probes/clock.h"
#include "probes/records.h"
#include "probes/schema.h"

enum {
    /* Keeps every event under 16 KiB, the smallest sub-buffer that LTTng makes by default. */
    PROBE_BATCH = 256
};

/* What all the probes of one run share. Constant while it runs. */
typedef struct probe_run {
    bool on;
    uint32_t id;
    clockid_t clock;
    uint64_t clock_overhead;
} probe_run;

typedef struct probe {
    probe_run run;
    phase phase;
    uint64_t since;
    uint64_t emitted;
    uint64_t anchor_wall; /* the two clocks, read together not long before a timed handler */
    uint64_t anchor_processor;
    step_record span; /* callers add their counts to it directly */
    uint32_t spawn_count[SPAWN_KIND_COUNT];
    uint64_t (*spawn_costs)[PROBE_BATCH];
} probe;

/* Decides which events of one cluster are timed, so that timing costs about 2 % at any grain. */
typedef struct probe_sampler {
    uint32_t gap; /* events that the next sample stands for */
    uint32_t noise;
    uint64_t typical_ns;
} probe_sampler;

/* The timed events of one LP. */
typedef struct probe_samples {
    uint64_t count;
    uint64_t total_ns;
    uint64_t longest_ns;
} probe_samples;

static inline bool probe_on(const probe *probe)
{
    return LOCKSTEP_PROBES && __builtin_expect(probe->run.on, 0);
}

/* Whether a recording wants this process's events now. */
bool probe_recording(void);

/* With `processor_time`, spans leave out the time for which a thread was descheduled. */
probe_run probe_run_make(uint32_t id, bool processor_time);

/* False if out of memory. */
bool probe_init(probe *probe, const probe_run *run, uint32_t thread);
void probe_free(probe *probe);

void probe_run_config(probe *probe, const run_config_record *record);
void probe_lp_names(probe *probe, const lp_names_record *record);
void probe_run_begin(probe *probe, uint32_t process);
void probe_lp_load(probe *probe, const lp_load_record *record);
/* `record->trace_events` counts the other threads' events; this adds the probe's own. */
void probe_run_end(probe *probe, run_end_record *record);

/* Both are called by the thread itself. Its time from `run_start`, on the wall clock, is spawn. */
void probe_thread_begin(probe *probe, uint64_t run_start);
void probe_thread_end(probe *probe);

/* Emits the span so far as part of step `step`, and starts the next one. */
void probe_step(probe *probe, uint64_t step, double gst);

/* Returns how long the phase that ends had lasted. */
uint64_t probe_change_phase(probe *probe, phase next);
void probe_record_spawn(probe *probe, spawn_kind kind);

static inline void probe_phase(probe *probe, phase next)
{
    if (probe_on(probe))
        probe_change_phase(probe, next);
}

static inline void probe_barrier_wait(probe *probe)
{
    probe_phase(probe, PHASE_BARRIER);
}

/* Starts one act of scheduling. An attempt that fails just goes on to another phase. */
static inline void probe_spawn_begin(probe *probe)
{
    probe_phase(probe, PHASE_SPAWN);
}

static inline void probe_spawn_end(probe *probe, spawn_kind kind)
{
    if (probe_on(probe))
        probe_record_spawn(probe, kind);
}

probe_sampler probe_sampler_make(uint32_t cluster);

/* Returns the time, for probe_handler_end. */
uint64_t probe_handler_begin(probe *probe);

/* Books a timed handler, and chooses `sampler->gap` anew. */
void probe_handler_end(probe *probe, uint64_t began, probe_sampler *sampler, probe_samples *lp);
