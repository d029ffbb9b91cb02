#include "core/protocols/optimistic/tuner.h"

#include <math.h>

/* The optimism narrows if more than the first share of the events is undone, and may widen if less
 * than the second is. */
#define MUCH_WASTE 0.25
#define LITTLE_WASTE 0.15
#define NARROWING 0.7
#define WIDENING 1.3
/* If nothing at all was undone it doubles, and becomes at least this share of GST's advance. */
#define FREE_WIDENING 2
#define FREE_SHARE 0.125
#define REACH 4

#define COPIED_BYTES_PER_NS 8

enum {
    REVIEW_EXECUTED = 64, /* a review needs so many events, or so many undone */
    REVIEW_UNDONE = 16,
    LONGEST_INTERVAL = 4096,
    /* Laziness is tried after so many undone events. It is judged after so many of the held sends,
     * or so many events. */
    UNDONE_BEFORE_TRIAL = 1024,
    TRIAL_SENDS = 64,
    TRIAL_EVENTS = 8192
};

static const choice tuned = {"auto", "lazy for as long as that spares most cancellations"};
static const choice aggressive = {"aggressive", "at once"};
static const choice lazy = {"lazy", "only if the LP does not send the same again"};

static const choice *const cancellations[] = {&tuned, &aggressive, &lazy, NULL};

const option optimism_option = {"--optimism", NULL, "T",
                                "run at most this far beyond GST (default: auto)",
                                .kind = OPTION_TIME};
const option save_every_option = {"--save-every",
                                  NULL,
                                  "N",
                                  "save an LP's state every N events (default: auto)",
                                  OPTION_COUNT,
                                  .least = 1,
                                  .most = MOST_SAVE_EVERY};
const option cancellation_option = {"--cancellation", NULL,
                                    "NAME",           "when an undone event's sends are cancelled",
                                    OPTION_CHOICE,    .choices = cancellations};

tuner tuner_make(const settings *settings)
{
    protocol_setting bound = protocol_option_get(settings, &optimism_option);
    protocol_setting interval = protocol_option_get(settings, &save_every_option);
    const choice *way = protocol_takes(settings_protocol(settings), &cancellation_option)
                            ? protocol_option_get(settings, &cancellation_option).choice
                            : &aggressive;
    return (tuner){.optimism = bound.is_default ? 0 : bound.number,
                   .is_lazy = way == &lazy,
                   .tunes_optimism = bound.is_default,
                   .tunes_laziness = way == &tuned,
                   .save_every = interval.is_default ? 0 : (uint32_t)interval.number,
                   .least_wanted = INFINITY};
}

/* An event far beyond both the optimism and GST's recent advance, such as a distant timeout, is no
 * reason to widen. Every nearer event that came would undo it. */
static bool is_within_reach(const tuner *tuner, double gst)
{
    return tuner->least_wanted / REACH <= fmax(tuner->optimism, gst - tuner->reviewed_at);
}

/* An event that ran too early is found out only when GST comes near it, so a change shows its worth
 * late. The next waits until GST has crossed the window, or each would overshoot. */
static void review_optimism(tuner *tuner, double gst)
{
    double waste = (double)tuner->undone / fmax(1, (double)tuner->executed);
    double before = tuner->optimism;
    bool is_settled = gst - tuner->changed_at >= before;
    if (waste > MUCH_WASTE && (tuner->most_lag <= before || is_settled))
        tuner->optimism = NARROWING * fmin(before, tuner->most_lag);
    else if (waste < LITTLE_WASTE && is_within_reach(tuner, gst) &&
             (is_settled || tuner->rollback_rate + waste == 0))
        tuner->optimism =
            fmax(tuner->least_wanted,
                 waste > 0 ? WIDENING * before
                           : fmax(FREE_WIDENING * before, FREE_SHARE * (gst - tuner->reviewed_at)));
    if (tuner->optimism != before)
        tuner->changed_at = gst;
}

static void review_laziness(tuner *tuner)
{
    tuner->trial_events += tuner->is_lazy ? tuner->executed : tuner->undone;
    uint64_t verdicts = tuner->lazy_hits + tuner->lazy_misses;
    if (tuner->is_lazy ? verdicts < TRIAL_SENDS && tuner->trial_events < TRIAL_EVENTS
                       : tuner->trial_events < UNDONE_BEFORE_TRIAL)
        return;
    tuner->is_lazy =
        !tuner->is_lazy || (verdicts >= TRIAL_SENDS && tuner->lazy_hits > tuner->lazy_misses);
    tuner->trial_events = tuner->lazy_hits = tuner->lazy_misses = 0;
}

void tuner_review(tuner *tuner, double gst)
{
    if (tuner->executed < REVIEW_EXECUTED && tuner->undone < REVIEW_UNDONE)
        return;
    if (tuner->tunes_optimism)
        review_optimism(tuner, gst);
    if (tuner->tunes_laziness)
        review_laziness(tuner);
    tuner->rollback_rate +=
        ((double)tuner->rollbacks / fmax(1, (double)tuner->executed) - tuner->rollback_rate) / 8;
    tuner->executed = tuner->undone = tuner->rollbacks = 0;
    tuner->most_lag = 0;
    tuner->reviewed_at = gst;
    tuner->least_wanted = INFINITY;
}

/* With an interval of N, an event pays 1 / N of a checkpoint, and a rollback coasts through N / 2
 * events. The square root minimises their sum. It is cut short where saving has become cheap. */
uint32_t tuner_costly_interval(const tuner *tuner, size_t bytes, double event_ns)
{
    double saving_ns = (double)bytes / COPIED_BYTES_PER_NS;
    double best = sqrt(2 * saving_ns / (tuner->rollback_rate * event_ns));
    double cheap = 1 + (double)bytes / CHEAP_CHECKPOINT_BYTES * 4;
    return (uint32_t)fmax(1, fmin(fmin(best, cheap), LONGEST_INTERVAL));
}
