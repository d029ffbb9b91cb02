#include "analysis/predict/prediction.h"

#include "core/base/text/words.h"
#include "core/run/lay_out.h"

#define NEARLY 0.9

enum {
    MOST_UNASKED_IN_PLAYBACK = 64 /* workers, each of which takes a turn in every step */
};

#define EXPLAIN(scaling, code, ...)                                                                \
    ((scaling)->limit = (code),                                                                    \
     (void)snprintf((scaling)->reason, sizeof(scaling)->reason, __VA_ARGS__))

/* By the largest loss at `beyond`, which has more workers than the plateau. */
static void explain(const predictor *predictor, const prediction *beyond, scaling *scaling)
{
    const replay_result *replay = &beyond->spread;
    double work = replay->work * beyond->workers;
    if (replay->optimism > fmax(replay->synchronisation, fmax(replay->imbalance, replay->mail)))
        EXPLAIN(scaling, "optimism",
                "with %u workers, the history and the %s of the events that are undone take %s of "
                "the time",
                beyond->workers, words_percent(replay->undone_share).text,
                words_percent(replay->optimism / replay->wall).text);
    else if (replay->synchronisation >= fmax(replay->imbalance, replay->mail))
        EXPLAIN(scaling, "synchronization",
                "with %u workers, barriers and spawns take %s of the time, as a step has only %s "
                "of work in all",
                beyond->workers, words_percent(replay->synchronisation / replay->wall).text,
                words_seconds(work * replay->events_per_step /
                              (double)predictor->workload.run->end.events)
                    .text);
    else if (replay->mail >= replay->imbalance)
        EXPLAIN(scaling, "mail", "with %u workers, mail takes %s of the time", beyond->workers,
                words_percent(replay->mail / replay->wall).text);
    else if (predictor->busiest_share * work > 0.6 * replay->wall)
        EXPLAIN(scaling, "hot-lp", "LP '%s' does %s of the work",
                analysis_lp_name(predictor->workload.run, predictor->busiest_lp).text,
                words_percent(predictor->busiest_share).text);
    else if (replay->largest_cluster * work > 0.7 * replay->wall)
        EXPLAIN(scaling, "imbalance", "one cluster does %s of the work; %s",
                words_percent(replay->largest_cluster).text,
                predictor->workload.network.is_hosted ? "the model's own mapping may spread it"
                : beyond->lp_balance < 0.5
                    ? "the mapping does not part its LPs, as happens to a cycle with no lookahead"
                    : "`lockstep remap` may spread it");
    else
        EXPLAIN(scaling, "thin-steps",
                "a step has %s events, which do not spread evenly over %u workers",
                words_number(replay->events_per_step).text, beyond->workers);
}

static void find_plateau(const predictor *predictor, scaling *scaling)
{
    double best = 0;
    for (size_t i = 0; i < scaling->count; i++)
        best = fmax(best, scaling->points[i].speedup);
    const prediction *last = &scaling->points[scaling->count - 1];
    const prediction *first_near = scaling->points;
    while (first_near < last && first_near->speedup < NEARLY * best)
        first_near++;
    const prediction *beyond = first_near;
    while (beyond < last && beyond->workers < 2 * first_near->workers)
        beyond++;
    if (beyond > first_near) {
        scaling->plateau = first_near;
        explain(predictor, beyond, scaling);
    }
}

status predict_scaling(predictor *predictor, const backend *backend, const uint32_t *counts,
                       size_t count, scaling *scaling, failure *failure)
{
    settings own = predictor->settings;
    own.backend = &backend->choice;
    *scaling = (struct scaling){settings_protocol(&own), backend,
                                .mapping = &mapper_in_force(&own)->choice};
    uint32_t most_unasked = predictor->compares ? 0
                            : scaling->protocol->traits.prediction == PREDICTED_BY_PLAYBACK
                                ? MOST_UNASKED_IN_PLAYBACK
                                : MOST_WORKERS;
    double best = 0;
    int stalls = 0; /* doublings in a row that gained next to nothing */
    for (uint32_t workers = 1; workers <= MOST_WORKERS; workers++) {
        bool is_asked = false;
        for (size_t i = 0; i < count; i++)
            is_asked |= counts[i] == workers;
        bool is_doubling = (workers & (workers - 1)) == 0 && stalls < 2 && workers <= most_unasked;
        if (!is_asked && !is_doubling)
            continue;
        prediction *point = &scaling->points[scaling->count++];
        TRY(predict_one(predictor, backend, workers, NULL, point, failure));
        point->is_asked = is_asked;
        if (is_doubling) {
            stalls = NEARLY * point->speedup < best ? stalls + 1 : 0;
            best = fmax(best, point->speedup);
        }
    }
    if (!predictor->compares)
        find_plateau(predictor, scaling);
    return STATUS_OK;
}

status predict_gains(predictor *unchanged, scaling *scaling, failure *failure)
{
    TRY(predictor_turn_to(unchanged, scaling->protocol, failure));
    for (prediction *point = scaling->points; point < scaling->points + scaling->count; point++) {
        prediction before = {0};
        if (!point->is_asked)
            continue;
        TRY(predict_one(unchanged, scaling->backend, point->workers, NULL, &before, failure));
        point->gain = before.replay.wall / point->replay.wall;
    }
    return STATUS_OK;
}

static json_t *prediction_object(const scaling *scaling, const prediction *point)
{
    const replay_result *replay = &point->replay;
    return JSON_OBJECT(
        {"protocol", json_string(scaling->protocol->choice.name)},
        {"backend", json_string(scaling->backend->choice.name)},
        {"workers", json_count(point->workers)},
        {"rank", point->rank > 0 ? json_count(point->rank) : json_null()},
        {"wall_seconds", json_figure(replay->wall)}, {"speedup", json_figure(point->speedup)},
        {"gain", json_figure(point->gain)}, {"extrapolated", json_boolean(point->is_extrapolated)},
        {"active_workers", json_count(point->is_gathered ? 1 : point->workers)},
        {"steps", json_count((uint64_t)llround(replay->steps))},
        {"null_messages", json_count((uint64_t)llround(replay->null_messages))},
        {"undone_share", json_figure(replay->undone_share)},
        {"events_per_step", json_figure(replay->events_per_step)},
        {"lookahead", json_figure(point->lookahead)}, {"coverage", json_figure(replay->coverage)},
        {"parts_seconds", JSON_OBJECT({"work", json_figure(replay->work)},
                                      {"imbalance", json_figure(replay->imbalance)},
                                      {"synchronization", json_figure(replay->synchronisation)},
                                      {"mail", json_figure(replay->mail)},
                                      {"optimism", json_figure(replay->optimism)})});
}

void scalings_to_json(const predictor *predictor, const scaling *scalings, size_t count,
                      json_stream *stream)
{
    json_stream_put(stream, "protocol",
                    json_string(predictor->compares ? "all" : predictor->settings.protocol->name));
    json_stream_open(stream, "predictions", '[');
    for (const scaling *scaling = scalings; scaling < scalings + count; scaling++) {
        for (const prediction *point = scaling->points; point < scaling->points + scaling->count;
             point++) {
            if (point->is_asked)
                json_stream_put(stream, NULL, prediction_object(scaling, point));
        }
    }
    json_stream_close(stream, ']');
    json_stream_open(stream, "plateaus", '[');
    for (const scaling *scaling = scalings; scaling < scalings + count; scaling++) {
        if (scaling->plateau != NULL)
            json_stream_put(stream, NULL,
                            JSON_OBJECT({"backend", json_string(scaling->backend->choice.name)},
                                        {"workers", json_count(scaling->plateau->workers)},
                                        {"speedup", json_figure(scaling->plateau->speedup)},
                                        {"code", json_string(scaling->limit)},
                                        {"reason", json_text(scaling->reason)}));
    }
    json_stream_close(stream, ']');
    cost_table_to_json(predictor->costs, stream);
}
