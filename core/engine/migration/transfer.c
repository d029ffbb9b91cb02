#include "core/engine/migration/transfer.h"

#include "core/engine/event_loop.h"
#include "core/engine/trace/event_tracer.h"

/* All of a simulation that follows from its mapping. */
typedef struct clustering {
    mapping mapping;
    range local;
    cluster *clusters;
    inboxes inboxes;
    local_minima minima;
    void *protocol_state;
} clustering;

static void swap_clustering(simulation *simulation, clustering *other)
{
    clustering own = {simulation->mapping, simulation->local,  simulation->clusters,
                      simulation->inboxes, simulation->minima, simulation->protocol_state};
    simulation->mapping = other->mapping;
    simulation->layout.clusters = other->mapping.cluster_count;
    simulation->local = other->local;
    simulation->clusters = other->clusters;
    simulation->inboxes = other->inboxes;
    simulation->minima = other->minima;
    simulation->protocol_state = other->protocol_state;
    *other = own;
}

static void free_clustering(simulation *simulation)
{
    if (simulation->clusters != NULL)
        simulation_close_protocol(simulation);
    simulation_free_clusters(simulation);
}

/* The pending events are held twice for a moment, and a third time while the new queues find their
 * width. */
static bool can_afford_events(const clustering *old)
{
    size_t events = 0;
    for (uint32_t index = 0; index < old->mapping.cluster_count; index++)
        events += event_queue_count(old->clusters[index].queue);
    return memory_claim(3 * events * sizeof(event));
}

/* The lists that a cluster makes only once an LP needs them. */
static bool make_lists(simulation *simulation, const clustering *old)
{
    bool has_timers = false;
    bool has_blocks = false;
    for (uint32_t index = 0; index < old->mapping.cluster_count; index++) {
        has_timers |= old->clusters[index].timers.of_lp != NULL;
        has_blocks |= old->clusters[index].blocks != NULL;
    }
    for (uint32_t index = 0; index < simulation->layout.clusters; index++) {
        cluster *cluster = &simulation->clusters[index];
        if ((has_timers && !timers_make_lists(cluster)) ||
            (has_blocks && !lp_memory_make_lists(cluster)))
            return false;
    }
    return true;
}

static void move_lp(cluster *from, uint32_t old, cluster *to, uint32_t index)
{
    lp_record *lp = &to->lps[index];
    *lp = from->lps[old];
    *lp_handle(to, lp) = (ls_lp){to, lp};
    to->has_state |= lp->state != NULL;
    if (from->timers.of_lp != NULL) {
        to->timers.of_lp[index] = from->timers.of_lp[old];
        to->timers.cancelled += from->timers.of_lp[old].cancelled;
    }
    if (from->blocks != NULL)
        lp_memory_move_list(&from->blocks[old], &to->blocks[index]);
    if (from->sampler.of_lp != NULL)
        to->sampler.of_lp[index] = from->sampler.of_lp[old];
    if (ASSERTS_ORDER)
        to->last_keys[index] = from->last_keys[old];
}

/* Of the LPs of one old cluster. */
typedef struct removal {
    simulation *simulation;
    const mapping *old;
    uint32_t cluster;
    migration_record *record;
} removal;

static uint32_t worker_of(const mapping *mapping, uint32_t cluster)
{
    return share_holding(mapping->cluster_count, mapping->workers, cluster);
}

static void move_event(void *subject, const event *pending)
{
    const removal *removal = subject;
    const mapping *mapping = &removal->simulation->mapping;
    place place =
        mapping_place(mapping, mapping_member(removal->old, removal->cluster, pending->target));
    cluster *to = &removal->simulation->clusters[place.cluster];
    event moved = *pending;
    moved.target = place.index;
    removal->record->events +=
        worker_of(mapping, place.cluster) != worker_of(removal->old, removal->cluster);
    if (!event_queue_push(to->queue, &moved))
        cluster_drop(to, moved.body);
}

static void empty_cluster(simulation *simulation, clustering *old, uint32_t index,
                          migration_record *record)
{
    cluster *from = &old->clusters[index];
    removal removal = {simulation, &old->mapping, index, record};
    for (uint32_t lp = 0; lp < from->lp_count; lp++) {
        place place = mapping_place(&simulation->mapping, from->lps[lp].id);
        move_lp(from, lp, &simulation->clusters[place.cluster], place.index);
        record->lps +=
            worker_of(&simulation->mapping, place.cluster) != worker_of(&old->mapping, index);
    }
    event_queue_free(from->queue, move_event, &removal);
    event_queue_init(from->queue, 0);
    for (const parcel *mail =
             inbox_collect(&old->inboxes.by_parity[simulation->opening_step % 2][index]);
         mail != NULL; mail = mail->next) {
        for (size_t i = 0; i < mail->count; i++)
            move_event(&removal, &mail->events[i]);
    }
    simulation->clusters[index % simulation->layout.clusters].events += from->events;
    if (from->tracer != NULL)
        event_tracer_emit_traffic(from);
    from->lp_count = 0;
}

bool transfer_lps(simulation *simulation, const mapping *next, migration_record *record)
{
    assert(simulation->protocol->traits.allows_migration && simulation->layout.processes == 1 &&
           !simulation->layout.is_asynchronous);
    clustering old = {.mapping = *next};
    swap_clustering(simulation, &old);
    if (!can_afford_events(&old) || !simulation_make_clusters(simulation) ||
        !make_lists(simulation, &old) || !simulation->protocol->open(simulation)) {
        free_clustering(simulation);
        swap_clustering(simulation, &old);
        return false;
    }
    for (uint32_t index = 0; index < simulation->worker_count; index++)
        simulation->workers[index].cluster = NULL;
    for (uint32_t index = 0; index < old.mapping.cluster_count; index++) {
        old.clusters[index].worker = &simulation->workers[0];
        empty_cluster(simulation, &old, index, record);
    }
    uint64_t traced_ns = old.clusters[0].sampler.traced_ns;
    swap_clustering(simulation, &old);
    free_clustering(simulation);
    swap_clustering(simulation, &old);

    simulation->opening = REPORT_EMPTY;
    for (uint32_t index = 0; index < simulation->layout.clusters; index++) {
        cluster *cluster = &simulation->clusters[index];
        cluster->sampler.traced_ns = traced_ns;
        simulation->opening =
            report_merge(simulation->opening, cluster_take_over(cluster, &simulation->workers[0],
                                                                simulation->opening_step));
    }
    return true;
}
