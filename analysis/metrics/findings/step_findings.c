#include "analysis/metrics/findings/step_findings.h"

#include "core/base/text/text.h"

#define THIN_STEP_SECONDS 10e-6
#define THIN_STEP_EVENTS 4

/* A lookahead is short if a small change to the model would make it so many times as long, or the
 * events on its links mostly take that much longer than it. */
#define ROOM_FACTOR 2
#define DELAY_FACTOR 20
/* The least delay seen is so many times its usual gap above the true least in one run of 20,000. */
#define CHANCE_FACTOR 10

typedef struct kind_list {
    char text[512];
    double least_delay;
    double mean_delay; /* of all kinds */
    /* From the least possible delay to the least seen, if the delays are exponential. */
    double chance_gap;
    double sure_next_delay; /* of the other kinds, less what may be chance */
} kind_list;

static kind_list list_limiting_kinds(const analysis *analysis)
{
    const lookahead_figures *figures = &analysis->lookahead;
    kind_list list = {"", INFINITY, 0, 0, INFINITY};
    double events = 0;
    size_t count = 0;
    for (const mailed_kind *kind = figures->kinds;
         kind < END_OF(figures->kinds, figures->kind_count); kind++) {
        events += (double)kind->events;
        list.mean_delay += (double)kind->events * kind->mean_delay;
        if (kind->is_limiting && ++count <= 3)
            APPEND_TEXT(list.text, "%s%.150s", count > 1 ? ", " : "",
                        analysis_handler_name(analysis, kind->receiver).text);
        double gap = (kind->mean_delay - kind->least_delay) / (double)kind->events;
        if (!kind->is_limiting)
            list.sure_next_delay =
                fmin(list.sure_next_delay, kind->least_delay - CHANCE_FACTOR * gap);
        if (kind->is_limiting && kind->least_delay < list.least_delay) {
            list.least_delay = kind->least_delay;
            list.chance_gap = gap;
        }
    }
    if (count > 3)
        APPEND_TEXT(list.text, " and others");
    list.mean_delay /= fmax(1, events);
    return list;
}

static bool has_room(double limit, double next)
{
    return isfinite(next) && next > ROOM_FACTOR * limit;
}

/* The notice of a stop is a lookahead to every LP. Returns whether it is the shortest. */
static bool find_short_notice(analysis *analysis, double waiting)
{
    const lookahead_figures *figures = &analysis->lookahead;
    if (!analysis->detail.may_stop ||
        (figures->class_count > 0 &&
         analysis->detail.notice >= figures->classes[figures->limiting].lookahead))
        return false;
    finding *found = add_finding(analysis, "short-lookahead", waiting,
                                 "The model gives a notice of %s of a stop, and no LP can run "
                                 "further than that ahead of the slowest.",
                                 words_number(analysis->detail.notice).text);
    advise(found, true,
           "Give ls_allow_stop a longer notice, or call it only when a stop is wanted.");
    return true;
}

void find_short_lookahead(analysis *analysis, double waiting)
{
    const lookahead_figures *figures = &analysis->lookahead;
    const link_class_record *link = &figures->classes[figures->limiting];
    if (find_short_notice(analysis, waiting))
        return;
    if (figures->class_count == 0 ||
        (figures->held_share < 0.5 && !analysis->protocol.declared.traits.has_channels))
        return;
    kind_list kinds = list_limiting_kinds(analysis);
    bool is_understated = has_room(link->lookahead, link->least_delay) &&
                          link->least_delay - link->lookahead > CHANCE_FACTOR * kinds.chance_gap;
    bool has_few_kinds = has_room(kinds.least_delay, kinds.sure_next_delay);
    bool has_few_links = has_room(link->lookahead, figures->next_lookahead);
    if (!is_understated && !has_few_kinds && !has_few_links &&
        kinds.mean_delay < DELAY_FACTOR * link->lookahead)
        return;
    finding *found = add_finding(analysis, "short-lookahead", waiting,
                                 "A lookahead of %s holds the workers back, on link %s",
                                 words_number(link->lookahead).text,
                                 analysis_link_name(analysis, link->from, link->to).text);
    if (link->links > 1)
        APPEND_TEXT(found->message, " and %s more like it", words_count(link->links - 1).text);
    APPEND_TEXT(found->message, ".");
    if (isfinite(kinds.least_delay))
        APPEND_TEXT(found->message,
                    " The quickest events between clusters are %s, with a delay of %s.", kinds.text,
                    words_number(kinds.least_delay).text);
    advise(
        found, is_understated,
        "No event on those links took less than %s. If none can, declare that as their lookahead.",
        words_number(link->least_delay).text);
    advise(found, has_few_kinds,
           "Every other type of event takes at least %s. Delay the quickest as long, and declare "
           "that lookahead.",
           words_number(figures->next_delay).text);
    advise(found, has_few_links,
           "Without those links the limit would be %s, so lengthen them or keep their ends in one "
           "cluster.",
           words_number(figures->next_lookahead).text);
    advise(found, has_few_links && !minds_lookahead(analysis),
           "The mapping auto keeps the ends of short links together where it can.");
    advise(found, found->advice[0] == '\0',
           "Give the events between LPs a longer least delay, and declare it.");
    advise(found, analysis->detail.is_hosted,
           "--lockstep-lookahead declares one without changing g_tw_lookahead.");
    advise(found, true, "`lockstep predict --what-if` says what more lookahead would gain.");
}

void find_sends_below_lookahead(analysis *analysis, double optimism)
{
    const lookahead_figures *figures = &analysis->lookahead;
    if (!sends_below_lookahead(analysis))
        return;
    kind_list kinds = list_limiting_kinds(analysis);
    finding *found = add_finding(
        analysis, "short-lookahead", optimism,
        "A conservative run is not possible, since %s crosses between ranks with a delay of %s, "
        "below the lookahead of %s. It does so on %s.",
        kinds.text, words_number(kinds.least_delay).text,
        words_number(analysis->detail.any_lookahead).text,
        analysis_link_name(analysis, figures->kinds[0].from, figures->kinds[0].to).text);
    bool is_alone = has_room(kinds.least_delay, figures->next_delay);
    words next = words_number(figures->next_delay);
    advise(
        found, is_alone,
        "Every other event between ranks takes at least %s. Delay that send as long, and give "
        "--sync=2 a --lockstep-lookahead just under it. `lockstep predict --what-if delay=%s` says "
        "what that would gain.",
        next.text, next.text);
    advise(found, !is_alone, "Give the sends between ranks a least delay, and declare it.");
}

static void find_thin_steps(analysis *analysis, double cost, double step_work)
{
    const lookahead_figures *figures = &analysis->lookahead;
    const link_class_record *link = &figures->classes[figures->limiting];
    find_short_lookahead(analysis, cost);
    finding *found = add_finding(
        analysis, "thin-steps", cost,
        "A step holds only %s events on average, which is %s of work for each worker. There "
        "are %s steps, and the workers wait for %s of the time.",
        words_number(analysis->events_per_step.mean).text, words_seconds(step_work).text,
        words_count(analysis->end.steps).text,
        share_of_wall(analysis, per_worker(analysis, COST_BARRIER)).text);
    if (analysis->protocol.declared.traits.mails_within_clusters) {
        advise(found, true, "The protocol window lets events flow freely inside a cluster.");
        return;
    }
    if (finding_with(analysis, "short-lookahead") != NULL) {
        advise(found, true, "More lookahead would make the steps thicker.");
    } else {
        if (figures->class_count > 0)
            advise(found, true, "A step is as long as the lookahead of %s, which is %s.",
                   analysis_link_name(analysis, link->from, link->to).text,
                   words_number(link->lookahead).text);
        advise(found, true,
               "The model needs more lookahead or more events to gain from a second worker. "
               "Failing that, --replications runs several seeds at once.");
    }
    advise_optimism(found, analysis);
}

/* A worker that loses its CPU makes the others wait as if it had more to do. */
void find_step_troubles(analysis *analysis, const losses *losses)
{
    uint32_t workers = analysis->config.workers;
    double steps = (double)analysis->end.steps;
    double step_work = losses->shape.mean_work / steps;
    double events = analysis->events_per_step.mean;
    double crowding = losses->crowding * (workers - 1);
    if (step_work < THIN_STEP_SECONDS || events < THIN_STEP_EVENTS * workers) {
        double cost = losses->serialization + losses->barrier - crowding;
        /* At this level recording is paid for by the step, so it is one more symptom. */
        double recording = analysis->detail.level == LEVEL_STEP && analysis->stalls == 0
                               ? per_worker(analysis, COST_TRACING)
                               : 0;
        if (is_notable(analysis, cost, NOTABLE))
            find_thin_steps(analysis, cost + recording, step_work);
        return;
    }
    if (is_notable(analysis, losses->serialization - crowding, NOTABLE)) {
        finding *found = add_finding(
            analysis, "uneven-steps", losses->serialization - crowding,
            "The busiest worker changes from step to step, and the others wait for it. The "
            "serialization factor is %s, with %s events in a step.",
            words_percent(analysis->efficiency.serialization).text, words_number(events).text);
        advise(found, true,
               "More lookahead would make the steps longer, and so more even. Under the protocol "
               "null-message, a worker goes on without waiting for the step.");
    }
    if (!analysis->config.processor_time &&
        is_notable(analysis, losses->barrier - crowding, NOTABLE)) {
        finding *found = add_finding(
            analysis, "slow-barrier", losses->barrier - crowding,
            "Beyond what uneven work explains, the workers wait for %s in each of %s steps.",
            words_seconds(losses->barrier / steps).text, words_count(analysis->end.steps).text);
        advise(found, is_named(analysis->config.wait, "sleep"),
               "A worker that has gone to sleep takes long to wake.");
        advise(found, true, "More lookahead would make the steps fewer.");
    }
}

/* An LP that does most of the work, or ANY_LP. */
static uint32_t dominant_lp(const analysis *analysis)
{
    uint32_t id = 0;
    return analysis_busiest_lps(analysis, &id, 1) > 0 &&
                   analysis->lps[id].busy > analysis->all_busy / 2
               ? id
               : ANY_LP;
}

/* The cause may have been found already, in the steps that were shared. */
static finding *finding_for(analysis *analysis, const char *code, double cost)
{
    finding *found = finding_with(analysis, code);
    if (found == NULL)
        return add_finding(analysis, code, cost, "%s", "");
    found->cost = is_named(code, "thin-steps") ? fmin(found->cost + cost, analysis->wall)
                                               : fmax(found->cost, cost);
    APPEND_TEXT(found->message, " ");
    return found;
}

void find_parked_workers(analysis *analysis)
{
    const adaptation_figures *figures = &analysis->adaptation;
    const link_class_record *shortest = &analysis->lookahead.shortest;
    double cost = analysis->costs[COST_PARKED] / usable_workers(&analysis->config);
    obstacle obstacle = figures->obstacle;
    if (!figures->is_adaptive || !is_notable(analysis, cost, NOTABLE))
        return;
    bool is_thin = obstacle == OBSTACLE_THIN_STEPS;
    bool needs_lookahead = is_thin || obstacle == OBSTACLE_NO_LOOKAHEAD;
    uint32_t hot = needs_lookahead ? ANY_LP : dominant_lp(analysis);
    if (is_thin && finding_with(analysis, "short-lookahead") == NULL)
        find_short_lookahead(analysis, cost);
    finding *found = finding_for(analysis,
                                 is_thin           ? "thin-steps"
                                 : needs_lookahead ? "short-lookahead"
                                 : hot != ANY_LP   ? "hot-lp"
                                                   : "parked",
                                 cost);
    finding *cause = is_thin ? finding_with(analysis, "short-lookahead") : NULL;
    if (cause != NULL)
        cause->cost = found->cost;
    bool is_new = found->message[0] == '\0';
    APPEND_TEXT(found->message, "The adaptive mapping %s.",
                adaptation_tell(figures->mean_workers, analysis->config.workers, obstacle).text);
    if (!is_new)
        return;
    if (needs_lookahead && isfinite(shortest->lookahead))
        APPEND_TEXT(found->message, " The shortest lookahead is %s, on link %s.",
                    words_number(shortest->lookahead).text,
                    analysis_link_name(analysis, shortest->from, shortest->to).text);
    if (hot != ANY_LP)
        APPEND_TEXT(found->message, " LP '%s' takes %s of the handlers' time.",
                    analysis_lp_name(analysis, hot).text,
                    words_percent(analysis->lps[hot].busy / analysis->all_busy).text);
    advise(found, needs_lookahead,
           "The model needs more lookahead or more events to gain from more workers.");
    advise(found, hot != ANY_LP, "Split that LP into several, or make its handler cheaper.");
    advise(found,
           obstacle == OBSTACLE_NO_GAIN && analysis_crowding(analysis) > 0.01 * analysis->wall,
           "Other processes had the CPUs at times, so try a quiet machine.");
    advise(
        found, true,
        "A recording with --mapping auto keeps all workers, and shows where they lose their time. "
        "--replications uses them for several seeds at once.");
    if (needs_lookahead)
        advise_optimism(found, analysis);
}
