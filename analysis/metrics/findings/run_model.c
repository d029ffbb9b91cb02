#include "analysis/metrics/findings/run_model.h"

/* What the engine's own acts cost, in seconds. `./bootstrap bench diagnosis` shows how well they
 * fit.
 */
#define TURN_COST 100e-9     /* a cluster's turn that runs no event */
#define BARRIER_COST 500e-9  /* for each doubling of the workers */
#define STEAL_COST 150e-9    /* spawning a cluster's turn, and perhaps stealing it */
#define MAIL_COST 8e-9       /* posting an event and taking it in */
#define CROSSING_COST 25e-9  /* the cache misses of an event that goes to another worker */
#define HISTORY_COST 45e-9   /* an optimistic protocol's record of an event */
#define COPY_COST 0.05e-9    /* for each byte of a saved state */
#define SAFE_TIME_COST 40e-9 /* an LP's own queue and link clocks, for each event */
#define COUNTING_COST 2e-9   /* recording's share of each event */
#define COLD_COST 30e-9      /* of a worker's first event in a step */
#define RECORDED_STEP_COST 700e-9

/* With so many events in a step, half of the engine's time is for them and not for the step. */
#define THICK_STEP 1000
#define TRIALS_FACTOR 1.04 /* on the time, for an adaptive mapping's wrong guesses */
#define STOLEN_FACTOR 1.15 /* on the work, for caches that a thief must fill anew */
/* Where no link limits a step, it holds about this much work for each worker. */
#define PACED_STEP 1e-3
/* With no more of the events going between workers, few are undone. */
#define LITTLE_TRAFFIC 0.01

static double crossing_events(const analysis *run)
{
    double events = 0;
    for (size_t i = 0; i < (size_t)run->traffic_rows * run->traffic_rows; i++)
        events += i / run->traffic_rows != i % run->traffic_rows ? (double)run->traffic[i] : 0;
    return events;
}

static double recording_cost_of_event(const analysis *run)
{
    return COUNTING_COST +
           (run->detail.level > LEVEL_STEP ? 2e-9 * (double)run->detail.clock_overhead_ns : 0);
}

/* In thin steps the engine's time goes to beginning and ending them, and the first event of each
 * finds the caches cold. One worker would have neither. */
static double lone_work(const analysis *run, const losses *losses)
{
    const protocol_traits_record *traits = &run->protocol.declared.traits;
    double events = (double)run->end.events;
    double steps = (double)run->adaptation.shared_steps;
    double handlers = handlers_time(run);
    double extra = recording_cost_of_event(run) + (traits->optimistic              ? HISTORY_COST
                                                   : traits->mails_within_clusters ? SAFE_TIME_COST
                                                                                   : 0);
    double engine =
        fmax(0, losses->shape.mean_work * run->config.workers - handlers - events * extra);
    return fmax(handlers / 2, handlers - COLD_COST * fmin(events, steps * run->config.workers)) +
           engine * events / (events + THICK_STEP * steps);
}

run_model run_model_fit(const analysis *run, const losses *losses)
{
    double workers = usable_workers(&run->config);
    double tracing = run->costs[COST_TRACING] / workers;
    /* Beside emitting a step's record there are the clock's readings, and others waiting for both.
     */
    double recording = tracing + fmin(0.8 * tracing, (double)run->end.steps * RECORDED_STEP_COST) +
                       (double)run->end.events * recording_cost_of_event(run) / workers;
    /* The two overlap, since the tracer's daemon is among the processes that take the CPUs. */
    double wall = fmin(losses->quiet_wall, run->wall - recording);
    return (run_model){run, losses, fmax(wall, losses->quiet_wall / 3), lone_work(run, losses)};
}

/* A step covers the lookahead, and then the gap to the next event. */
static double steps_with(const run_model *model, double lookahead, double workers)
{
    const analysis *run = model->run;
    const lookahead_figures *figures = &run->lookahead;
    double events = (double)run->end.events;
    double paced = 1 + model->work / workers / PACED_STEP;
    if (run->adaptation.shared_steps == run->end.steps && figures->held_share > 0.5 &&
        figures->classes[figures->limiting].lookahead <= lookahead)
        return fmin((double)run->end.steps,
                    paced + run->last_gst / (lookahead + run->last_gst / events));
    return paced + (lookahead > 0 ? run->last_gst / (lookahead + run->last_gst / events) : events);
}

/* By how many standard deviations the greatest of so many normal values passes their mean. */
static double expected_maximum(double count)
{
    return sqrt(2 * log(count)) - 0.62;
}

double run_model_under(const run_model *model, simple_layout layout)
{
    const analysis *run = model->run;
    const layout_figures *figures = &run->shape.layouts[layout];
    double workers = usable_workers(&run->config);
    double events = (double)run->end.events;
    double steps = steps_with(model,
                              layout == IN_BLOCKS ? run->detail.block_lookahead
                                                  : run->lookahead.shortest.lookahead,
                              workers);
    /* A stolen cluster takes its LPs and its queue to another CPU. */
    double crossing = layout == STOLEN_BLOCKS ? 1 - 1 / workers : figures->cross_workers;
    double work = model->work * (layout == STOLEN_BLOCKS ? STOLEN_FACTOR : 1) +
                  events * (figures->cross_clusters * MAIL_COST + crossing * CROSSING_COST);
    double mean = work / workers;
    /* A worker's events in one step are taken to be a Poisson number. */
    double chance =
        expected_maximum(workers) * mean * sqrt(run->shape.cost_spread * workers * steps / events);
    double excess =
        hypot(mean * (figures->unevenness - 1), layout == STOLEN_BLOCKS ? chance / 2 : chance);
    double turns =
        layout == STOLEN_BLOCKS ? BLOCKS_PER_THIEF * (TURN_COST + STEAL_COST) : TURN_COST;
    return fmin(work, mean + excess) + steps * (BARRIER_COST * log2(workers) + turns);
}

double run_model_adaptive(const run_model *model)
{
    double wall = model->work;
    for (simple_layout layout = IN_BLOCKS; layout <= IN_TURN; layout++)
        wall = fmin(wall, run_model_under(model, layout));
    return TRIALS_FACTOR * wall;
}

double run_model_without_sleep(const run_model *model)
{
    const analysis *run = model->run;
    double barriers = (double)run->end.steps * BARRIER_COST * log2(run->config.workers);
    double waking = model->losses->barrier + per_worker(run, COST_TRACING);
    return fmax(model->losses->shape.most_work, model->losses->quiet_wall - waking) + barriers;
}

double run_model_optimistic(const run_model *model)
{
    const analysis *run = model->run;
    const load_shape *shape = &run->shape;
    double events = (double)run->end.events;
    /* Events that would cross did not, while they were gathered on one worker. */
    bool is_known = run->adaptation.mean_workers > 0.9 * run->config.workers;
    if (!is_known || crossing_events(run) > LITTLE_TRAFFIC * events ||
        shape->least_work < shape->mean_work / 2)
        return INFINITY;
    double history =
        events * (HISTORY_COST + COPY_COST * (double)run->detail.state_bytes / run->config.lps);
    const double waste = 1.2;
    return waste * (model->work + history) / run->config.workers *
           (shape->most_work + shape->moving) / shape->mean_work;
}
