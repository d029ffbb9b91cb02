#include "core/engine/lp/tentative.h"

#include <stdlib.h>

#include "core/engine/simulation.h"

void tentative_fail(cluster *cluster, const failure *failure)
{
    tentative *effects = cluster->speculation.effects;
    /* It did not fail the first time, so memory has run out, or the model breaks the rules. */
    if (cluster->speculation.is_replaying)
        cluster_halt(cluster, failure);
    if (cluster->speculation.is_replaying || effects->failure != NULL)
        return;
    effects->failure = malloc(sizeof *failure);
    if (effects->failure == NULL) {
        cluster_out_of_memory(cluster);
        return;
    }
    *effects->failure = *failure;
    effects->is_used = true;
    log_end_here(cluster);
}

bool tentative_observe(cluster *cluster, const observation *seen)
{
    tentative *effects = cluster->speculation.effects;
    if (cluster->speculation.is_replaying)
        return true;
    if (!ARRAY_RESERVE(effects->observations, effects->observation_capacity,
                       effects->observation_count + 1))
        return false;
    effects->observations[effects->observation_count++] = *seen;
    effects->is_used = true;
    return true;
}

void tentative_free(tentative *effects)
{
    free(effects->failure);
    free(effects->observations);
}

void tentative_confirm(cluster *cluster, const event *event, tentative *effects)
{
    for (size_t i = 0; i < effects->observation_count; i++) {
        if (!collector_add(&cluster->worker->collector, &effects->observations[i]))
            cluster_out_of_memory(cluster);
    }
    if (effects->stops)
        simulation_stop_at(cluster->simulation, event->time + cluster->simulation->network->notice);
    if (effects->is_measured)
        event_tracer_note(cluster, event, &effects->measured);
    if (effects->failure != NULL)
        cluster_fail_at(cluster, event_key_of(event), effects->failure);
    tentative_free(effects);
}

void tentative_withdraw(cluster *cluster, tentative *effects)
{
    if (effects->lines != NULL)
        log_withdraw(&cluster->simulation->log, effects->lines);
    tentative_free(effects);
}
