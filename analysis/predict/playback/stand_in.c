#include "analysis/predict/playback/stand_in.h"

#include <stdio.h>

#include "core/engine/lp/send.h"
#include "core/engine/model/builder.h"
#include "core/engine/simulation.h"

enum {
    /* The protocol really saves the states, so beyond this in all they are scaled down. */
    MOST_STATE_BYTES = 128 << 20,
    GUESSED_CHANGE_BYTES = 64, /* that an LP which announces changes in an event */
    SMALL_STATE_BYTES = 976
};

typedef struct role {
    stand_in *stand_in;
    ls_lp_type type;
    bool announces;
} role;

/* Whatever a straggler changes is taken to change what its LP sends. */
typedef struct cue {
    uint32_t piece;
    uint32_t lp_events;
} cue;

/* The recorded delay may be less, by a rounding or because the lookahead is imagined. */
static double least_delay(const ls_lp *lp, ls_lp_id to)
{
    const simulation *simulation = cluster_of(lp)->simulation;
    const network *network = simulation->network;
    uint32_t link =
        link_watches_find(simulation->link_watches, network->first_link, record_of(lp)->id, to);
    return link != NO_LINK ? network->links[link].lookahead : network->any_lookahead;
}

static void send_as_hosted(ls_lp *lp, const piece *effect, const cue *cue)
{
    const cluster *cluster = cluster_of(lp);
    place place = mapping_place(&cluster->simulation->mapping, effect->lp);
    double least = place.cluster != cluster->index ? least_delay(lp, effect->lp) : 0;
    send_placed(lp, effect->lp, place,
                moment_after(&cluster->running.now, fmax(least, effect->time - ls_now(lp))), 0, cue,
                sizeof *cue);
}

static void send_list(ls_lp *lp, const workload *workload, uint32_t first)
{
    for (uint32_t next = first; next != NO_PIECE; next = workload->causes.next[next]) {
        const piece *effect = &workload->pieces[next];
        cue cue = {next, record_of(lp)->events};
        if (workload->network.is_hosted) {
            send_as_hosted(lp, effect, &cue);
            continue;
        }
        double least = effect->lp != record_of(lp)->id ? least_delay(lp, effect->lp) : 0;
        ls_send(lp, effect->lp, fmax(least, effect->time - ls_now(lp)), 0, &cue, sizeof cue);
    }
}

static void start(ls_lp *lp, void *state)
{
    (void)state;
    const workload *workload = ((const role *)ls_config(lp))->stand_in->workload;
    send_list(lp, workload, workload->causes.first_root[ls_self(lp)]);
}

static bool has_crossed(const cluster *cluster, uint32_t workers, ls_lp_id sender)
{
    const mapping *mapping = &cluster->simulation->mapping;
    uint32_t from = mapping_place(mapping, sender).cluster;
    return from != cluster->index &&
           share_holding(mapping->cluster_count, workers, from) !=
               share_holding(mapping->cluster_count, workers, cluster->index);
}

static void act(ls_lp *lp, void *state, const ls_event *event)
{
    const role *role = ls_config(lp);
    stand_in *stand_in = role->stand_in;
    const workload *workload = stand_in->workload;
    uint32_t own = ((const cue *)event->payload)->piece;
    stand_in->seconds += workload->pieces[own].seconds;
    if (!cluster_of(lp)->speculation.is_replaying) {
        stand_in->executed++;
        stand_in->crossed += has_crossed(cluster_of(lp), stand_in->workers, event->sender);
        stand_in->untaped += role->announces || role->type.state_size >= SMALL_STATE_BYTES;
    }
    if (role->announces)
        ls_will_change(lp, state, GUESSED_CHANGE_BYTES);
    send_list(lp, workload, workload->causes.first_effect[own]);
}

/* A trace that does not tell the sizes has only their sum, without the memory from ls_resize. */
static lp_size size_of(const workload *workload, ls_lp_id lp)
{
    double mean = (double)workload->run->detail.state_bytes / workload->run->config.lps;
    return workload->lp_sizes[lp].samples > 0 ? workload->lp_sizes[lp] : (lp_size){mean, mean, 0};
}

static bool announces(const stand_in *stand_in, ls_lp_id lp)
{
    lp_size size = size_of(stand_in->workload, lp);
    return stand_in->may_announce && size.unannounced < size.bytes;
}

static double saved_bytes(const stand_in *stand_in, ls_lp_id lp)
{
    lp_size size = size_of(stand_in->workload, lp);
    return announces(stand_in, lp) ? size.unannounced : size.bytes;
}

/* It keeps three bits, so that LPs of nearly one size make one group. */
static role role_of(stand_in *stand_in, ls_lp_id lp)
{
    size_t bytes = (size_t)(saved_bytes(stand_in, lp) / stand_in->size_scale);
    size_t unit = 1;
    while (bytes / unit >= 16)
        unit *= 2;
    bool is_incremental = announces(stand_in, lp);
    bytes = (bytes + unit / 2) / unit * unit + (is_incremental ? GUESSED_CHANGE_BYTES : 0);
    return (role){stand_in, {"recorded", bytes, start, .event = act}, is_incremental};
}

static void add_group(ls_builder *builder, role shared, ls_lp_id first, uint32_t count)
{
    role *kept = ls_allocate_config(builder, sizeof *kept);
    char prefix[16];
    if (kept == NULL)
        return;
    *kept = shared;
    snprintf(prefix, sizeof prefix, "%u+", first);
    ls_add_lps(builder, &kept->type, kept, prefix, count);
    if (kept->announces)
        ls_announce_changes(builder, kept->type.state_size - GUESSED_CHANGE_BYTES);
}

static void build(ls_builder *builder)
{
    stand_in *stand_in = (struct stand_in *)builder_model(builder);
    const analysis *run = stand_in->workload->run;
    for (ls_lp_id first = 0, end = 0; first < run->config.lps; first = end) {
        role shared = role_of(stand_in, first);
        for (end = first + 1; end < run->config.lps; end++) {
            role next = role_of(stand_in, end);
            if (next.type.state_size != shared.type.state_size ||
                next.announces != shared.announces)
                break;
        }
        add_group(builder, shared, first, end - first);
    }
    workload_link(stand_in->workload, builder);
    if (run->detail.may_stop)
        ls_allow_stop(builder, run->detail.notice);
}

status stand_in_build(stand_in *stand_in, const workload *workload, bool may_announce,
                      failure *failure)
{
    *stand_in = (struct stand_in){
        {.name = workload->model.name, .build = build}, workload, .may_announce = may_announce};
    double bytes = 0;
    for (ls_lp_id lp = 0; lp < workload->network.lp_count; lp++)
        bytes += saved_bytes(stand_in, lp);
    stand_in->size_scale = fmax(1, bytes / MOST_STATE_BYTES);
    return network_build(&stand_in->network, &stand_in->model, NULL, 0, 1, failure);
}

void stand_in_free(stand_in *stand_in)
{
    network_free(&stand_in->network);
}
