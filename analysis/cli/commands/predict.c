#include "analysis/cli/commands/commands.h"
#include "analysis/cli/machines.h"
#include "analysis/cli/traces.h"
#include "analysis/report/text/table.h"
#include "core/base/text/words.h"
#include "core/protocols/protocols.h"
#include "core/run/lay_out.h"

static void print_scaling(const predictor *predictor, const scaling *scaling, bool has_changes,
                          FILE *out)
{
    table table = table_start(has_changes ? "rrrrrrrrl" : "rrrrrrrl");
    table_cell(&table, "workers");
    if (has_changes)
        table_cell(&table, "gain");
    TABLE_ROW(&table, "time", "speedup", "work", "imbalance", "sync", "mail");
    for (const prediction *point = scaling->points; point < scaling->points + scaling->count;
         point++) {
        const replay_result *replay = &point->replay;
        if (!point->is_asked)
            continue;
        table_cell(&table, words_count(point->workers).text);
        if (has_changes)
            table_cell(&table, words_speedup(point->gain).text);
        TABLE_ROW(&table, words_seconds(replay->wall).text, words_speedup(point->speedup).text,
                  words_percent(replay->work / replay->wall).text,
                  words_percent(replay->imbalance / replay->wall).text,
                  words_percent(replay->synchronisation / replay->wall).text,
                  words_percent(replay->mail / replay->wall).text,
                  point->is_gathered       ? "would use 1 worker"
                  : point->is_extrapolated ? "extrapolated"
                                           : "");
    }
    settings own = predictor->settings;
    own.backend = &scaling->backend->choice;
    const choice *mapping = &mapper_in_force(&own)->choice;
    char title[96];
    snprintf(title, sizeof title, mapping == own.mapping ? "%s" : "%s, with mapping %s",
             own.backend->name, mapping->name);
    table_finish(&table, title, out);
    char verdict[sizeof scaling->reason + 256];
    if (scaling->plateau != NULL)
        snprintf(verdict, sizeof verdict, "The speedup levels off at %s on %u worker%s: %s.",
                 words_speedup(scaling->plateau->speedup).text, scaling->plateau->workers,
                 plural(scaling->plateau->workers), scaling->reason);
    else
        snprintf(verdict, sizeof verdict, "The speedup still rises at %u workers.",
                 scaling->points[scaling->count - 1].workers);
    print_wrapped(verdict, 2, out);
}

static void print_scalings(const predictor *predictor, const scaling *scalings, size_t count,
                           bool has_changes, FILE *out)
{
    const replay_result *alone = &scalings[0].points[0].replay;
    print_plain(predictor->workload.run->config.model, out);
    fprintf(out, " under %s, mapping %s: its events take %s, which is the baseline\n",
            predictor->settings.protocol->name, predictor->settings.mapping->name,
            words_seconds(alone->work).text);
    if (has_changes)
        fputs("The figures are with the changes of --what-if, and the gain is over the time "
              "without them.\n",
              out);
    double coverage = 1;
    for (const scaling *scaling = scalings; scaling < scalings + count; scaling++) {
        print_scaling(predictor, scaling, has_changes, out);
        for (size_t i = 0; i < scaling->count; i++)
            coverage = scaling->points[i].is_asked
                           ? fmin(coverage, scaling->points[i].replay.coverage)
                           : coverage;
    }
    fprintf(out, "\nThe costs are of a machine with %u CPU%s; beyond that they are extrapolated.\n",
            predictor->costs->cpus, plural(predictor->costs->cpus));
    if (coverage < 0.999)
        fprintf(out,
                "At least %s of the events were replayed, and the rest are taken to be alike.\n",
                words_percent(coverage).text);
}

static status add_gains(outlook *outlook, const char *path, const analysis *run,
                        const settings *settings, failure *failure)
{
    predictor unchanged = {0};
    status status =
        predictor_open(&unchanged, path, run, &outlook->costs, settings, &NO_CHANGE, failure);
    for (size_t i = 0; status == STATUS_OK && i < outlook->machines.backend_count; i++)
        status = predict_gains(&unchanged, &outlook->scalings[i], failure);
    predictor_free(&unchanged);
    return status;
}

static status predict_and_print(const arguments *arguments, const char *path, const analysis *run,
                                outlook *outlook, failure *failure)
{
    settings settings = arguments->settings;
    settings.protocol = arguments->protocol;
    if (arguments->mapping != NULL)
        TRY(option_apply(settings_option("--mapping"), &settings, arguments->mapping, failure));
    TRY(machines_parse(&outlook->machines, arguments->backend_list,
                       arguments->worker_list != NULL ? arguments->worker_list : USUAL_WORKER_LIST,
                       failure));
    TRY(analysis_require(run, LEVEL_LP, "predict", failure));
    what_if changes = NO_CHANGE;
    for (size_t i = 0; i < arguments->what_ifs.count; i++)
        TRY(what_if_add(&changes, arguments->what_ifs.words[i], run, failure));
    if (run->config.workers > 1)
        warn("the trace is of %u workers, whose events cost more or less than one's; record with "
             "--workers 1",
             run->config.workers);
    TRY(outlook_obtain_costs(outlook, arguments, failure));
    TRY(predictor_open(&outlook->predictor, path, run, &outlook->costs, &settings, &changes,
                       failure));
    TRY(outlook_scale(outlook, failure));
    if (arguments->what_ifs.count > 0)
        TRY(add_gains(outlook, path, run, &settings, failure));
    size_t count = outlook->machines.backend_count;
    if (!arguments->json) {
        print_scalings(&outlook->predictor, outlook->scalings, count, arguments->what_ifs.count > 0,
                       stdout);
        return STATUS_OK;
    }
    json_stream stream = json_stream_start(stdout);
    scalings_to_json(&outlook->predictor, outlook->scalings, count, &stream);
    return json_stream_finish(&stream, failure);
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

/* Not a plain choice, whose help would list the protocols that cannot be predicted too. */
static status set_protocol(void *target, const char *name, failure *failure)
{
    arguments *arguments = target;
    arguments->protocol = choice_find(protocols, "--protocol", name, failure);
    return arguments->protocol != NULL ? STATUS_OK : STATUS_BAD_INPUT;
}

static status add_what_if(void *target, const char *text, failure *failure)
{
    (void)failure;
    word_list *list = &((arguments *)target)->what_ifs;
    list->words[list->count++] = (char *)text;
    return STATUS_OK;
}

static const option options[] = {
    {"--workers", NULL, "N,M", "the numbers of workers (default: " USUAL_WORKER_LIST ")",
     OPTION_TEXT, AT(worker_list)},
    {"--backend", NULL, "A,B", "the backends (default: all the parallel ones)", OPTION_TEXT,
     AT(backend_list)},
    {"--protocol", NULL, "NAME",
     "the protocol to replay (default: the recorded one if it can be, or else run's)",
     OPTION_SPECIAL, .special = set_protocol},
    {"--mapping", NULL, "NAME|FILE", "as for run (default: adaptive, or auto where that cannot)",
     OPTION_TEXT, AT(mapping)},
    {"--what-if", NULL, "CHANGE", "cost:LPTYPE.EVENT=FACTOR or lookahead=FACTOR; repeatable",
     OPTION_SPECIAL, .special = add_what_if},
    COSTS_OPTION,
    RUN_OPTION,
    JSON_OPTION,
    {0},
};

const command predict_command = {
    .choice = {"predict", "predict the speedup on any number of workers, from a one-worker trace"},
    .usage = "lockstep predict TRACE [--workers N,M] [--backend A,B] [--json]\n"
             "       Record the trace with --level lp --workers 1",
    .example = "lockstep predict my-trace --workers 2,4,64 --backend posix,bsp",
    .options = options,
    .operand_name = "the trace",
    .most_operands = 1,
    .run = run_predict,
};
