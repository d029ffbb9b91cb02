/* The probes of the protocols that can run asynchronously. */
#include "probes/emit.h"

enum {
    CULPRITS,
    VICTIMS,
    LENGTHS
};

enum {
    LONGEST_CHORE_NS = 20000 /* a longer sample stands for itself alone: it may hold an interrupt */
};

void probe_protocol_config(probe *probe, const protocol_config_record *record)
{
    EMIT(probe, protocol_config, record);
}

void probe_channels(probe *probe, const channels_record *record)
{
    EMIT(probe, channels, record);
}

static void emit_rollbacks(probe *probe)
{
    pairs_record record = {probe->rollback_count, probe->rollbacks[CULPRITS],
                           probe->rollbacks[VICTIMS], probe->rollbacks[LENGTHS]};
    if (record.count > 0)
        EMIT(probe, rollbacks, &record);
    probe->rollback_count = 0;
}

void probe_record_rollback(probe *probe, uint32_t culprit, uint32_t victim, uint64_t length)
{
    probe->rollbacks[CULPRITS][probe->rollback_count] = culprit;
    probe->rollbacks[VICTIMS][probe->rollback_count] = victim;
    probe->rollbacks[LENGTHS][probe->rollback_count] = length;
    if (++probe->rollback_count == PROBE_BATCH)
        emit_rollbacks(probe);
}

void probe_record_chore(probe *probe, protocol_count what, uint64_t began, uint64_t weight)
{
    uint64_t cost = less_clock_overhead(probe, clock_read(probe->run->clock) - began);
    probe_count(probe, what, cost < LONGEST_CHORE_NS ? cost * weight : cost);
    if (weight == 1)
        probe_skip_lap(probe);
}

void probe_add_protocol_counts(const probe *probe, uint64_t *totals)
{
    for (protocol_count count = 0; count < PROTOCOL_COUNTS; count++)
        totals[count] += probe->protocol_emitted[count] + probe->protocol.counts[count];
}

void probe_emit_protocol(probe *probe)
{
    emit_rollbacks(probe);
    probe->protocol.worker = probe->span.worker;
    EMIT(probe, protocol_span, &probe->protocol);
    for (protocol_count count = 0; count < PROTOCOL_COUNTS; count++)
        probe->protocol_emitted[count] += probe->protocol.counts[count];
    probe->protocol = (protocol_span_record){0};
    probe->protocol_since = probe->since;
}
