#include "analysis/metrics/findings/protocol_findings.h"

#include "analysis/metrics/findings/step_findings.h"

/* Of the steps; with fewer recoveries, null messages do most of the work. */
#define MANY_RECOVERIES 0.10
/* Below this size, saving is mostly the record of the event, which a longer interval does not
 * spare. */
#define LARGE_STATE_BYTES 1024
/* Turns that end at an event horizon, for each horizon; with fewer, something else ends most. */
#define MANY_STOPS 0.25
#define LITTLE_UNDONE 0.15
#define RISKED_HORIZONS 8 /* less risk than that lengthens the steps little */

static double count_named(const protocol_figures *figures, const char *name)
{
    const protocol_counter_record *counter = protocol_counter_named(&figures->declared, name);
    return counter != NULL ? (double)figures->counts[counter->slot] : 0;
}

static void find_blocking(analysis *analysis, double waiting)
{
    const protocol_figures *figures = &analysis->protocol;
    const uint64_t *counts = figures->counts;
    const channel_wait *worst = &figures->channels[0];
    if (!is_notable(analysis, waiting, NOTABLE))
        return;
    double nulls = (double)counts[NULL_MESSAGES] / fmax(1, (double)analysis->end.events);
    if (figures->channel_count == 0 || worst->blocked == 0) {
        finding *found =
            add_finding(analysis, "blocked", waiting,
                        "The workers wait for %s of the time, because they keep pace with GST.",
                        share_of_wall(analysis, waiting).text);
        advise(found, true, "The protocol window does that at less cost.");
        return;
    }
    find_short_lookahead(analysis, waiting);
    finding *found = NULL;
    if ((double)counts[RECOVERIES] >= MANY_RECOVERIES * (double)analysis->end.steps) {
        found = add_finding(
            analysis, "deadlocks", waiting,
            "A cycle of clusters has too little lookahead. It took %s recoveries and %s "
            "null messages for each event to get through %s events. The channel of link %s blocks "
            "longest.",
            words_count(counts[RECOVERIES]).text, words_number(nulls).text,
            words_count(analysis->end.events).text,
            analysis_link_name(analysis, worst->from, worst->to).text);
        advise(found, true, "Give the links of that cycle more lookahead%s.",
               is_named(analysis->config.mapping, "auto")
                   ? ""
                   : ", or let the mapping auto keep it in one cluster");
    } else {
        found = add_finding(
            analysis, "blocked", waiting,
            "Cluster %u waits for cluster %u for %s of the time, and their shortest link "
            "is %s. There are %s null messages for each event.",
            worst->cluster, worst->source, share_of_wall(analysis, worst->blocked).text,
            analysis_link_name(analysis, worst->from, worst->to).text, words_number(nulls).text);
        advise(found, true, "Declare more lookahead on that link, or map its ends to one cluster.");
    }
    advise_optimism(found, analysis);
}

static void find_rollbacks(analysis *analysis)
{
    const protocol_figures *figures = &analysis->protocol;
    const rollback_link *worst = &figures->links[0];
    double cost = per_worker(analysis, COST_UNDONE) + per_worker(analysis, COST_ROLLBACK);
    if (figures->link_count == 0 || !is_notable(analysis, cost, NOTABLE))
        return;
    bool coasts_much = figures->counts[COASTED_EVENTS] > figures->counts[UNDONE_EVENTS];
    finding *found = add_finding(
        analysis, "rollbacks", cost,
        "%s of the events that ran were undone, in %s rollbacks of %s events on average. "
        "Link %s undid most: %s of them.",
        words_percent(undone_share(analysis)).text, words_count(figures->counts[ROLLBACKS]).text,
        words_number(figures->rollback_lengths.mean).text,
        analysis_link_name(analysis, worst->from, worst->to).text,
        words_percent((double)worst->undone_events / figures->rollback_lengths.total).text);
    advise(found, true,
           protocol_option_number(&figures->declared, "save-every") > 1 && coasts_much
               ? "Most of it is coasting forward. Lower --save-every, or leave it out."
           : protocol_option_number(&figures->declared, "optimism") >= 0
               ? "Lower --optimism, or leave it out so that it tunes itself."
               : "Map the ends of that link to one cluster, or use fewer workers. If the "
                 "links have lookahead, the protocol window undoes nothing.");
}

static void find_state_saving(analysis *analysis)
{
    const protocol_figures *figures = &analysis->protocol;
    double cost = per_worker(analysis, COST_SAVING);
    if (figures->counts[SAVED_STATES] == 0 || !is_notable(analysis, cost, NOTABLE))
        return;
    uint64_t bytes = figures->counts[SAVED_BYTES] / figures->counts[SAVED_STATES];
    finding *found =
        add_finding(analysis, "state-saving", cost,
                    "Saving %s states of %s on average, and freeing them, takes %s of the time.",
                    words_count(figures->counts[SAVED_STATES]).text, words_bytes(bytes).text,
                    share_of_wall(analysis, cost).text);
    advise(found, true,
           bytes < LARGE_STATE_BYTES ? "The events are too cheap to pay for their history. If "
                                       "the links have lookahead, the protocol window keeps none."
           : protocol_option_number(&figures->declared, "save-every") > 0
               ? "Raise --save-every, or leave it out so that it tunes itself."
           : count_named(figures, "saved_changes") > 0
               ? "Exempt less of the state in ls_announce_changes, and keep fewer statistics and "
                 "timers in each LP."
               : "If an event changes little of its LP, announce that with ls_will_change. Or move "
                 "what never changes to the LP's config.");
}

/* For a protocol that holds its mail. Returns whether that is what the workers wait for. */
static bool find_short_horizons(analysis *analysis, double waiting)
{
    const protocol_figures *figures = &analysis->protocol;
    double horizons = count_named(figures, "horizons");
    if (horizons == 0 || count_named(figures, "horizon_stops") < MANY_STOPS * horizons ||
        !is_notable(analysis, waiting, NOTABLE))
        return false;
    finding *found = add_finding(
        analysis, "short-horizons", waiting,
        "An event horizon holds only %s events on average, and the workers wait for %s of the "
        "time. %s events were held from the mail, and %s of them were withdrawn.",
        words_number((double)analysis->end.events / horizons).text,
        share_of_wall(analysis, waiting).text,
        words_count((uint64_t)count_named(figures, "held_mail")).text,
        words_percent(count_named(figures, "withdrawn_mail") /
                      fmax(1, count_named(figures, "held_mail")))
            .text);
    advise(found, true,
           "The horizon is the earliest event that crosses between clusters, so make those fewer "
           "or slower.");
    double risk = fmax(RISKED_HORIZONS * fmax(1, (double)analysis->end.events / horizons),
                       2 * protocol_option_number(&figures->declared, "risk"));
    advise(found, undone_share(analysis) < LITTLE_UNDONE,
           "Little is undone, so the mail could go sooner: try --risk %.0f, or the protocol "
           "time-warp.",
           exp2(ceil(log2(risk))));
    return true;
}

static void find_held_optimism(analysis *analysis, double waiting)
{
    const protocol_figures *figures = &analysis->protocol;
    if (!is_notable(analysis, waiting, NOTABLE))
        return;
    finding *found = add_finding(
        analysis, "held-back", waiting,
        "The workers have nothing that they may run for %s of the time. A cluster may get "
        "%s beyond GST, and is %s beyond it on average.",
        share_of_wall(analysis, waiting).text, words_number(figures->mean_optimism).text,
        words_number(figures->mean_lag).text);
    advise(found, true,
           protocol_option_number(&figures->declared, "optimism") >= 0
               ? "Raise --optimism, or leave it out so that it tunes itself."
           : !figures->declared.traits.asynchronous && count_named(figures, "horizons") == 0 &&
                   !analysis->detail.is_hosted
               ? "On the backend posix, no barrier ends a cluster's turn."
               : "The window is as wide as rollbacks allow, so the model may have little "
                 "parallelism. The critical path, at --level event, gives the bound and the "
                 "LPs that set it.");
}

void find_protocol_troubles(analysis *analysis, const losses *losses)
{
    uint32_t workers = analysis->config.workers;
    double explained = losses->shape.imbalance + losses->shape.moving + losses->shape.speed +
                       losses->crowding * (workers - 1);
    double waiting = losses->is_parallel ? waiting_in(analysis->costs) / workers - explained : 0;
    if (!analysis->protocol.declared.traits.optimistic) {
        find_blocking(analysis, waiting);
        return;
    }
    find_sends_below_lookahead(analysis, per_worker(analysis, COST_UNDONE) +
                                             per_worker(analysis, COST_ROLLBACK) +
                                             per_worker(analysis, COST_SAVING));
    find_rollbacks(analysis);
    find_state_saving(analysis);
    if (!find_short_horizons(analysis, waiting))
        find_held_optimism(analysis, waiting);
}
