/* Jefferson's Time Warp. What an event sends goes at once, and an anti-message follows it if the
 * event is undone. */
#include "core/protocols/optimistic/warp.h"

static request run_step(cluster *cluster, const step *step)
{
    warp_begin_step(cluster, step);
    warp_take_turn(cluster);
    return warp_end_step(cluster);
}

static void resume(cluster *cluster)
{
    turn_begin(&warp_of(cluster)->meter);
    warp_read_mail(cluster);
    warp_take_turn(cluster);
}

static bool open_simulation(simulation *simulation)
{
    return warp_open(simulation, sizeof(warp));
}

static const protocol_counter_record counters[] = {
    UNDOING_COUNTERS,
    {LAZY_HITS, "lazy_hits", "sends spared by laziness", ""},
    SAVING_COUNTERS,
    {0},
};

const protocol time_warp_protocol = {
    .choice = {"time-warp", "optimistic: runs ahead, and rolls back what came too soon"},
    .title = "Time Warp",
    .traits = {.can_be_asynchronous = true,
               .is_optimistic = true,
               .prediction = PREDICTED_BY_PLAYBACK},
    .options = (const option *const[]){&optimism_option, &saving_option, &save_every_option,
                                       &cancellation_option, NULL},
    .counters = counters,
    .open = open_simulation,
    .deliver = sends_deliver,
    .step = run_step,
    .earliest = warp_earliest,
    .close = warp_close,
    .check = warp_check,
    .resume = resume,
    .settle = warp_settle,
    .measure = warp_measure,
};
