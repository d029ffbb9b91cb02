#include "analysis/metrics/findings/load_findings.h"

#include "core/base/text/text.h"

#define HOT_LP_SHARE 0.25
/* A hot handler's events take so many times as long as the usual other event, and so long, and
 * that excess is such a share of the work. */
#define HOT_FACTOR 4
#define HOT_SECONDS 300e-9
#define HOT_SHARE 0.20
#define FEWEST_USUAL 0.05 /* events of cheaper handlers, for each of its own */
/* Caches that fill up, and a machine that slows down, can double the cost of all handlers. */
#define SURE_GROWTH 3
#define GROWTH_BEYOND_OTHERS 1.8

/* The one that most of the waiting is charged to, or NULL. */
static const handler_cost *blamed_handler(const analysis *analysis)
{
    for (size_t i = 0; i < analysis->handler_count; i++) {
        if (analysis->handlers[i].wait > analysis->blamed / 2)
            return &analysis->handlers[i];
    }
    return NULL;
}

static void mention_blame(finding *finding, const analysis *analysis)
{
    const handler_cost *handler = blamed_handler(analysis);
    if (handler != NULL && analysis->handler_count > 1)
        APPEND_TEXT(finding->message, " The others wait mostly for %s.",
                    analysis_handler_name(analysis, handler->id).text);
}

/* Whether most of the waiting is charged to this LP. */
static bool is_awaited(const analysis *analysis, uint32_t lp)
{
    double wait = 0;
    for (size_t i = 0; i < analysis->blame_count; i++)
        wait += analysis->blame[i].lp == lp ? analysis->blame[i].wait : 0;
    return wait > analysis->blamed / 2;
}

/* Returns the part of the imbalance that it explains. An LP over one worker's fair share bounds the
 * speedup under any mapping; a lesser one that stands out can still be moved. */
static double find_hot_lp(analysis *analysis, const losses *losses)
{
    const load_shape *shape = &losses->shape;
    uint32_t id = 0;
    if (analysis_busiest_lps(analysis, &id, 1) == 0)
        return 0;
    const lp_load *lp = &analysis->lps[id];
    double work = shape->mean_work * analysis->config.workers;
    double busy = fmin(lp->busy, work);
    bool bounds = is_share_of(losses->quiet_wall, busy - shape->mean_work, NOTABLE);
    double cost = fmax(fmin(shape->imbalance, busy / 2), bounds ? busy - shape->mean_work : 0);
    if (!bounds &&
        ((busy < HOT_LP_SHARE * work && !is_awaited(analysis, id)) ||
         busy < 4 * work / analysis->config.lps || !is_share_of(losses->quiet_wall, cost, NOTABLE)))
        return 0;
    finding *found = add_finding(
        analysis, "hot-lp", cost, "LP '%s' does %s of all the work: %s events of %s each.",
        analysis_lp_name(analysis, id).text, words_percent(busy / work).text,
        words_count(lp->events).text, words_seconds(lp->busy / (double)lp->events).text);
    if (busy > shape->mean_work)
        APPEND_TEXT(found->message,
                    " An LP runs on one worker at a time, so the speedup cannot pass %s.",
                    words_speedup(work / busy).text);
    mention_blame(found, analysis);
    /* No worker has enough to do meanwhile, if one event outlasts the rest of its step. */
    bool is_movable =
        !bounds && (analysis->protocol.declared.traits.asynchronous ||
                    busy / (double)lp->events < (work - busy) / (double)analysis->end.steps);
    advise(found, !is_movable,
           "Split it into several LPs, or make its handler cheaper. No mapping can do as much.");
    advise(found, is_movable, "Give it a worker with little else to do.");
    if (is_movable)
        advise_remapping(found, analysis);
    return cost;
}

/* The mapping keeps such a cycle on one worker, however little that leaves for the others. */
static bool find_unparted_cycle(analysis *analysis, const losses *losses, double cost)
{
    const link_class_record *shortest = &analysis->lookahead.shortest;
    if (analysis->workers[losses->shape.idlest].events > 0 || shortest->lookahead > 0 ||
        !minds_lookahead(analysis) || analysis->lp_type_count == 0 ||
        analysis->protocol.declared.traits.optimistic)
        return false;
    finding *found = add_finding(
        analysis, "short-lookahead", cost,
        "Links with no lookahead, such as %s, tie the LPs together. So the mapping could not part "
        "them, and worker %u has no events.",
        analysis_link_name(analysis, shortest->from, shortest->to).text, losses->shape.idlest);
    advise(found, true,
           "Give such links a lookahead where the model has a delay. Failing that, "
           "--replications runs several seeds at once.");
    advise_optimism(found, analysis);
    return true;
}

void find_uneven_load(analysis *analysis, const losses *losses)
{
    const load_shape *shape = &losses->shape;
    double cost = shape->imbalance - find_hot_lp(analysis, losses);
    /* Without samples, a worker that loses its CPU seems to have more to do. */
    double doubt = shape->is_known ? 0 : losses->crowding;
    if (is_share_of(losses->quiet_wall, cost - doubt, NOTABLE)) {
        bool is_tied = find_unparted_cycle(analysis, losses, cost);
        finding *found = add_finding(
            analysis, "imbalance", cost,
            "Worker %u works for %s, and worker %u for only %s. The load balance is %s.",
            shape->busiest, words_seconds(shape->most_work).text, shape->idlest,
            words_seconds(shape->least_work).text,
            words_percent(shape->mean_work / shape->most_work).text);
        mention_blame(found, analysis);
        advise(found, is_tied, "No mapping helps until those links have a lookahead.");
        if (!is_tied)
            advise_remapping(found, analysis);
    }
    if (!is_share_of(losses->quiet_wall, shape->moving, NOTABLE))
        return;
    finding *found = add_finding(
        analysis, "moving-load", shape->moving,
        "The load moves: for long stretches one worker has more to do, and then another. The load "
        "balance is %s over the whole run, but %s within those stretches.",
        words_percent(shape->mean_work / shape->most_work).text,
        words_percent(shape->mean_work / (shape->most_work + shape->moving)).text);
    mention_blame(found, analysis);
    advise(found, true,
           "Each worker needs some LPs from every part of the model that is busy in turn.");
}

/* The mean over the events of the handlers that are cheaper; NaN if there are none. */
static double usual_cost_beside(const analysis *analysis, const handler_cost *suspect)
{
    double seconds = 0;
    double events = 0;
    for (const handler_cost *other = analysis->handlers;
         other < END_OF(analysis->handlers, analysis->handler_count); other++) {
        if (other->seconds * (double)suspect->events < suspect->seconds * (double)other->events) {
            seconds += other->seconds;
            events += (double)other->events;
        }
    }
    return events >= FEWEST_USUAL * (double)suspect->events && events > 0 ? seconds / events : NAN;
}

/* The mean over the events of all other handlers, but at least 1; infinite if there are none. */
static double growth_beside(const analysis *analysis, const handler_cost *suspect)
{
    double sum = 0;
    double events = 0;
    for (const handler_cost *other = analysis->handlers;
         other < END_OF(analysis->handlers, analysis->handler_count); other++) {
        if (other != suspect && !isnan(other->growth)) {
            sum += (double)other->events * other->growth;
            events += (double)other->events;
        }
    }
    return events > 0 ? fmax(1, sum / events) : INFINITY;
}

static bool find_growth(analysis *analysis, const losses *losses, const handler_cost *handler)
{
    double excess = (handler->seconds - (double)handler->events * handler->early_cost) /
                    analysis->config.workers;
    if (!(handler->growth >=
              fmin(SURE_GROWTH, GROWTH_BEYOND_OTHERS * growth_beside(analysis, handler)) &&
          is_share_of(losses->quiet_wall, excess, NOTABLE)))
        return false;
    finding *found = add_finding(
        analysis, "growing-cost", excess + handler->wait / analysis->config.workers,
        "Handler %s gets slower as the run goes on. An event takes %s early on, and %s late, which "
        "is %s times as long. In all it is %s of the work.",
        analysis_handler_name(analysis, handler->id).text, words_seconds(handler->early_cost).text,
        words_seconds(handler->early_cost * handler->growth).text,
        words_number(handler->growth).text,
        words_percent(handler->seconds / analysis_work_on_cpu(analysis)).text);
    advise(found, true, "Look for a list or table that it searches, and that keeps growing.");
    advise_on_handler(found, analysis, handler);
    return true;
}

/* The cost of the finding that says where the load is uneven, if this handler is why. */
static double cost_of_its_unevenness(analysis *analysis, const handler_cost *handler)
{
    static const char *const codes[] = {"hot-lp", "imbalance", "moving-load"};
    double most = NAN;
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        const finding *found = finding_with(analysis, codes[i]);
        most = fmax(most, found != NULL ? found->cost : NAN);
    }
    return handler->wait >= handler->seconds / 2 ? most : NAN;
}

static bool find_heat(analysis *analysis, const losses *losses, const handler_cost *handler,
                      double engine_cost)
{
    double each = handler->seconds / (double)handler->events;
    double usual = usual_cost_beside(analysis, handler);
    double work = analysis_work_on_cpu(analysis);
    double excess = handler->seconds - (double)handler->events * usual;
    if (!(each >= HOT_SECONDS && each >= HOT_FACTOR * (usual + engine_cost / 2) &&
          is_share_of(work, excess, HOT_SHARE) &&
          is_share_of(losses->quiet_wall, excess / analysis->config.workers, NOTABLE)))
        return false;
    finding *found =
        add_finding(analysis, "hot-handler",
                    fmin((excess + handler->wait) / analysis->config.workers,
                         cost_of_its_unevenness(analysis, handler)),
                    "Handler %s is %s of the work. Each of its %s events takes %s, and the usual "
                    "other event %s.",
                    analysis_handler_name(analysis, handler->id).text,
                    words_percent(handler->seconds / work).text, words_count(handler->events).text,
                    words_seconds(each).text, words_seconds(usual).text);
    advise(found, true, "Make it cheaper, or call it less often.");
    advise_on_handler(found, analysis, handler);
    return true;
}

void find_slow_handlers(analysis *analysis, const losses *losses)
{
    enum {
        SUSPECTS = 8, /* the rest have too little of the time */
        MOST_FOUND = 3
    };
    double engine = analysis_work_on_cpu(analysis) - handlers_time(analysis);
    double engine_cost = engine / fmax(1, (double)analysis->end.events);
    for (size_t i = 0, found = 0; i < analysis->handler_count && i < SUSPECTS && found < MOST_FOUND;
         i++) {
        const handler_cost *handler = &analysis->handlers[i];
        found += find_growth(analysis, losses, handler) ||
                 find_heat(analysis, losses, handler, engine_cost);
    }
}
