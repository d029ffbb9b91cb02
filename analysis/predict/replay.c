#include "analysis/predict/replay.h"

#include <assert.h>
#include <stdlib.h>

enum {
    /* A replay of thin steps on many clusters stops after looking at so many local minima. */
    MOST_EFFORT = 10000000
};

typedef struct cluster_play {
    double mail_per_event; /* from other workers */
    uint32_t next;         /* its first piece that has not run */
    void *rule_state;
} cluster_play;

typedef struct player {
    const workload *workload;
    const mapping *mapping;
    const settings *settings;
    const step_rule *rule;
    cluster_play *clusters;
    bill bill;
    double events;
    uint64_t effort;
} player;

static uint32_t cluster_of_lp(const player *player, ls_lp_id lp)
{
    return mapping_place(player->mapping, lp).cluster;
}

static void rate_mail(player *player)
{
    const workload *workload = player->workload;
    cluster_play *clusters = player->clusters;
    for (size_t slot = 0; slot < workload->traffic_slots; slot++) {
        traffic traffic = workload->traffic[slot];
        uint32_t to = cluster_of_lp(player, (ls_lp_id)traffic.pair);
        if (bill_home_of(&player->bill, cluster_of_lp(player, (ls_lp_id)(traffic.pair >> 32))) !=
            bill_home_of(&player->bill, to))
            clusters[to].mail_per_event += traffic.events;
    }
    for (uint32_t cluster = 0; cluster < player->mapping->cluster_count; cluster++) {
        double events = 0;
        for (uint32_t index = 0; index < mapping_cluster_size(player->mapping, cluster); index++)
            events += workload->lp_events[mapping_member(player->mapping, cluster, index)];
        clusters[cluster].mail_per_event /= fmax(1, events);
    }
}

static void run_piece(player *player, uint32_t cluster, const piece *piece)
{
    bill_add(&player->bill, cluster, piece->seconds,
             piece->events * player->clusters[cluster].mail_per_event);
    player->events += piece->events;
}

static void play_recorded_steps(player *player)
{
    const piece *pieces = player->workload->pieces;
    for (size_t i = 0; i < player->workload->piece_count; i++) {
        run_piece(player, cluster_of_lp(player, pieces[i].lp), &pieces[i]);
        if (i + 1 == player->workload->piece_count || pieces[i + 1].step != pieces[i].step)
            bill_close_step(&player->bill);
    }
}

/* By the protocol's rule */

static moment next_moment(const player *player, const cluster_play *cluster)
{
    return cluster->next != NO_PIECE ? workload_moment(player->workload, cluster->next)
                                     : MOMENT_NEVER;
}

static request play_turn(player *player, uint32_t index, const step *step,
                         const _Atomic double *minima, const uint32_t *following)
{
    cluster_play *cluster = &player->clusters[index];
    const workload *workload = player->workload;
    step_plan plan = player->rule->plan(cluster->rule_state, step, minima);
    double end = fmax(workload->run->config.end, step->gst.time);
    if (workload->run->detail.may_stop && player->mapping->cluster_count > 1)
        end = fmin(end, step->gst.time + workload->run->detail.notice);
    moment limit = step_plan_limit(&plan, end);
    uint64_t events = 0;
    for (; events < plan.budget && moment_before(next_moment(player, cluster), limit);
         cluster->next = following[cluster->next]) {
        run_piece(player, index, &workload->pieces[cluster->next]);
        events += workload->pieces[cluster->next].events;
    }
    player->effort += 1 + plan.minima_read / 8;
    return player->rule->advance(cluster->rule_state,
                                 fmin(next_moment(player, cluster).time, limit.time), events);
}

static void play_steps(player *player, _Atomic double *minima, const uint32_t *following)
{
    uint32_t count = player->mapping->cluster_count;
    for (step step = {.number = 1, .pace = INFINITY}; player->effort < MOST_EFFORT; step.number++) {
        step.gst = MOMENT_NEVER;
        for (uint32_t index = 0; index < count; index++) {
            moment next = next_moment(player, &player->clusters[index]);
            atomic_store_explicit(&minima[index], next.time, memory_order_relaxed);
            step.gst = moment_min(step.gst, next);
        }
        if (isinf(step.gst.time))
            return;
        double pace = INFINITY;
        for (uint32_t index = 0; index < count; index++)
            pace = fmin(pace, play_turn(player, index, &step, minima, following).pace);
        step.pace = pace;
        bill_close_step(&player->bill);
    }
}

static bool open_rules(player *player)
{
    const workload *workload = player->workload;
    const run_detail_record *detail = &workload->run->detail;
    graph inputs;
    bool ready =
        mapping_cluster_graph(player->mapping, &workload->network, DIRECTION_REVERSE, &inputs);
    for (uint32_t index = 0; ready && index < player->mapping->cluster_count; index++) {
        cluster_play *cluster = &player->clusters[index];
        cluster->next = NO_PIECE;
        cluster->rule_state = allocate_lines(1, player->rule->state_bytes);
        ready =
            cluster->rule_state != NULL &&
            player->rule->open(cluster->rule_state,
                               &(rule_scope){player->settings, &workload->network, player->mapping,
                                             &inputs, index, detail->mean_grain_ns, detail->from});
    }
    graph_free(&inputs);
    return ready;
}

static bool play_by_rule(player *player)
{
    const workload *workload = player->workload;
    uint32_t count = player->mapping->cluster_count;
    uint32_t *following = calloc(workload->piece_count, sizeof *following);
    _Atomic double *minima = calloc(count, sizeof *minima);
    bool ready = following != NULL && minima != NULL && open_rules(player);
    for (size_t place = workload->piece_count; ready && place-- > 0;) {
        size_t i = workload->by_time != NULL ? workload->by_time[place] : place;
        cluster_play *cluster = &player->clusters[cluster_of_lp(player, workload->pieces[i].lp)];
        following[i] = cluster->next;
        cluster->next = (uint32_t)i;
    }
    if (ready)
        play_steps(player, minima, following);
    for (uint32_t index = 0; index < count; index++) {
        if (player->clusters[index].rule_state != NULL && player->rule->close != NULL)
            player->rule->close(player->clusters[index].rule_state);
        free(player->clusters[index].rule_state);
    }
    free(following);
    free((void *)minima);
    return ready;
}

bool replay(const workload *workload, const settings *settings, const mapping *mapping,
            const backend_costs *costs, replay_result *result)
{
    const protocol *protocol = settings_protocol(settings);
    assert(protocol->rule != NULL || protocol->traits.prediction == PREDICTED_FROM_STEPS);
    player player = {workload, mapping, settings, protocol->rule,
                     .clusters = calloc(mapping->cluster_count, sizeof(cluster_play))};
    bool ready = bill_open(&player.bill, costs, mapping->cluster_count) && player.clusters != NULL;
    if (ready)
        rate_mail(&player);
    if (ready && protocol->traits.prediction == PREDICTED_FROM_STEPS)
        play_recorded_steps(&player);
    else if (ready)
        ready = play_by_rule(&player);
    if (ready)
        *result = bill_total(&player.bill, workload, player.events);
    free(player.clusters);
    bill_free(&player.bill);
    return ready;
}
