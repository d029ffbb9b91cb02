#include "analysis/predict/advice.h"

#include "analysis/metrics/findings/findings.h"
#include "analysis/metrics/findings/rules.h"
#include "analysis/predict/predictor.h"
#include "core/protocols/protocols.h"
#include "core/run/options.h"

enum {
    REPLAYED_EVENTS = 200000 /* under each protocol; that takes a fraction of a second */
};

static bool could_gain(analysis *run)
{
    static const char *const codes[] = {"thin-steps",   "short-lookahead", "uneven-steps",
                                        "slow-barrier", "parked",          "blocked",
                                        "deadlocks",    "rollbacks",       "state-saving",
                                        "held-back",    "short-horizons",  "small-losses"};
    size_t index = 0;
    while (index < COUNT_OF(codes) && finding_with(run, codes[index]) == NULL)
        index++;
    return index < COUNT_OF(codes);
}

/* Rejects a run that this release cannot lay out again, as one with a mapping file. */
static status recall_settings(const analysis *run, settings *settings, failure *failure)
{
    const run_config_record *config = &run->config;
    *settings = settings_default();
    settings->threshold = config->threshold;
    TRY(settings_apply(settings, settings_option("--backend"), config->backend, failure));
    TRY(settings_apply(settings, settings_option("--protocol"), config->protocol, failure));
    if (!run->detail.is_hosted)
        settings->mapping = choice_find(mappers, "mapping", config->mapping, failure);
    return settings->mapping != NULL && settings_backend(settings)->own_protocol == NULL &&
                   is_compared(settings_protocol(settings))
               ? STATUS_OK
               : STATUS_BAD_INPUT;
}

static status predict_under(predictor *predictor, const protocol *protocol, prediction *predicted,
                            failure *failure)
{
    TRY(predictor_turn_to(predictor, protocol, failure));
    return predict_one(predictor, settings_backend(&predictor->asked),
                       predictor->workload.run->config.workers, NULL, predicted, failure);
}

/* The costs are typical ones, so that a trace gives the same findings on every machine. */
static status replay_others(predictor *predictor, const char *path, analysis *run, failure *failure)
{
    settings settings;
    backend_costs rows[3];
    prediction as_it_was;
    TRY(recall_settings(run, &settings, failure));
    cost_table costs = cost_table_typical(rows, settings_backend(&settings));
    TRY(predictor_open(predictor, path, run, &costs, &settings, &NO_CHANGE, failure));
    TRY(predict_under(predictor, settings_protocol(&settings), &as_it_was, failure));
    for (const choice *const *row = protocols;
         *row != NULL && run->outlook_count < MOST_OTHER_PROTOCOLS; row++) {
        const protocol *other = (const protocol *)*row;
        prediction changed;
        if (*row == settings.protocol || !is_compared(other) ||
            predictor_takes(run, other, &(struct failure){0}) != STATUS_OK)
            continue;
        TRY(predict_under(predictor, other, &changed, failure));
        if (!other->traits.is_optimistic && sends_below_lookahead(run))
            continue;
        run->outlooks[run->outlook_count++] = (protocol_outlook){
            (*row)->name, other->traits.is_optimistic, changed.replay.wall / as_it_was.replay.wall,
            changed.replay.undone_share};
    }
    return STATUS_OK;
}

status add_protocol_advice(const char *path, analysis *run, failure *failure)
{
    const run_config_record *config = &run->config;
    if (run->detail.level < LEVEL_EVENT || !run->complete || config->workers < 2 ||
        config->workers > config->cpus || config->workers > MOST_WORKERS || !could_gain(run))
        return STATUS_OK;
    predictor predictor = {.compares = true, .most_events = REPLAYED_EVENTS};
    struct failure cause = {0};
    status status = replay_others(&predictor, path, run, &cause);
    predictor_free(&predictor);
    if (status == STATUS_FAILED) {
        *failure = cause;
        return status;
    }
    find_causes(run);
    return STATUS_OK;
}
