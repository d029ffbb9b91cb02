/* Opening and closing a cluster's history, and the models that cannot have one. */
#include <assert.h>
#include <stdlib.h>

#include "core/engine/event_loop.h"
#include "core/engine/model/equipment.h"
#include "core/protocols/optimistic/warp.h"

enum {
    /* What a worker's clusters may keep for events that are not committed, and what each always
     * may. */
    WORKER_HISTORY_BYTES = 1 << 20,
    LEAST_HISTORY_BYTES = 64 << 10
};

static const choice incremental = {"incremental", "only its changes, if it announces them"};
static const choice full = {"full", "all of its memory"};
static const choice checked = {"checked",
                               "as incremental, and stop at a change that was not announced"};

const option saving_option = {
    "--saving",    NULL,
    "NAME",        "what is saved of an LP",
    OPTION_CHOICE, .choices = (const choice *const[]){&incremental, &full, &checked, NULL}};

static void choose_saving(cluster *cluster, warp *warp)
{
    const choice *way = protocol_option_get(&cluster->simulation->settings, &saving_option).choice;
    warp->is_audited = way == &checked;
    for (uint32_t index = 0; index < cluster->lp_count; index++)
        warp->lps[index].is_incremental = way != &full && cluster->lps[index].group->announces;
}

status warp_check(const protocol *protocol, const network *network, uint32_t clusters,
                  failure *failure)
{
    (void)clusters;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        if (group->type->process != NULL)
            return reject(failure,
                          "%s cannot roll back LP '%s', which is a process: "
                          "its stack may hold "
                          "pointers and objects that the engine cannot restore. Write type '%s' as "
                          "an event handler, or use another protocol",
                          protocol->choice.name, network_lp_name(network, group->first).text,
                          group->type->name);
        if (group->equipment != NULL)
            return reject(failure,
                          "%s cannot roll back LP '%s', which has processes, "
                          "resources or "
                          "stores. Write type '%s' as an event handler, or use another protocol",
                          protocol->choice.name, network_lp_name(network, group->first).text,
                          group->type->name);
    }
    return STATUS_OK;
}

static bool open_cluster(cluster *cluster, size_t state_bytes)
{
    const simulation *simulation = cluster->simulation;
    warp *warp = cluster->protocol_state = allocate_lines(1, state_bytes);
    if (warp == NULL)
        return false;
    event_loop_open(cluster, &warp->queue, 0);
    uint64_t share =
        (uint64_t)WORKER_HISTORY_BYTES * simulation->layout.workers / simulation->layout.clusters;
    warp->most_weight = (share > LEAST_HISTORY_BYTES ? share : LEAST_HISTORY_BYTES) / CACHE_LINE;
    warp->last_ticket = cluster->index;
    warp->ticket_step = simulation->layout.clusters;
    warp->until_timed = 1;
    warp->last_anti = &warp->first_anti;
    warp->held_until = warp->horizon = MOMENT_NEVER;
    warp->tuner = tuner_make(&simulation->settings);
    if (share >= REEL_BYTES) /* or the reels of very many clusters would fill the memory */
        warp->tape.reels_left = 2 * warp->most_weight * CACHE_LINE / REEL_BYTES;
    warp->reversal = simulation->network->reversal;
    if (warp->reversal != NULL) /* its checkpoints hold only the engine's counts */
        warp->tuner.save_every = 1;
    warp->taped_bytes =
        warp->tuner.save_every > 1 ? 0 : CHEAP_CHECKPOINT_BYTES - sizeof(checkpoint);
    warp->meter = turn_meter_make(simulation);
    warp->lps = allocate_lines(cluster->lp_count, sizeof *warp->lps);
    warp->holders = calloc((size_t)cluster->lp_count + 1, sizeof *warp->holders);
    if (warp->lps == NULL || warp->holders == NULL)
        return false;
    choose_saving(cluster, warp);
    return ARRAY_RESERVE(warp->stretches, warp->stretch_capacity, 1);
}

bool warp_open(simulation *simulation, size_t state_bytes)
{
    assert(state_bytes >= sizeof(warp));
    bool ready = true;
    for (uint32_t index = simulation->local.first; ready && index < simulation->local.end; index++)
        ready = open_cluster(&simulation->clusters[index], state_bytes);
    return ready;
}

void warp_close(cluster *cluster)
{
    warp *warp = warp_of(cluster);
    history_free(cluster);
    event_loop_close(cluster);
    store_free(&warp->store);
    arena_free(&warp->tape.memory);
    free(warp->tombstones.chains);
    audit_free(&warp->audit);
    free(warp->holders);
    free(warp->lps);
}

void warp_measure(const cluster *cluster, memory_use *use)
{
    const warp *warp = warp_of(cluster);
    use->bytes[MEMORY_HISTORY] +=
        warp->store.memory.total + warp->store.large_bytes + warp->tape.memory.total +
        warp->stretch_capacity * sizeof(stretch) + cluster->lp_count * sizeof(lp_past);
}
