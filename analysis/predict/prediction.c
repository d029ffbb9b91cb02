#include "analysis/predict/prediction.h"

#include <stdlib.h>

#include "core/base/text/number.h"
#include "core/base/text/words.h"
#include "core/mapping/adaptive/methods.h"
#include "core/protocols/protocols.h"
#include "core/run/lay_out.h"

#define NEARLY 0.9
#define UNEVEN 0.1 /* of the time; for less, an adaptive run would not move */

static bool can_be_replayed(const choice *row)
{
    return ((const protocol *)row)->traits.prediction != NOT_PREDICTED;
}

static status choose_protocol(predictor *predictor, const analysis *run, failure *failure)
{
    const choice *recorded =
        choice_find(protocols, "protocol", run->config.protocol, &(struct failure){0});
    const choice **wanted = &predictor->settings.protocol;
    if (*wanted == NULL)
        *wanted = recorded != NULL && can_be_replayed(recorded) ? recorded : protocols[0];
    protocol_traits traits = ((const protocol *)*wanted)->traits;
    if (!can_be_replayed(*wanted))
        return reject(
            failure, "%s cannot be predicted, since %s; measure it with `lockstep study protocols`",
            (*wanted)->name,
            traits.can_be_asynchronous ? "what it does depends on timing"
                                       : "it declares no rule to replay");
    predictor->keeps_steps = traits.prediction == PREDICTED_FROM_STEPS;
    if (predictor->keeps_steps && *wanted != recorded)
        return reject(failure, "to predict %s, record the run with --protocol %s --workers 1",
                      (*wanted)->name, (*wanted)->name);
    return STATUS_OK;
}

/* Those of the protocol's options that the run had too keep their recorded values. */
static status take_recorded_options(settings *settings, const analysis *run, failure *failure)
{
    for (const option *const *row = settings_protocol(settings)->options;
         row != NULL && *row != NULL; row++) {
        const protocol_option_record *had =
            protocol_option_named(&run->protocol.declared, (*row)->name + strlen("--"));
        if (had != NULL && had->choice[0] != '\0')
            TRY(protocol_option_set(settings, *row, had->choice, failure));
        else if (had != NULL && !isnan(had->number))
            TRY(protocol_option_set(settings, *row, format_exact(had->number).text, failure));
    }
    return STATUS_OK;
}

status predictor_open(predictor *predictor, const char *path, const analysis *run,
                      const cost_table *costs, const settings *settings, const what_if *what_if,
                      failure *failure)
{
    workload *workload = &predictor->workload;
    backend_costs lone = {0};
    predictor->costs = costs;
    predictor->settings = *settings;
    predictor->settings.end = run->config.end;
    predictor->settings.grain_ns = run->detail.mean_grain_ns;
    TRY(choose_protocol(predictor, run, failure));
    predictor->settings.mapping = &mapper_in_force(&predictor->settings)->choice;
    if (predictor->keeps_steps && what_if->lookahead != 1)
        return reject(failure,
                      "%s is predicted from its recorded steps, which another lookahead would "
                      "change; add --protocol %s",
                      predictor->settings.protocol->name, protocols[0]->name);
    TRY(take_recorded_options(&predictor->settings, run, failure));
    cost_table_look_up(costs, (const backend *)backends[0], 1, &lone);
    TRY(workload_read(workload, path, run, what_if, lone.step, failure));
    if (!predictor->keeps_steps)
        workload_sort_by_time(workload);
    double work = 0;
    for (uint32_t lp = 0; lp < run->config.lps; lp++) {
        work += workload->lp_seconds[lp];
        if (workload->lp_seconds[lp] > workload->lp_seconds[predictor->busiest_lp])
            predictor->busiest_lp = lp;
    }
    predictor->busiest_share = workload->lp_seconds[predictor->busiest_lp] / work;
    return STATUS_OK;
}

void predictor_free(predictor *predictor)
{
    workload_free(&predictor->workload);
}

static status replay_mapping(const predictor *predictor, const settings *settings,
                             const mapping *mapping, const backend_costs *costs,
                             prediction *prediction, failure *failure)
{
    replay_result result;
    if (!replay(&predictor->workload, settings, mapping, costs, &result))
        return out_of_memory(failure);
    if (!(result.wall >= prediction->spread.wall) || isinf(prediction->spread.wall)) {
        prediction->spread = result;
        prediction->lp_balance = mapping->balance;
    }
    return STATUS_OK;
}

/* An adaptive run ends up with the best of its methods, here taken on the whole run's load. */
static status replay_methods(const predictor *predictor, const settings *settings,
                             mapping_request request, const backend_costs *costs,
                             prediction *prediction, failure *failure)
{
    size_t lps = request.network->lp_count;
    uint32_t *memory = calloc(2 * lps, sizeof *memory);
    if (memory == NULL)
        return out_of_memory(failure);
    workload_weigh(&predictor->workload, memory);
    request.weights = memory;
    request.clusters = request.clusters > request.workers ? request.clusters : request.workers;
    status status = STATUS_OK;
    for (method method = BY_SLICES; method <= BY_DEALING && status == STATUS_OK; method++) {
        assignment assignment = {memory + lps, request.clusters, request.workers};
        mapping mapping = {0};
        status = method_assign(method, &request, &assignment, failure);
        if (status == STATUS_OK)
            status = mapping_adopt(&mapping, &request, &assignment, failure);
        if (status == STATUS_OK)
            status = replay_mapping(predictor, settings, &mapping, costs, prediction, failure);
        mapping_free(&mapping);
    }
    free(memory);
    return status;
}

/* The parked workers count as idle for want of balance. */
static void gather_if_quicker(prediction *prediction)
{
    replay_result *replay = &prediction->replay;
    double alone = replay->work * prediction->workers;
    prediction->is_gathered = prediction->workers > 1 && alone < replay->wall;
    if (!prediction->is_gathered)
        return;
    replay->wall = alone;
    replay->imbalance = alone - replay->work;
    replay->synchronisation = replay->mail = 0;
}

status predict_one(const predictor *predictor, const backend *backend, uint32_t workers,
                   const mapping *given, prediction *prediction, failure *failure)
{
    backend_costs costs;
    if (!cost_table_look_up(predictor->costs, backend, workers, &costs))
        return reject(failure, "the costs have no row for %s with %s", backend->choice.name,
                      workers == 1 ? "1 worker" : "2 workers");
    settings settings = predictor->settings;
    settings.backend = &backend->choice;
    bool adapts = given == NULL && workers > 1 && mapper_in_force(&settings)->adapter != NULL;
    mapping own = {0};
    status status = given == NULL ? lay_out(&settings, &predictor->workload.network, &own,
                                            &(layout){.workers = workers, .cpus = workers}, failure)
                                  : STATUS_OK;
    *prediction = (struct prediction){.workers = workers,
                                      .gain = NAN,
                                      .is_extrapolated = workers > predictor->costs->cpus,
                                      .spread.wall = INFINITY};
    const replay_result *spread = &prediction->spread;
    if (status == STATUS_OK && (!adapts || own.workers == workers))
        status = replay_mapping(predictor, &settings, given != NULL ? given : &own, &costs,
                                prediction, failure);
    if (status == STATUS_OK && adapts &&
        (own.workers < workers || spread->imbalance > UNEVEN * spread->wall))
        status = replay_methods(predictor, &settings, own.request, &costs, prediction, failure);
    prediction->replay = *spread;
    if (adapts)
        gather_if_quicker(prediction);
    prediction->speedup = prediction->replay.work * workers / prediction->replay.wall;
    mapping_free(&own);
    return status;
}

#define EXPLAIN(scaling, code, ...)                                                                \
    ((scaling)->limit = (code),                                                                    \
     (void)snprintf((scaling)->reason, sizeof(scaling)->reason, __VA_ARGS__))

/* By the largest loss at `beyond`, which has more workers than the plateau. */
static void explain(const predictor *predictor, const prediction *beyond, scaling *scaling)
{
    const replay_result *replay = &beyond->spread;
    double work = replay->work * beyond->workers;
    if (replay->synchronisation >= fmax(replay->imbalance, replay->mail))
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
                beyond->lp_balance < 0.5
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

status predict_scaling(const predictor *predictor, const backend *backend, const uint32_t *counts,
                       size_t count, scaling *scaling, failure *failure)
{
    *scaling = (struct scaling){.backend = backend};
    double best = 0;
    int stalls = 0; /* doublings in a row that gained next to nothing */
    for (uint32_t workers = 1; workers <= MOST_WORKERS; workers++) {
        bool is_asked = false;
        for (size_t i = 0; i < count; i++)
            is_asked |= counts[i] == workers;
        bool is_doubling = (workers & (workers - 1)) == 0 && stalls < 2;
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
    find_plateau(predictor, scaling);
    return STATUS_OK;
}

status predict_gains(const predictor *unchanged, scaling *scaling, failure *failure)
{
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
        {"backend", json_string(scaling->backend->choice.name)},
        {"workers", json_count(point->workers)}, {"wall_seconds", json_figure(replay->wall)},
        {"speedup", json_figure(point->speedup)}, {"gain", json_figure(point->gain)},
        {"extrapolated", json_boolean(point->is_extrapolated)},
        {"active_workers", json_count(point->is_gathered ? 1 : point->workers)},
        {"events_per_step", json_figure(replay->events_per_step)},
        {"coverage", json_figure(replay->coverage)},
        {"parts_seconds", JSON_OBJECT({"work", json_figure(replay->work)},
                                      {"imbalance", json_figure(replay->imbalance)},
                                      {"synchronization", json_figure(replay->synchronisation)},
                                      {"mail", json_figure(replay->mail)})});
}

void scalings_to_json(const predictor *predictor, const scaling *scalings, size_t count,
                      json_stream *stream)
{
    json_stream_put(stream, "protocol", json_string(predictor->settings.protocol->name));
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
