#include "core/engine/failure/health.h"

#include "core/base/text/number.h"
#include "core/engine/lp/tentative.h"
#include "core/engine/simulation.h"

/* The slow path is the one that looks for a failure. */
static void mark_failed(cluster *cluster)
{
    cluster->health.has_failed = true;
    cluster->counted_types = 0;
    cluster->countdown = 1;
}

void cluster_name_running(const cluster *cluster, failure *failure)
{
    failure_prefix(
        failure, "LP '%s' at time %s",
        network_lp_name(cluster->simulation->network, cluster->running.handle.record->id).text,
        format_exact(cluster->running.now.time).text);
}

void cluster_fail_at(cluster *cluster, event_key key, const failure *failure)
{
    if (health_forbids(&cluster->health, key))
        return;
    cluster->health.failed_at = key;
    mark_failed(cluster);
    simulation_fail(cluster->simulation, key, failure);
}

void cluster_fail(cluster *cluster, const failure *failure)
{
    if (cluster->speculation.effects != NULL) {
        tentative_fail(cluster, failure);
    } else if (!health_forbids(&cluster->health, cluster_running_key(cluster))) {
        cluster_fail_at(cluster, cluster_running_key(cluster), failure);
        log_end_here(cluster);
    }
}

void cluster_halt(cluster *cluster, const failure *failure)
{
    cluster->health.is_halted = true;
    mark_failed(cluster);
    simulation_fail(cluster->simulation, KEY_BEFORE_ALL, failure);
}

NOINLINE void cluster_out_of_memory(cluster *cluster)
{
    if (cluster->health.is_halted)
        return;
    cluster->health.is_halted = true;
    mark_failed(cluster);
    simulation_run_out_of_memory(cluster->simulation, cluster->running.now.time);
}
