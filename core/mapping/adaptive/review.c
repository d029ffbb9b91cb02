/* When to move: judging a trial, and watching for reasons to begin one. */
#include "core/mapping/adaptive/balancer.h"

/* What only a run with several clusters spends on a turn, and on an event that it mails. */
#define TURN_NS 120
#define MAIL_NS 12
#define THIN_TURN_NS 4000
#define COSTLY_EVENT_NS 3000 /* beside which mail and cold caches do not count */

#define MOST_PATIENCE 320
#define LEAST_GAIN 0.03 /* for which more workers or another cut are worth keeping */
#define CHANGE 1.6      /* by such a factor in its speed or density, the model is another */

enum {
    FEWEST_EVENTS = 256, /* to tell a speed from */
    FEWEST_STEPS = 4,
    STEADY_STEPS = 16,    /* to tell a small difference from, since steps differ */
    LONGEST_PIPELINE = 32 /* steps that a chain of clusters is given to fill */
};

static double event_ns(const recent *recent)
{
    return recent->ns / fmax(1, recent->events);
}

static double net_work(const readings *period)
{
    return fmax(0, period->work_ns - TURN_NS * period->turns - MAIL_NS * period->mailed);
}

static bool want(balancer *balancer, move_reason reason, uint32_t workers)
{
    balancer->wanted = reason;
    balancer->wanted_workers = workers;
    return true;
}

void balancer_back_off(balancer *balancer, move_reason reason, double loss)
{
    backoff *backoff = &balancer->backoffs[reason];
    *backoff = (struct backoff){balancer->latest.ns, loss, backoff->failures + 1,
                                fmin(2 * backoff->patience, MOST_PATIENCE)};
}

/* `most_patience` shortens the wait where there is a reason to hurry. */
static bool is_due(const balancer *balancer, move_reason reason, double plan_cost,
                   double most_patience)
{
    const backoff *backoff = &balancer->backoffs[reason];
    const recent *recent = &balancer->recent;
    /* Of a trial's time, gathering loses only what the other workers have been doing. */
    double at_stake = reason == MOVE_GATHER ? fmax(0, 1 - recent->ns / recent->work) : 1;
    double cost = plan_cost + 2 * balancer->move_cost +
                  fmax(balancer_threshold(balancer), at_stake * FEWEST_EVENTS * event_ns(recent));
    return balancer->latest.ns - backoff->since >=
           fmin(backoff->patience, most_patience) * fmax(cost, backoff->loss);
}

/* A reason to hurry counts for less each time that it has misled. */
static double hurried(const balancer *balancer, move_reason reason, double patience)
{
    return patience * pow(3, balancer->backoffs[reason].failures);
}

double balancer_imbalance(const balancer *balancer)
{
    const load_source *source = &balancer->source;
    double all = 0;
    double most = 0;
    for (uint32_t worker = 0; worker < balancer->present.workers; worker++) {
        double work = source->worker_ns(source->subject, worker) - balancer->window_work[worker];
        all += work;
        most = fmax(most, work);
    }
    return all > 0 ? most * balancer->present.workers / all : 1;
}

static void open_window(balancer *balancer)
{
    const load_source *source = &balancer->source;
    balancer->window = balancer->latest;
    for (uint32_t worker = 0; worker < balancer->present.workers; worker++)
        balancer->window_work[worker] = source->worker_ns(source->subject, worker);
}

/* Of the present workers, should they be given up. */
static obstacle find_obstacle(const balancer *balancer)
{
    readings period = readings_since(&balancer->latest, &balancer->window);
    if (period.work_ns < THIN_TURN_NS * period.turns)
        return balancer->request.network->any_lookahead == 0 ? OBSTACLE_NO_LOOKAHEAD
                                                             : OBSTACLE_THIN_STEPS;
    return balancer_imbalance(balancer) > 0.85 * balancer->present.workers ? OBSTACLE_LOPSIDED
                                                                           : OBSTACLE_NO_GAIN;
}

/* Trials */

typedef enum verdict {
    UNDECIDED,
    KEEP,
    UNDO
} verdict;

/* How long the period would have lasted without the move. Costly events cost as much under any cut,
 * so their work measures progress better than their count, which the CPUs' drift would blur. */
static double time_without_move(const balancer *balancer, const readings *period)
{
    const trial *trial = &balancer->trial;
    if (trial->before.workers == balancer->present.workers &&
        trial->speed.work > COSTLY_EVENT_NS * trial->speed.events)
        return net_work(period) * trial->speed.ns / trial->speed.work;
    return period->events * event_ns(&trial->speed);
}

/* A sequential test: a plain difference shows soon, and a small one costs little to wait for. */
static verdict weigh_trial(const balancer *balancer)
{
    static const double least_gains[MOVE_REASON_COUNT] = {[MOVE_GATHER] = -LEAST_GAIN,
                                                          [MOVE_SPREAD] = LEAST_GAIN,
                                                          [MOVE_REBALANCE] = -LEAST_GAIN / 2,
                                                          [MOVE_RECUT] = LEAST_GAIN / 2};
    const trial *trial = &balancer->trial;
    readings period = readings_since(&balancer->latest, &balancer->settled);
    double threshold = balancer_threshold(balancer);
    double gain =
        time_without_move(balancer, &period) - period.ns * (1 + least_gains[trial->reason]);
    double chance = 2 * period.ns / sqrt(period.events + 1);
    if (gain < -8 * threshold - 2 * chance && period.steps > 1)
        return UNDO;
    if (period.events < FEWEST_EVENTS ||
        (period.steps < FEWEST_STEPS && balancer->present.workers > 1))
        return UNDECIDED;
    if (gain < -threshold - chance)
        return UNDO;
    bool is_plain = gain > threshold + chance;
    if (period.ns < (is_plain ? 3 : 20) * threshold ||
        (!is_plain && period.steps < STEADY_STEPS && trial->reason == MOVE_RECUT))
        return UNDECIDED;
    return gain > 0 ? KEEP : UNDO;
}

/* More workers have been given up, after losing so much time in all, for fewer that did `instead`.
 */
static void note_failed_spread(balancer *balancer, double loss, recent instead)
{
    balancer_back_off(balancer, MOVE_SPREAD, loss);
    balancer->preferred = instead;
}

static void keep_trial(balancer *balancer, double now_ns)
{
    trial *trial = &balancer->trial;
    backoff *own = &balancer->backoffs[trial->reason];
    own->since = balancer->latest.ns;
    own->loss = own->failures = 0;
    if (trial->reason == MOVE_GATHER) {
        backoff *spread = &balancer->backoffs[MOVE_SPREAD];
        if (balancer->credit > 10 * balancer_threshold(balancer))
            spread->patience = 5; /* it did pay, so what spoilt it may soon be over */
        if (event_ns(&trial->speed) > 1.2 * now_ns && balancer->credit < 0)
            spread->patience = fmax(spread->patience, 20);
        note_failed_spread(balancer, 2 * balancer->move_cost - fmin(balancer->credit, 0),
                           balancer->recent);
    } else if (trial->reason == MOVE_SPREAD) {
        balancer->backoffs[MOVE_GATHER].since = balancer->latest.ns;
        balancer->backoffs[MOVE_RECUT].since = balancer->latest.ns;
    } else if (trial->reason == MOVE_REBALANCE) {
        own->patience = 1;
    }
    trial->reason = MOVE_START;
}

static bool judge_trial(balancer *balancer)
{
    trial *trial = &balancer->trial;
    verdict verdict = weigh_trial(balancer);
    if (verdict == UNDECIDED)
        return false;
    readings period = readings_since(&balancer->latest, &balancer->settled);
    if (verdict == KEEP) {
        keep_trial(balancer, period.ns / period.events);
        return false;
    }
    double loss = balancer->latest.ns - trial->began + balancer->move_cost -
                  (balancer->latest.events - trial->events) * event_ns(&trial->speed);
    if (trial->reason == MOVE_SPREAD) {
        balancer->obstacle = find_obstacle(balancer);
        note_failed_spread(balancer, loss, trial->speed);
    } else {
        /* Most such rebalancings have followed the CPUs' speeds, which drift. */
        balancer_back_off(balancer, trial->reason,
                          trial->reason == MOVE_REBALANCE ? 10 * loss : loss);
    }
    trial->reason = MOVE_START;
    return want(balancer, MOVE_UNDO, trial->before.workers);
}

/* Watching */

static void note_period(balancer *balancer, const readings *period)
{
    recent *recent = &balancer->recent;
    double memory = fmax(25 * balancer_threshold(balancer),
                         recent->events > 0 ? 4 * FEWEST_EVENTS * recent->ns / recent->events : 0);
    double kept = memory / (memory + period->ns);
    *recent =
        (struct recent){kept * recent->ns + period->ns, kept * recent->events + period->events,
                        kept * recent->work + net_work(period), kept * recent->gst + period->gst};
    if (balancer->present.workers == 1) {
        balancer->lone_event_ns = event_ns(recent);
        return;
    }
    /* The turns of a worker that has lost its CPU last long, which one worker's would not. */
    double gain = fmin(net_work(period), period->events * balancer->lone_event_ns) - period->ns;
    balancer->credit += gain;
    balancer->deficit = fmax(0, balancer->deficit - gain);
}

static bool differs(double now, double then)
{
    return now > CHANGE * then || then > CHANGE * now;
}

/* Since a spread last failed. */
static bool has_model_changed(const balancer *balancer)
{
    const recent *now = &balancer->recent;
    const recent *then = &balancer->preferred;
    return then->events > 0 && now->events >= FEWEST_EVENTS &&
           (differs(event_ns(now), event_ns(then)) ||
            differs(now->events / now->gst, then->events / then->gst));
}

/* The lookahead bounds how much work a step could hold, but for events that share one time. */
static bool is_spread_due(const balancer *balancer, double plan_cost)
{
    const network *network = balancer->request.network;
    const recent *recent = &balancer->recent;
    double ns_per_time = recent->ns / recent->gst;
    bool has_changed = has_model_changed(balancer);
    if (network->any_lookahead * ns_per_time + event_ns(recent) < THIN_TURN_NS / 4.0)
        return is_due(balancer, MOVE_SPREAD, plan_cost, INFINITY) &&
               balancer->latest.ns - balancer->backoffs[MOVE_SPREAD].since >
                   400 * balancer->move_cost;
    return is_due(balancer, MOVE_SPREAD, plan_cost,
                  balancer_has_thick_steps(balancer) && plan_cost < balancer->move_cost &&
                          balancer->backoffs[MOVE_SPREAD].loss == 0
                      ? 0.5
                  : has_changed ? 30
                                : INFINITY);
}

/* Well enough to judge a trial against. */
static bool knows_speed(const balancer *balancer)
{
    return balancer->recent.ns > 10 * balancer_threshold(balancer) &&
           balancer->recent.events >= FEWEST_EVENTS;
}

static bool wants_more(balancer *balancer)
{
    uint32_t workers = balancer->present.workers;
    uint32_t all = (uint32_t)fmin(balancer->request.workers, balancer->request.network->lp_count);
    if (workers >= all)
        return false;
    double plan_cost = balancer->plan_cost[balancer_next_method(balancer)];
    if (workers == 1 ? !is_spread_due(balancer, plan_cost)
                     : !is_due(balancer, MOVE_SPREAD, plan_cost, INFINITY))
        return false;
    /* Twice as many may be no better where all would be, and the other way round. */
    return want(balancer, MOVE_SPREAD,
                balancer->spreads++ % 2 == 0 || 2 * workers > all ? all : 2 * workers);
}

static bool wants_fewer(balancer *balancer)
{
    double parallelism = balancer->recent.work / balancer->recent.ns;
    double forgiven =
        2 * balancer_threshold(balancer) + fmin(0.1 * fmax(0, balancer->credit), 30e6);
    bool is_losing = balancer->deficit > forgiven && (balancer->backoffs[MOVE_GATHER].loss == 0 ||
                                                      is_due(balancer, MOVE_GATHER, 0, 15));
    /* Mail and cold caches can make the work half as long again, which only a trial shows. */
    bool is_untried = isinf(balancer->lone_event_ns) && balancer->backoffs[MOVE_GATHER].since == 0;
    bool is_doubtful =
        parallelism < (is_untried ? 1.55 : 1.3) &&
        (balancer_imbalance(balancer) < 1.3 || balancer->backoffs[MOVE_REBALANCE].patience > 1);
    double patience = !is_doubtful ? INFINITY
                      : is_untried ? 16
                                   : hurried(balancer, MOVE_GATHER, 30);
    if (!is_losing && !(knows_speed(balancer) && is_due(balancer, MOVE_GATHER, 0, patience)))
        return false;
    balancer->obstacle = find_obstacle(balancer);
    return want(balancer, MOVE_GATHER,
                is_losing || parallelism < 1.3 ? 1 : (balancer->present.workers + 1) / 2);
}

/* A cut that is made from n samples is itself uneven, by about 1 / sqrt(n). */
static bool wants_balance(balancer *balancer)
{
    readings period = readings_since(&balancer->latest, &balancer->window);
    const backoff *backoff = &balancer->backoffs[MOVE_REBALANCE];
    uint32_t workers = balancer->present.workers;
    double cost = balancer->plan_cost[balancer->present.method] + balancer_threshold(balancer);
    double excess = balancer_imbalance(balancer) - 1;
    if (excess > 0.03 + 2.5 * sqrt((workers - 1) / (period.samples + 1)) &&
        excess * period.work_ns / workers > 3 * cost &&
        period.steps >= (excess > 0.5 ? 1 : 4) * FEWEST_STEPS &&
        balancer->latest.ns - backoff->since >= backoff->patience * backoff->loss)
        return want(balancer, MOVE_REBALANCE, workers);
    /* After a change, the time before it would only blur the load. */
    bool has_slumped =
        knows_speed(balancer) && period.ns > 2 * balancer->recent.ns &&
        balancer->recent.work / balancer->recent.ns < 0.85 * net_work(&period) / period.ns;
    if (has_slumped || (period.ns > 200 * cost && period.steps >= 4 * FEWEST_STEPS))
        open_window(balancer);
    return false;
}

static bool wants_other_cut(balancer *balancer)
{
    method other = balancer_next_method(balancer);
    bool is_wasteful =
        balancer->recent.work < 0.7 * balancer->present.workers * balancer->recent.ns;
    return knows_speed(balancer) &&
           is_due(balancer, MOVE_RECUT, balancer->plan_cost[other],
                  is_wasteful ? hurried(balancer, MOVE_RECUT, 15) : INFINITY) &&
           want(balancer, MOVE_RECUT, balancer->present.workers);
}

static void await_settling(balancer *balancer)
{
    readings period = readings_since(&balancer->latest, &balancer->resumed);
    uint32_t chain = balancer->present.clusters / balancer->present.workers;
    if (period.ns < balancer->move_cost / 2 ||
        period.steps < (chain > 1 ? fmin(2 * chain, LONGEST_PIPELINE) : 1))
        return;
    balancer->has_settled = true;
    balancer->settled = balancer->latest;
    balancer->recent = (recent){0};
    balancer->deficit = 0;
    open_window(balancer);
}

bool balancer_review(void *state, const readings *now)
{
    balancer *balancer = state;
    readings period = readings_since(now, &balancer->latest);
    balancer->latest = *now;
    if (!balancer->has_settled) {
        await_settling(balancer);
        return false;
    }
    note_period(balancer, &period);
    if (balancer->trial.reason != MOVE_START)
        return judge_trial(balancer);
    if (balancer->recent.events < FEWEST_EVENTS / 4.0)
        return false;
    if (balancer->present.workers == 1)
        return wants_more(balancer);
    return wants_balance(balancer) || wants_fewer(balancer) || wants_more(balancer) ||
           wants_other_cut(balancer);
}
