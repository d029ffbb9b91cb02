#include "analysis/predict/playback/playback.h"

#include "analysis/predict/playback/player.h"

enum {
    /* With thin steps or many rollbacks, a playback stops before its last event. */
    EFFORT_PER_EVENT = 4,
    LEAST_EFFORT = 400000
};

static uint64_t read_played_clock(const played_clock *clock)
{
    return (uint64_t)(player_spent((const player *)clock).seconds * 1e9);
}

static void play_lock_steps(player *player)
{
    simulation *simulation = player->simulation;
    uint32_t clusters = simulation->layout.clusters;
    spending before = player_spent(player);
    while (player_goes_on(player)) {
        report all = REPORT_EMPTY;
        for (uint32_t index = 0; index < clusters; index++) {
            all = report_merge(all, cluster_step(&simulation->clusters[index], simulation->workers,
                                                 &player->step));
            spending after = player_spent(player);
            bill_add(&player->bill, index, after.seconds - before.seconds,
                     after.messages - before.messages);
            before = after;
        }
        bill_close_step(&player->bill);
        player->bill.sums.synchronisation += player->bill.costs->of_protocols.turn *
                                             fmax(1, (double)clusters / simulation->layout.workers);
        player->effort += clusters;
        player->step = simulation_next_step(simulation, player->step.number, all);
    }
}

/* The bill has all that the turns did as work, of which only the events before GST count. */
static replay_result conclude(player *player)
{
    const workload *workload = player->stand_in->workload;
    const uint64_t *counts = player->simulation->workers[0].probe.protocol.span.counts;
    replay_result *sums = &player->bill.sums;
    double events = (double)player->stand_in->executed;
    if (player->simulation->protocol->traits.is_optimistic) {
        double work = events = 0;
        for (const piece *piece = workload->pieces;
             piece < workload->pieces + workload->piece_count; piece++) {
            bool is_final = piece->time <= player->step.gst.time;
            events += is_final;
            work += is_final ? piece->seconds : 0;
        }
        work = fmin(sums->work, work / player->bill.costs->workers);
        sums->optimism = sums->work - work;
        sums->work = work;
    }
    sums->null_messages = (double)counts[NULL_MESSAGES];
    sums->undone_share =
        (double)counts[UNDONE_EVENTS] / fmax(1, (double)player->stand_in->executed);
    return bill_total(&player->bill, workload, events);
}

static status play(player *player, replay_result *result, failure *failure)
{
    simulation *simulation = player->simulation;
    player->step = simulation_first_step(simulation);
    if (!simulation->layout.is_asynchronous)
        play_lock_steps(player);
    else if (!play_asynchronously(player))
        return out_of_memory(failure);
    if (simulation->is_out_of_memory)
        return out_of_memory(failure);
    if (simulation->failure.status != STATUS_OK)
        return reject(failure, "the trace cannot be replayed, so it is probably damaged: %s",
                      simulation->failure.message);
    *result = conclude(player);
    return STATUS_OK;
}

status play_back(stand_in *stand_in, const settings *settings, const mapping *mapping,
                 const layout *layout, const backend_costs *costs, replay_result *result,
                 failure *failure)
{
    player player = {{read_played_clock},
                     stand_in,
                     .most_effort =
                         LEAST_EFFORT + EFFORT_PER_EVENT * (double)stand_in->workload->piece_count};
    struct settings played = *settings;
    played.clock = &player.clock;
    played.calibration = 0; /* so the grain sizes the first turns, and takes no time */
    played.end = END_AT_LAST;
    struct layout on_one_thread = *layout;
    on_one_thread.threads = on_one_thread.processes = 1;
    stand_in->workers = costs->workers;
    stand_in->seconds = 0;
    stand_in->executed = stand_in->crossed = stand_in->untaped = 0;
    monitor unwatched = {0};
    status status = bill_open(&player.bill, costs, mapping->cluster_count)
                        ? simulation_create(&player.simulation, &stand_in->network, mapping,
                                            &played, &on_one_thread, &unwatched, failure)
                        : out_of_memory(failure);
    if (status == STATUS_OK)
        status = play(&player, result, failure);
    simulation_destroy(player.simulation);
    bill_free(&player.bill);
    return status;
}
