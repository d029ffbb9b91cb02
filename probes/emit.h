/* How the probes reach the tracepoints. */
#pragma once

#include "probes/probe.h"

#if LOCKSTEP_PROBES
#include "probes/tracepoints.h"
#define ENABLED(name) lttng_ust_tracepoint_enabled(lockstep, name)
#define TRACEPOINT(name, run, contents) lttng_ust_tracepoint(lockstep, name, run, contents)
#else
#define ENABLED(name) false
#define TRACEPOINT(name, run, contents) (void)(contents)
#endif

/* Counted even if the user left this tracepoint out, so that the reader notices the gap. */
#define EMIT(probe, name, contents)                                                                \
    do {                                                                                           \
        if (probe_on(probe)) {                                                                     \
            (probe)->emitted++;                                                                    \
            TRACEPOINT(name, (probe)->run->id, contents);                                          \
        }                                                                                          \
    } while (0)

static inline uint64_t less_clock_overhead(const probe *probe, uint64_t span)
{
    return span > probe->run->clock_overhead ? span - probe->run->clock_overhead : 0;
}

/* Emits the protocol's counts and rollbacks so far. */
void probe_emit_protocol(probe *probe);
