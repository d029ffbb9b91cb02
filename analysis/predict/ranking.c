#include "analysis/predict/ranking.h"

#include "core/base/text/text.h"
#include "core/base/text/words.h"
#include "core/protocols/protocols.h"

#define SMALL_LOSS 0.1 /* of the time */
#define TOO_CLOSE 1.1  /* times as long as the quickest */
#define MUCH_UNDONE 0.1
#define THICK_STEP 20 /* events */

const char *const *playback_caveats(const analysis *run)
{
    static const char undone[] =
        "A trace has no event that was undone. One that runs too early is taken to cost and to "
        "send what it finally did, so wrong events spread no further than right ones.";
    static const char *const native[] = {
        undone,
        "After a rollback an LP is taken to send other bytes, so lazy cancellation spares nothing.",
        "An LP that announces its changes is taken to change 64 bytes in an event.", NULL};
    static const char *const hosted[] = {
        undone,
        "A ROSS model is taken to do no more in an optimistic run than in this one. What it keeps "
        "for its reverse handlers, and their own time, may make that run much slower.",
        NULL};
    return run->detail.is_hosted ? hosted : native;
}

/* Continues a sentence that begins with the protocol's name. */
static void tell_loss(char *text, size_t size, const analysis *run, struct ranked place)
{
    const replay_result *replay = &place.point->replay;
    const protocol_traits *traits = &place.scaling->protocol->traits;
    double stalling = replay->imbalance + replay->synchronisation;
    double largest = fmax(stalling, fmax(replay->mail, replay->optimism));
    words share = words_percent(largest / replay->wall);
    double nulls = replay->null_messages / (double)run->end.events;
    if (place.point->is_gathered && place.point->spread.imbalance > place.point->spread.wall / 4 &&
        place.point->spread.events_per_step > THICK_STEP)
        snprintf(text, size,
                 "would use only one worker, since no mapping shares out its steps well");
    else if (place.point->is_gathered)
        snprintf(text, size, "would use only one worker, since a shared step holds %s events",
                 words_number(place.point->spread.events_per_step).text);
    else if (replay->work > 0.99 * replay->wall)
        snprintf(text, size, "loses next to nothing");
    else if (replay->work > (1 - SMALL_LOSS) * replay->wall)
        snprintf(text, size, "loses only %s of its time",
                 words_percent(1 - replay->work / replay->wall).text);
    else if (largest == replay->optimism && replay->undone_share > MUCH_UNDONE)
        snprintf(text, size, "loses %s of its time to rollbacks, which undo %s of its events",
                 share.text, words_percent(replay->undone_share).text);
    else if (largest == replay->optimism)
        snprintf(text, size, "loses %s of its time to saving and restoring states", share.text);
    else if (largest == stalling &&
             (replay->largest_cluster * place.point->workers - 1) * replay->work > stalling / 2)
        snprintf(text, size, "waits for one cluster, which has %s of the work",
                 words_percent(replay->largest_cluster).text);
    else if (traits->has_channels && nulls > 0.01)
        snprintf(text, size,
                 "loses %s of its time to waiting and mail, with %s null messages for each event",
                 words_percent(1 - replay->work / replay->wall).text, words_number(nulls).text);
    else if (largest == replay->mail)
        snprintf(text, size, "loses %s of its time to mail", share.text);
    else if (traits->can_be_asynchronous && place.scaling->backend->can_be_asynchronous)
        snprintf(text, size, "loses %s of its time with no event that it may run", share.text);
    else
        snprintf(text, size, "loses %s of its time to waiting, with %s events in a step",
                 share.text, words_number(replay->events_per_step).text);
}

static void add_loss(ranking *ranking, const analysis *run, struct ranked place)
{
    char loss[400];
    tell_loss(loss, sizeof loss, run, place);
    APPEND_TEXT(ranking->reason, "%s", loss);
}

/* The default if it is among those from `first` on, since that is what the user would have run. */
static struct ranked rival_from(const ranking *ranking, size_t first)
{
    for (size_t place = first; place < ranking->count; place++) {
        if (&ranking->places[place].scaling->protocol->choice == protocols[0])
            return ranking->places[place];
    }
    return ranking->places[first];
}

/* It sets the quickest against one that is clearly slower. */
static void explain_ranking(ranking *ranking, const analysis *run)
{
    struct ranked best = ranking->places[0];
    size_t slower = 1;
    while (slower < ranking->count &&
           ranking->places[slower].point->replay.wall < TOO_CLOSE * best.point->replay.wall)
        slower++;
    APPEND_TEXT(ranking->reason, "%s is %s: it ", best.scaling->protocol->choice.name,
                ranking->count > 1 ? "the quickest" : "the only one");
    add_loss(ranking, run, best);
    if (slower < ranking->count) {
        struct ranked rival = rival_from(ranking, slower);
        APPEND_TEXT(ranking->reason, ", whereas %s takes %s times as long: it ",
                    rival.scaling->protocol->choice.name,
                    words_speedup(rival.point->replay.wall / best.point->replay.wall).text);
        add_loss(ranking, run, rival);
    }
    APPEND_TEXT(ranking->reason, ".");
    for (size_t i = 1; i < slower; i++)
        APPEND_TEXT(ranking->reason, "%s%s",
                    i == 1            ? " It is too close to call against "
                    : i + 1 == slower ? " and "
                                      : ", ",
                    ranking->places[i].scaling->protocol->choice.name);
    APPEND_TEXT(ranking->reason, "%s", slower > 1 ? "." : "");
}

ranking rank_protocols(const predictor *predictor, scaling *scalings, size_t count,
                       const backend *backend, size_t point)
{
    ranking ranking = {0};
    for (const scaling *scaling = scalings; scaling < scalings + count; scaling++) {
        if (scaling->backend != backend)
            continue;
        assert(point < scaling->count && ranking.count < MOST_RANKED);
        size_t place = ranking.count++;
        for (; place > 0 &&
               ranking.places[place - 1].point->replay.wall > scaling->points[point].replay.wall;
             place--)
            ranking.places[place] = ranking.places[place - 1];
        ranking.places[place] = (struct ranked){scaling, &scaling->points[point]};
    }
    assert(ranking.count > 0);
    for (size_t place = 0; place < ranking.count; place++)
        scalings[ranking.places[place].scaling - scalings].points[point].rank = (uint32_t)place + 1;
    explain_ranking(&ranking, predictor->workload.run);
    return ranking;
}
