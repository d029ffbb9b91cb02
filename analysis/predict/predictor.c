#include "analysis/predict/predictor.h"

#include <stdlib.h>

#include "analysis/predict/workload/hosted.h"
#include "core/base/text/number.h"
#include "core/mapping/adaptive/methods.h"
#include "core/protocols/protocols.h"
#include "core/run/lay_out.h"
#include "core/run/options.h"

#define UNEVEN 0.1 /* of the time; for less, an adaptive run would not move */

enum {
    MOST_STINTS = 2000000,
    /* Playbacks share so many events, within the bounds for one. */
    ALL_PLAYED_EVENTS = 40000000,
    MOST_PLAYED_EVENTS = 10000000,
    FEWEST_PLAYED_EVENTS = 100000
};

static const protocol *recorded_protocol(const analysis *run)
{
    return (const protocol *)choice_find(protocols, "protocol", run->config.protocol,
                                         &(failure){0});
}

status predictor_takes(const analysis *run, const protocol *protocol, failure *failure)
{
    const char *name = protocol->choice.name;
    prediction_method method = protocol->traits.prediction;
    if (protocol->traits.is_optimistic && (run->detail.has_processes || run->detail.has_facilities))
        return reject(failure, "%s cannot roll back the model's processes, resources or stores",
                      name);
    if (method == NOT_PREDICTED)
        return reject(failure,
                      "%s cannot be predicted, since it declares no way to; measure it with "
                      "`lockstep study protocols`",
                      name);
    if (method == PREDICTED_FROM_STEPS && protocol != recorded_protocol(run))
        return reject(failure, "to predict %s, record the run with --protocol %s --workers 1", name,
                      name);
    if (method == PREDICTED_BY_PLAYBACK && run->detail.level < LEVEL_EVENT)
        return reject(
            failure,
            "to predict %s, record the run with --level event, which tells what each event sent",
            name);
    return STATUS_OK;
}

/* Those of the protocol's options that the run had keep their recorded values, unless others are
 * asked for. */
static status take_recorded_options(settings *settings, const analysis *run, failure *failure)
{
    for (const option *const *row = settings_protocol(settings)->options;
         row != NULL && *row != NULL; row++) {
        const protocol_option_record *had =
            protocol_option_named(&run->protocol.declared, (*row)->name + strlen("--"));
        if (had == NULL || protocol_option_is_set(settings, *row))
            continue;
        if (had->choice[0] != '\0')
            TRY(protocol_option_set(settings, *row, had->choice, failure));
        else if (!isnan(had->number))
            TRY(protocol_option_set(settings, *row, format_exact(had->number).text, failure));
    }
    return STATUS_OK;
}

static status choose_protocol(predictor *predictor, const analysis *run, const protocol *protocol,
                              failure *failure)
{
    settings *settings = &predictor->settings;
    TRY(predictor_takes(run, protocol, failure));
    *settings = predictor->asked;
    settings->protocol = &protocol->choice;
    settings->mapping = &mapper_in_force(settings)->choice;
    predictor->keeps_steps = protocol->traits.prediction == PREDICTED_FROM_STEPS;
    return take_recorded_options(settings, run, failure);
}

static bool saves_in_full(const settings *settings)
{
    const option *saving = settings_option("--saving");
    return saving != NULL &&
           strcmp(protocol_option_get(settings, saving).choice->name, "full") == 0;
}

status predictor_turn_to(predictor *predictor, const protocol *protocol, failure *failure)
{
    TRY(choose_protocol(predictor, predictor->workload.run, protocol, failure));
    if (protocol->traits.prediction != PREDICTED_BY_PLAYBACK)
        return STATUS_OK;
    stand_in_free(&predictor->stand_in);
    return stand_in_build(&predictor->stand_in, &predictor->workload,
                          !saves_in_full(&predictor->settings), failure);
}

static const protocol *first_protocol(const analysis *run, const settings *settings)
{
    const protocol *recorded = recorded_protocol(run);
    if (settings->protocol != NULL)
        return settings_protocol(settings);
    return recorded != NULL && (recorded->rule != NULL || !is_compared(recorded))
               ? recorded
               : (const protocol *)protocols[0];
}

static workload_scope scope_for(const predictor *predictor, const analysis *run)
{
    bool has_causes = run->detail.level == LEVEL_EVENT && !predictor->keeps_steps;
    if (!has_causes ||
        (!predictor->compares && settings_protocol(&predictor->settings)->rule != NULL))
        return (workload_scope){MOST_STINTS, has_causes, false};
    double share = ALL_PLAYED_EVENTS / fmax(1, (double)predictor->replays);
    size_t events = (size_t)fmax(FEWEST_PLAYED_EVENTS, fmin(MOST_PLAYED_EVENTS, share));
    return (workload_scope){predictor->most_events > 0 ? predictor->most_events : events, true,
                            predictor->most_events > 0};
}

static void find_busiest_lp(predictor *predictor)
{
    const workload *workload = &predictor->workload;
    double work = 0;
    for (uint32_t lp = 0; lp < workload->network.lp_count; lp++) {
        work += workload->lp_seconds[lp];
        if (workload->lp_seconds[lp] > workload->lp_seconds[predictor->busiest_lp])
            predictor->busiest_lp = lp;
    }
    predictor->busiest_share = workload->lp_seconds[predictor->busiest_lp] / work;
}

status predictor_open(predictor *predictor, const char *path, const analysis *run,
                      const cost_table *costs, const settings *settings, const what_if *what_if,
                      failure *failure)
{
    const protocol *protocol =
        predictor->compares ? (const struct protocol *)protocols[0] : first_protocol(run, settings);
    backend_costs lone = {0};
    predictor->costs = costs;
    predictor->asked = *settings;
    predictor->asked.end = run->config.end;
    predictor->asked.grain_ns = run->detail.mean_grain_ns;
    if (run->detail.is_hosted && settings->mapping == mappers[0])
        predictor->asked.mapping = &recorded_mapper.choice;
    TRY(choose_protocol(predictor, run, protocol, failure));
    if (predictor->keeps_steps && (what_if->lookahead != 1 || what_if->delay > 0))
        return reject(failure,
                      "%s is predicted from its recorded steps, which another lookahead would "
                      "change; add --protocol %s",
                      protocol->choice.name, protocols[0]->name);
    cost_table_look_up(costs, (const backend *)backends[0], 1, &lone);
    TRY(workload_read(&predictor->workload, path, run, what_if, scope_for(predictor, run),
                      lone.step, failure));
    if ((protocol->rule != NULL || predictor->compares) &&
        !workload_order_by_time(&predictor->workload))
        return out_of_memory(failure);
    find_busiest_lp(predictor);
    return predictor_turn_to(predictor, protocol, failure);
}

void predictor_free(predictor *predictor)
{
    stand_in_free(&predictor->stand_in);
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

static void fit_lookahead(predictor *predictor, const mapping *mapping, prediction *prediction)
{
    prediction->lookahead = what_if_lookahead(&predictor->workload.what_if,
                                              hosted_lookahead(&predictor->workload, mapping));
    predictor->workload.network.any_lookahead = prediction->lookahead;
    predictor->stand_in.network.any_lookahead = prediction->lookahead;
}

status predict_one(predictor *predictor, const backend *backend, uint32_t workers,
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
    layout layout = {.workers = workers, .cpus = workers};
    status status = given == NULL
                        ? lay_out(&settings, &predictor->workload.network, &own, &layout, failure)
                        : STATUS_OK;
    *prediction = (struct prediction){.workers = workers,
                                      .gain = NAN,
                                      .lookahead = NAN,
                                      .is_extrapolated = workers > predictor->costs->cpus,
                                      .spread.wall = INFINITY};
    if (status == STATUS_OK && predictor->workload.network.is_hosted)
        fit_lookahead(predictor, given != NULL ? given : &own, prediction);
    const replay_result *spread = &prediction->spread;
    bool is_played = settings_protocol(&settings)->traits.prediction == PREDICTED_BY_PLAYBACK;
    assert(!is_played || (given == NULL && !adapts));
    if (status == STATUS_OK && is_played) {
        status = play_back(&predictor->stand_in, &settings, &own, &layout, &costs,
                           &prediction->spread, failure);
        prediction->lp_balance = own.balance;
    }
    if (status == STATUS_OK && !is_played && (!adapts || own.workers == workers))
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
