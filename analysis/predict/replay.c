#include "analysis/predict/replay.h"

#include <assert.h>
#include <stdlib.h>

enum {
    /* A replay of thin steps on many clusters stops after looking at so many local minima. */
    MOST_EFFORT = 10000000
};

#define NO_PIECE UINT32_MAX

typedef struct cluster_play {
    double mail_per_event; /* from other workers */
    double step_seconds;
    double step_events;
    double all_seconds;
    bool is_active;
    uint32_t next; /* its first piece that has not run */
    void *rule_state;
} cluster_play;

typedef struct player {
    const workload *workload;
    const mapping *mapping;
    const backend_costs *costs;
    const settings *settings;
    const step_rule *rule;
    cluster_play *clusters;
    uint32_t *active; /* in this step */
    uint32_t active_count;
    double *loads; /* per worker */
    replay_result sums;
    double events;
    double steps;
    uint64_t effort;
} player;

static uint32_t cluster_of_lp(const player *player, ls_lp_id lp)
{
    return mapping_place(player->mapping, lp).cluster;
}

static uint32_t home_of(const player *player, uint32_t cluster)
{
    return share_holding(player->mapping->cluster_count, player->costs->workers, cluster);
}

static void rate_mail(player *player)
{
    const workload *workload = player->workload;
    cluster_play *clusters = player->clusters;
    for (size_t slot = 0; slot < workload->traffic_slots; slot++) {
        traffic traffic = workload->traffic[slot];
        uint32_t to = cluster_of_lp(player, (ls_lp_id)traffic.pair);
        if (home_of(player, cluster_of_lp(player, (ls_lp_id)(traffic.pair >> 32))) !=
            home_of(player, to))
            clusters[to].mail_per_event += traffic.events;
    }
    for (uint32_t cluster = 0; cluster < player->mapping->cluster_count; cluster++) {
        double events = 0;
        for (uint32_t index = 0; index < mapping_cluster_size(player->mapping, cluster); index++)
            events += workload->lp_events[mapping_member(player->mapping, cluster, index)];
        clusters[cluster].mail_per_event /= fmax(1, events);
    }
}

static void run_piece(player *player, uint32_t index, const piece *piece)
{
    cluster_play *cluster = &player->clusters[index];
    if (!cluster->is_active)
        player->active[player->active_count++] = index;
    cluster->is_active = true;
    cluster->step_seconds += piece->seconds;
    cluster->step_events += piece->events;
}

/* The loads are a heap, whose least is the worker that is free first. Returns its new load. */
static double give_to_first_free(double *loads, uint32_t workers, double seconds)
{
    double load = loads[0] + seconds;
    uint32_t hole = 0;
    for (uint32_t child = 1; child < workers; hole = child, child = 2 * hole + 1) {
        child += child + 1 < workers && loads[child + 1] < loads[child];
        if (loads[child] >= load)
            break;
        loads[hole] = loads[child];
    }
    return loads[hole] = load;
}

static void charge_step(player *player)
{
    const backend_costs *costs = player->costs;
    uint32_t workers = costs->workers;
    bool steals = costs->balances;
    double work = 0;
    double messages = 0;
    double longest = 0;
    for (uint32_t i = 0; i < player->active_count; i++) {
        cluster_play *cluster = &player->clusters[player->active[i]];
        double mail = cluster->step_events * cluster->mail_per_event;
        double seconds = cluster->step_seconds + mail * costs->message;
        double load = !steals ? player->loads[home_of(player, player->active[i])] += seconds
                      : player->active_count > workers
                          ? give_to_first_free(player->loads, workers, seconds)
                          : seconds;
        longest = fmax(longest, load);
        work += cluster->step_seconds;
        messages += mail;
        player->events += cluster->step_events;
        cluster->all_seconds += cluster->step_seconds;
        cluster->step_seconds = cluster->step_events = 0;
        cluster->is_active = false;
    }
    for (uint32_t i = 0; i < player->active_count && (!steals || i < workers); i++)
        player->loads[steals ? i : home_of(player, player->active[i])] = 0;
    double mail = messages * costs->message / workers;
    double further_clusters = fmax(0, (double)player->mapping->cluster_count / workers - 1);
    player->sums.work += work / workers;
    player->sums.imbalance += fmax(0, longest - work / workers - mail);
    player->sums.mail +=
        mail + costs->parcel * fmin(fmax(fmin(messages, 1), messages / workers), workers - 1);
    player->sums.synchronisation += costs->step + costs->cluster * further_clusters;
    player->active_count = 0;
    player->steps++;
}

static void play_recorded_steps(player *player)
{
    const piece *pieces = player->workload->pieces;
    for (size_t i = 0; i < player->workload->piece_count; i++) {
        run_piece(player, cluster_of_lp(player, pieces[i].lp), &pieces[i]);
        if (i + 1 == player->workload->piece_count || pieces[i + 1].step != pieces[i].step)
            charge_step(player);
    }
}

/* By the protocol's rule */

static double next_time(const player *player, const cluster_play *cluster)
{
    return cluster->next != NO_PIECE ? player->workload->pieces[cluster->next].time : INFINITY;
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
    for (; events < plan.budget && moment_before((moment){next_time(player, cluster), 0}, limit);
         cluster->next = following[cluster->next]) {
        run_piece(player, index, &workload->pieces[cluster->next]);
        events += workload->pieces[cluster->next].events;
    }
    player->effort += 1 + plan.minima_read / 8;
    return player->rule->advance(cluster->rule_state, fmin(next_time(player, cluster), limit.time),
                                 events);
}

static void play_steps(player *player, _Atomic double *minima, const uint32_t *following)
{
    uint32_t count = player->mapping->cluster_count;
    for (step step = {.number = 1, .pace = INFINITY}; player->effort < MOST_EFFORT; step.number++) {
        step.gst = MOMENT_NEVER;
        for (uint32_t index = 0; index < count; index++) {
            double time = next_time(player, &player->clusters[index]);
            atomic_store_explicit(&minima[index], time, memory_order_relaxed);
            step.gst.time = fmin(step.gst.time, time);
        }
        if (isinf(step.gst.time))
            return;
        double pace = INFINITY;
        for (uint32_t index = 0; index < count; index++)
            pace = fmin(pace, play_turn(player, index, &step, minima, following).pace);
        step.pace = pace;
        charge_step(player);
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
    for (size_t i = workload->piece_count; ready && i-- > 0;) {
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

static replay_result scale_to_whole_run(const player *player)
{
    const replay_result *sums = &player->sums;
    double scale = (double)player->workload->run->end.events / fmax(1, player->events);
    /* What was recorded and not replayed may have cost more or less for each event. */
    const workload *workload = player->workload;
    double replayed = sums->work * player->costs->workers / fmax(1, player->events);
    double costlier = workload->events > player->events && replayed > 0
                          ? workload->seconds / workload->events / replayed
                          : 1;
    replay_result result = {sums->work * scale * costlier,
                            sums->imbalance * scale * costlier,
                            sums->synchronisation * scale + player->costs->start,
                            sums->mail * scale,
                            .events_per_step = player->events / player->steps,
                            .coverage = 1 / scale};
    result.wall = result.work + result.imbalance + result.synchronisation + result.mail;
    for (uint32_t index = 0; index < player->mapping->cluster_count; index++)
        result.largest_cluster =
            fmax(result.largest_cluster,
                 player->clusters[index].all_seconds / (sums->work * player->costs->workers));
    return result;
}

bool replay(const workload *workload, const settings *settings, const mapping *mapping,
            const backend_costs *costs, replay_result *result)
{
    const protocol *protocol = settings_protocol(settings);
    assert(protocol->traits.prediction != NOT_PREDICTED);
    player player = {workload,
                     mapping,
                     costs,
                     settings,
                     protocol->rule,
                     .clusters = calloc(mapping->cluster_count, sizeof(cluster_play)),
                     .active = calloc(mapping->cluster_count, sizeof(uint32_t)),
                     .loads = calloc(costs->workers, sizeof(double))};
    bool ready = player.clusters != NULL && player.active != NULL && player.loads != NULL;
    if (ready)
        rate_mail(&player);
    if (ready && protocol->traits.prediction == PREDICTED_FROM_STEPS)
        play_recorded_steps(&player);
    else if (ready)
        ready = play_by_rule(&player);
    if (ready)
        *result = scale_to_whole_run(&player);
    free(player.clusters);
    free(player.active);
    free(player.loads);
    return ready;
}
