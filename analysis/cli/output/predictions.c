#include "analysis/cli/output/predictions.h"

#include "analysis/predict/ranking.h"
#include "analysis/report/text/table.h"
#include "core/base/text/words.h"
#include "core/protocols/protocols.h"

static bool is_played(const scaling *scaling)
{
    return scaling->protocol->traits.prediction == PREDICTED_BY_PLAYBACK;
}

static const char *remark_on(const prediction *point)
{
    return point->is_gathered ? "would use 1 worker" : point->is_extrapolated ? "extrapolated" : "";
}

static void add_time(table *table, const prediction *point, bool has_changes)
{
    if (has_changes)
        table_cell(table, words_speedup(point->gain).text);
    table_cell(table, words_seconds(point->replay.wall).text);
    table_cell(table, words_speedup(point->speedup).text);
}

static void add_counts(table *table, const scaling *scaling, const prediction *point)
{
    const replay_result *replay = &point->replay;
    const protocol_traits *traits = &scaling->protocol->traits;
    table_cell(table,
               point->is_gathered ? "-" : words_count((uint64_t)llround(replay->steps)).text);
    table_cell(table, traits->has_channels
                          ? words_count((uint64_t)llround(replay->null_messages)).text
                          : "-");
    table_cell(table, traits->is_optimistic ? words_percent(replay->undone_share).text : "-");
}

static void add_headings(table *table, const char *const *headings)
{
    while (*headings != NULL)
        table_cell(table, *headings++);
}

#define COUNT_HEADINGS "steps", "null messages", "undone"

static void print_plateau(const scaling *scaling, FILE *out)
{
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

static void print_scaling(const predictor *predictor, const scaling *scaling, bool has_changes,
                          FILE *out)
{
    static const char alignment[] = "rrrrrrrrrrrrl";
    table table = table_start(alignment + !has_changes + (is_played(scaling) ? 0 : 4));
    add_headings(&table, (const char *[]){"workers", has_changes ? "gain" : NULL, NULL});
    add_headings(&table,
                 (const char *[]){"time", "speedup", "work", "imbalance", "sync", "mail", NULL});
    add_headings(&table,
                 (const char *[]){is_played(scaling) ? "optimism" : NULL, COUNT_HEADINGS, NULL});
    TABLE_ROW(&table, "");
    for (const prediction *point = scaling->points; point < scaling->points + scaling->count;
         point++) {
        const replay_result *replay = &point->replay;
        const double parts[] = {replay->work, replay->imbalance, replay->synchronisation,
                                replay->mail, replay->optimism};
        if (!point->is_asked)
            continue;
        table_cell(&table, words_count(point->workers).text);
        add_time(&table, point, has_changes);
        for (size_t i = 0; i < COUNT_OF(parts) - !is_played(scaling); i++)
            table_cell(&table, words_percent(parts[i] / replay->wall).text);
        if (is_played(scaling))
            add_counts(&table, scaling, point);
        TABLE_ROW(&table, remark_on(point));
    }
    char title[96];
    snprintf(title, sizeof title,
             scaling->mapping == predictor->settings.mapping ? "%s" : "%s, with mapping %s",
             scaling->backend->choice.name, scaling->mapping->name);
    table_finish(&table, title, out);
    print_plateau(scaling, out);
}

static ranking ranking_at(outlook *outlook, size_t backend, size_t point)
{
    return rank_protocols(&outlook->predictor, outlook->scalings, outlook->scaling_count,
                          outlook->machines.backends[backend], point);
}

static void print_ranking(const ranking *ranking, bool has_changes, FILE *out)
{
    table table = table_start(has_changes ? "llrrrrrrl" : "llrrrrrl");
    add_headings(&table,
                 (const char *[]){"protocol", "mapping", has_changes ? "gain" : NULL, NULL});
    TABLE_ROW(&table, "time", "speedup", COUNT_HEADINGS);
    for (const struct ranked *place = ranking->places; place < ranking->places + ranking->count;
         place++) {
        table_cell(&table, place->scaling->protocol->choice.name);
        table_cell(&table, place->scaling->mapping->name);
        add_time(&table, place->point, has_changes);
        add_counts(&table, place->scaling, place->point);
        TABLE_ROW(&table, place->point->is_gathered ? remark_on(place->point) : "");
    }
    const prediction *best = ranking->places[0].point;
    char title[96];
    snprintf(title, sizeof title, "%s, %u worker%s%s",
             ranking->places[0].scaling->backend->choice.name, best->workers, plural(best->workers),
             best->is_extrapolated ? ", extrapolated" : "");
    table_finish(&table, title, out);
    print_wrapped(ranking->reason, 2, out);
}

/* Goes on to the next protocol that is left out of a comparison, and says why. */
static bool find_left_out(const outlook *outlook, const choice *const **row, failure *reason)
{
    for (; outlook->predictor.compares && **row != NULL; ++*row) {
        const protocol *protocol = (const struct protocol *)**row;
        if (is_compared(protocol) &&
            predictor_takes(outlook->predictor.workload.run, protocol, reason) != STATUS_OK)
            return true;
    }
    return false;
}

/* The list ends with NULL, and is empty unless an optimistic protocol is predicted. */
static const char *const *guesses_of(const outlook *outlook)
{
    static const char *const none[] = {NULL};
    for (size_t i = 0; i < outlook->scaling_count; i++) {
        if (outlook->scalings[i].protocol->traits.is_optimistic)
            return playback_caveats(outlook->predictor.workload.run);
    }
    return none;
}

/* For a hosted model, whose lookahead depends on the mapping. */
static void print_lookaheads(const outlook *outlook, FILE *out)
{
    const workload *workload = &outlook->predictor.workload;
    const scaling *first = outlook->scalings;
    double declared = workload->run->detail.any_lookahead;
    if (!workload->network.is_hosted || first->protocol->traits.is_optimistic)
        return;
    for (const prediction *point = first->points; point < first->points + first->count; point++) {
        if (point->is_asked && point->workers > 1 && point->lookahead != declared)
            fprintf(out,
                    "On %u ranks, a conservative run is taken to have --lockstep-lookahead=%s.\n",
                    point->workers, words_number(point->lookahead).text);
    }
    if (workload->causes.next == NULL && workload->run->config.workers == 1)
        fputs("Only a trace at level event tells whether the sends between ranks keep the "
              "lookahead.\n",
              out);
}

static void print_limits(const outlook *outlook, FILE *out)
{
    double coverage = 1;
    bool is_extrapolated = false;
    for (const scaling *scaling = outlook->scalings;
         scaling < outlook->scalings + outlook->scaling_count; scaling++) {
        for (const prediction *point = scaling->points; point < scaling->points + scaling->count;
             point++) {
            coverage = point->is_asked ? fmin(coverage, point->replay.coverage) : coverage;
            is_extrapolated |= point->is_extrapolated;
        }
    }
    fputc('\n', out);
    failure reason;
    for (const choice *const *row = protocols; find_left_out(outlook, &row, &reason); row++)
        fprintf(out, "Left out: %s.\n", reason.message);
    print_lookaheads(outlook, out);
    if (is_extrapolated)
        fprintf(out,
                "The costs are of a machine with %u CPU%s; beyond that they are extrapolated.\n",
                outlook->costs.cpus, plural(outlook->costs.cpus));
    if (coverage < 0.999)
        fprintf(out,
                "At least %s of the events were replayed, and the rest are taken to be alike.\n",
                words_percent(coverage).text);
    if (*guesses_of(outlook) != NULL)
        fputs("What is guessed for an optimistic protocol:\n", out);
    for (const char *const *caveat = guesses_of(outlook); *caveat != NULL; caveat++)
        print_wrapped(*caveat, 2, out);
}

void print_predictions(outlook *outlook, bool has_changes, FILE *out)
{
    const predictor *predictor = &outlook->predictor;
    const prediction *first = outlook->scalings[0].points;
    print_plain(predictor->workload.run->config.model, out);
    if (!predictor->compares)
        fprintf(out, " under %s, mapping %s", predictor->settings.protocol->name,
                predictor->settings.mapping->name);
    fprintf(out, ": its events take %s, which is the baseline\n",
            words_seconds(first->replay.work * first->workers).text);
    if (has_changes)
        fputs("The figures are with the changes of --what-if, and the gain is over the time "
              "without them.\n",
              out);
    for (size_t backend = 0; backend < outlook->machines.backend_count; backend++) {
        if (!predictor->compares)
            print_scaling(predictor, &outlook->scalings[backend], has_changes, out);
        for (size_t point = 0; predictor->compares && point < outlook->scalings[0].count; point++) {
            ranking ranking = ranking_at(outlook, backend, point);
            print_ranking(&ranking, has_changes, out);
        }
    }
    print_limits(outlook, out);
}

static json_t *ranking_object(const ranking *ranking)
{
    json_t *names = json_array();
    for (size_t i = 0; names != NULL && i < ranking->count; i++) {
        if (json_array_append_new(
                names, json_string(ranking->places[i].scaling->protocol->choice.name)) != 0) {
            json_decref(names);
            names = NULL;
        }
    }
    return JSON_OBJECT({"backend", json_string(ranking->places[0].scaling->backend->choice.name)},
                       {"workers", json_count(ranking->places[0].point->workers)},
                       {"protocols", names}, {"reason", json_text(ranking->reason)});
}

/* The rankings come first, since making them gives the predictions their ranks. */
status predictions_json(outlook *outlook, FILE *out, failure *failure)
{
    json_stream stream = json_stream_start(out);
    json_stream_open(&stream, "rankings", '[');
    for (size_t backend = 0;
         outlook->predictor.compares && backend < outlook->machines.backend_count; backend++) {
        for (size_t point = 0; point < outlook->scalings[0].count; point++) {
            ranking ranking = ranking_at(outlook, backend, point);
            json_stream_put(&stream, NULL, ranking_object(&ranking));
        }
    }
    json_stream_close(&stream, ']');
    scalings_to_json(&outlook->predictor, outlook->scalings, outlook->scaling_count, &stream);
    struct failure reason;
    json_stream_open(&stream, "left_out", '[');
    for (const choice *const *row = protocols; find_left_out(outlook, &row, &reason); row++)
        json_stream_put(&stream, NULL,
                        JSON_OBJECT({"protocol", json_string((*row)->name)},
                                    {"reason", json_text(reason.message)}));
    json_stream_close(&stream, ']');
    json_stream_open(&stream, "guesses", '[');
    for (const char *const *caveat = guesses_of(outlook); *caveat != NULL; caveat++)
        json_stream_put(&stream, NULL, json_string(*caveat));
    json_stream_close(&stream, ']');
    return json_stream_finish(&stream, failure);
}
