#include "core/run/lay_out.h"

#include "core/base/system/machine.h"

enum {
    /* A cluster of this size leaves room for its queue in any second-level cache. */
    SMALL_CLUSTER_BYTES = 128 << 10,
    MOST_SMALL_CLUSTERS_PER_WORKER = 64,
    /* Beside its state: the record, a pending event, and a guess at its links and config. */
    LP_OVERHEAD_BYTES = 320,
    /* From this grain on, balancing by theft gains more than mail between more clusters costs. */
    COARSE_GRAIN_NS = 1000
};

static uint32_t least(uint64_t a, uint32_t b)
{
    return a < b ? (uint32_t)a : b;
}

static uint32_t small_clusters_per_worker(const network *network, uint32_t workers)
{
    uint64_t bytes = 0;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++)
        bytes += group->count * (LP_OVERHEAD_BYTES + group->bytes);
    return least(1 + bytes / workers / SMALL_CLUSTER_BYTES, MOST_SMALL_CLUSTERS_PER_WORKER);
}

static void choose_clusters(const settings *settings, mapping_request *request)
{
    const network *network = request->network;
    const backend *backend = settings_backend(settings);
    const protocol *protocol = settings_protocol(settings);
    bool runs_freely = !protocol->traits.mails_within_clusters;
    uint32_t most = least(network->lp_count, backend->most_clusters);
    uint64_t workers = request->workers;
    /* Each would have to keep all the others informed, or would roll them all back. */
    if ((protocol->traits.can_be_asynchronous || protocol->traits.is_optimistic) &&
        !isinf(network->any_lookahead))
        most = least(workers, most);
    bool stealing_pays =
        !runs_freely ||
        (network_mean_grain(network, settings->grain_ns) >= COARSE_GRAIN_NS && workers > 1);
    request->clusters = least(workers * (stealing_pays ? backend->clusters_per_worker : 1), most);
    if (runs_freely &&
        !protocol->traits.is_optimistic) /* whose turns are too short to warm a cache */
        request->small_clusters =
            least(workers * small_clusters_per_worker(network, request->workers), most);
}

static status obey_threshold(const settings *settings, mapping_request *request, failure *failure)
{
    const backend *backend = settings_backend(settings);
    uint32_t lps = request->network->lp_count;
    request->clusters = (lps - 1) / settings->threshold + 1;
    if (request->file != NULL)
        return reject(failure, "a mapping file sets the clusters itself; leave --threshold out");
    if (request->clusters > backend->most_clusters)
        return reject(failure,
                      "--threshold must be at least %u for %u LPs on %s, which runs at most %u "
                      "groups of them, not %u",
                      (lps - 1) / backend->most_clusters + 1, lps, backend->choice.name,
                      backend->most_clusters, settings->threshold);
    return STATUS_OK;
}

bool layout_can_adapt(const settings *settings)
{
    return settings_backend(settings)->processes == NULL && settings->threshold == 0 &&
           settings_protocol(settings)->traits.allows_migration;
}

const mapper *mapper_in_force(const settings *settings)
{
    const mapper *chosen = (const mapper *)settings->mapping;
    return chosen->adapter == NULL || layout_can_adapt(settings) ? chosen : &auto_mapper;
}

static status map_clusters(const settings *settings, const network *network, mapping *mapping,
                           layout *layout, failure *failure)
{
    const backend *backend = settings_backend(settings);
    const protocol *protocol = settings_protocol(settings);
    mapping_request request = {.network = network,
                               .workers = layout->workers,
                               .may_cut_cycles = protocol->traits.is_optimistic,
                               .file = settings->mapping_file,
                               .end = settings->end};
    if (settings->threshold > 0)
        TRY(obey_threshold(settings, &request, failure));
    else
        choose_clusters(settings, &request);
    TRY(mapping_create(mapping, mapper_in_force(settings), &request, failure));
    layout->clusters = layout->most_clusters = mapping->cluster_count;
    if (mapper_in_force(settings)->adapter != NULL)
        layout->most_clusters =
            (uint32_t)fmax(fmax(request.clusters, request.small_clusters), request.workers);
    if (layout->clusters > backend->most_clusters)
        return reject(failure, "the mapping has %u clusters, but %s runs at most %u",
                      layout->clusters, backend->choice.name, backend->most_clusters);
    layout->is_asynchronous = backend->can_be_asynchronous && protocol->traits.can_be_asynchronous;
    return protocol_check(protocol, network, layout->clusters, failure);
}

/* With more threads than workers, only a smaller CPU set keeps the run to its workers. It starts at
 * the current CPU, so that runs side by side tend to choose different ones. */
static void narrow_cpus(layout *layout)
{
    cpu_set_t inherited = layout->cpu_set;
    int current = sched_getcpu();
    CPU_ZERO(&layout->cpu_set);
    layout->cpus = 0;
    for (size_t cpu = current > 0 ? (size_t)current : 0; layout->cpus < layout->workers; cpu++) {
        if (CPU_ISSET(cpu % CPU_SETSIZE, &inherited)) {
            CPU_SET(cpu % CPU_SETSIZE, &layout->cpu_set);
            layout->cpus++;
        }
    }
}

static void count_threads(const settings *settings, layout *layout)
{
    layout->threads = layout->workers;
    if (settings_backend(settings)->thread_per_cluster && settings->threshold > 0 &&
        layout->clusters > layout->workers)
        layout->threads = layout->clusters;
    if (layout->threads > layout->workers && layout->workers < layout->cpus)
        narrow_cpus(layout);
}

status lay_out(const settings *settings, const network *network, mapping *mapping, layout *layout,
               failure *failure)
{
    if (layout->workers > MOST_WORKERS)
        return reject(failure, "there are %u workers, and the limit is %d", layout->workers,
                      MOST_WORKERS);
    TRY(map_clusters(settings, network, mapping, layout, failure));
    count_threads(settings, layout);
    machine_describe_cpus(&layout->cpu_set, layout->cpu_set_text, sizeof layout->cpu_set_text);
    return STATUS_OK;
}
