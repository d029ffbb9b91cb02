#include "analysis/predict/playback/player.h"

/* These are relative to the measured costs. `./bootstrap bench choice` shows how well they fit. */
#define UNTAPED_FACTOR 1.0 /* further histories, for an event of a large or announcing LP */
#define UNDOING_FACTOR 5.0 /* histories, to undo an event and cancel its sends */

enum {
    COPIED_BYTES_PER_EFFORT = 4096
};

static const uint64_t *counts_of(const player *player)
{
    return player->simulation->workers[0].probe.protocol.span.counts;
}

/* A rollback restores a state of the mean size. */
static double copied_bytes(const player *player)
{
    const uint64_t *counts = counts_of(player);
    return (double)counts[SAVED_BYTES] *
           (1 + (double)counts[ROLLBACKS] / fmax(1, (double)counts[SAVED_STATES]));
}

spending player_spent(const player *player)
{
    const stand_in *stand_in = player->stand_in;
    const protocol_costs *costs = &player->bill.costs->of_protocols;
    const uint64_t *counts = counts_of(player);
    spending spent = {stand_in->seconds,
                      (double)(stand_in->crossed + counts[NULL_MESSAGES] + counts[ANTI_MESSAGES])};
    if (player->simulation->protocol->traits.is_optimistic)
        spent.seconds += costs->history * ((double)stand_in->executed +
                                           UNTAPED_FACTOR * (double)stand_in->untaped +
                                           UNDOING_FACTOR * (double)counts[UNDONE_EVENTS]) +
                         costs->byte * stand_in->size_scale * copied_bytes(player);
    return spent;
}

bool player_goes_on(const player *player)
{
    double effort = player->effort + (double)player->stand_in->executed +
                    (double)counts_of(player)[COASTED_EVENTS] +
                    copied_bytes(player) / COPIED_BYTES_PER_EFFORT;
    return player->step.stop == STOP_NOT_YET && effort < player->most_effort;
}
