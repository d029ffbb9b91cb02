#include "analysis/cli/commands/commands.h"
#include "analysis/cli/output/predictions.h"
#include "analysis/cli/prepare.h"
#include "analysis/cli/traces.h"
#include "core/protocols/protocols.h"

#define COMPARED_WORKER_LIST "2,8,32"

enum {
    USUAL_UNASKED_COUNTS = 5 /* of workers, that are tried to find where the speedup levels off */
};

static status add_gains(outlook *outlook, const char *path, const analysis *run,
                        const settings *settings, failure *failure)
{
    predictor unchanged = {outlook->predictor.compares, .replays = outlook->predictor.replays};
    status status =
        predictor_open(&unchanged, path, run, &outlook->costs, settings, &NO_CHANGE, failure);
    for (size_t i = 0; status == STATUS_OK && i < outlook->scaling_count; i++)
        status = predict_gains(&unchanged, &outlook->scalings[i], failure);
    predictor_free(&unchanged);
    return status;
}

/* Sets the predictor up for the protocols that are asked for, and gets their costs. */
static status plan(const arguments *arguments, const analysis *run, outlook *outlook,
                   failure *failure)
{
    const machines *machines = &outlook->machines;
    size_t taken = 0;
    bool plays = false;
    if (arguments->protocol != NULL)
        TRY(predictor_takes(run, (const protocol *)arguments->protocol, failure));
    for (const choice *const *row = protocols; *row != NULL; row++) {
        const protocol *protocol = (const struct protocol *)*row;
        if ((arguments->has_all_protocols ? !is_compared(protocol) : *row != arguments->protocol) ||
            predictor_takes(run, protocol, &(struct failure){0}) != STATUS_OK)
            continue;
        taken++;
        plays |= protocol->traits.prediction == PREDICTED_BY_PLAYBACK;
    }
    TRY(outlook_obtain_costs(outlook, arguments, failure));
    outlook->predictor.compares = arguments->has_all_protocols;
    outlook->predictor.replays =
        taken * machines->backend_count *
        (machines->worker_count + (arguments->has_all_protocols ? 0 : USUAL_UNASKED_COUNTS));
    return plays ? outlook_obtain_protocol_costs(outlook, arguments, failure) : STATUS_OK;
}

static status predict_and_print(const arguments *arguments, const char *path, const analysis *run,
                                outlook *outlook, failure *failure)
{
    settings settings = arguments->settings;
    settings.protocol = arguments->protocol;
    if (arguments->mapping != NULL)
        TRY(option_apply(settings_option("--mapping"), &settings, arguments->mapping, failure));
    TRY(machines_parse(&outlook->machines,
                       arguments->backend_list != NULL ? arguments->backend_list
                                                       : backends_for(run),
                       arguments->worker_list != NULL ? arguments->worker_list
                       : arguments->has_all_protocols ? COMPARED_WORKER_LIST
                                                      : USUAL_WORKER_LIST,
                       failure));
    if (arguments->has_all_protocols && run->detail.level < LEVEL_LP)
        TRY(analysis_require(run, LEVEL_EVENT, "predict --protocol all", failure));
    TRY(analysis_require(run, LEVEL_LP, "predict", failure));
    what_if changes = NO_CHANGE;
    for (size_t i = 0; i < arguments->what_ifs.count; i++)
        TRY(what_if_add(&changes, arguments->what_ifs.words[i], run, failure));
    if (run->config.workers > 1)
        warn("the trace is of %u workers, whose events cost more or less than one's; record %s",
             run->config.workers, run->detail.is_hosted ? "one rank" : "with --workers 1");
    TRY(plan(arguments, run, outlook, failure));
    TRY(predictor_open(&outlook->predictor, path, run, &outlook->costs, &settings, &changes,
                       failure));
    if (!arguments->has_all_protocols)
        warn_of_idle_options(&outlook->predictor.settings);
    TRY(outlook_scale(outlook, failure));
    if (arguments->what_ifs.count > 0)
        TRY(add_gains(outlook, path, run, &settings, failure));
    if (arguments->json)
        return predictions_json(outlook, stdout, failure);
    print_predictions(outlook, arguments->what_ifs.count > 0, stdout);
    return STATUS_OK;
}

static status predict(const arguments *arguments, const char *path, const analysis *run,
                      failure *failure)
{
    outlook outlook = {0};
    status status = predict_and_print(arguments, path, run, &outlook, failure);
    outlook_free(&outlook);
    return status;
}

static int run_predict(arguments *arguments, failure *failure)
{
    return with_run(arguments, predict, failure);
}

static status set_protocol(void *target, const char *name, failure *failure)
{
    arguments *arguments = target;
    struct failure unknown;
    arguments->has_all_protocols = strcmp(name, "all") == 0;
    arguments->protocol = choice_find(protocols, "--protocol", name, &unknown);
    return arguments->protocol != NULL || arguments->has_all_protocols
               ? STATUS_OK
               : reject(failure, "%s, or all", unknown.message);
}

static status add_what_if(void *target, const char *text, failure *failure)
{
    (void)failure;
    word_list *list = &((arguments *)target)->what_ifs;
    list->words[list->count++] = (char *)text;
    return STATUS_OK;
}

static const option options[] = {
    {"--workers", NULL, "N,M",
     "the numbers of workers (default: " USUAL_WORKER_LIST
     "; with --protocol all, " COMPARED_WORKER_LIST ")",
     OPTION_TEXT, AT(worker_list)},
    {"--backend", NULL, "A,B", "the backends (default: all the parallel ones)", OPTION_TEXT,
     AT(backend_list)},
    {"--protocol", NULL, "NAME|all",
     "the protocol, or all to rank them (default: safe-time for a trace of it, or else run's)",
     OPTION_SPECIAL, .special = set_protocol},
    {"--mapping", NULL, "NAME|FILE", "as for run (default: adaptive, or auto where that cannot)",
     OPTION_TEXT, AT(mapping)},
    {"--what-if", NULL, "CHANGE",
     "cost:LPTYPE.EVENT=FACTOR, lookahead=FACTOR or delay=TIME; repeatable", OPTION_SPECIAL,
     .special = add_what_if},
    COSTS_OPTION,
    RUN_OPTION,
    JSON_OPTION,
    {0},
};

const command predict_command = {
    .choice = {"predict", "predict the speedup and the best protocol, from a one-worker trace"},
    .usage = "lockstep predict TRACE [--workers N,M] [--backend A,B] [--json]\n"
             "       Record the trace with --level lp --workers 1\n"
             "       lockstep predict TRACE --protocol all   says which protocol suits the model\n"
             "       Record the trace with --level event --backend sequential",
    .example = "lockstep predict my-trace --workers 2,4,64 --backend posix,bsp",
    .options = options,
    .takes_protocol_options = true,
    .operand_name = "the trace",
    .most_operands = 1,
    .run = run_predict,
};
