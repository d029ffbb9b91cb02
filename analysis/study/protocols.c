/* Every protocol on the networks of Abrams's OLPS, on the factory, and on PHOLD from no lookahead
 * to much. */
#include "core/protocols/protocols.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/report/text/table.h"
#include "analysis/study/study.h"
#include "analysis/study/supersteps.h"
#include "analysis/sweep/summary.h"
#include "analysis/sweep/summary_text.h"
#include "analysis/sweep/timing/estimate.h"
#include "core/base/text/text.h"
#include "core/base/text/words.h"

#define GRAIN "\"grain\": [\"5us\"]"
/* OLPS puts its nodes on different processors, whereas `auto` would keep a cycle together. */
#define APART "\"mapping\": [\"block\"]"

static const struct {
    const char *label, *model, *axes, *end, *quick_end;
    bool compares_waits;
    const char *olps; /* what Abrams found */
} models[] = {
    {"tandem", "queues", "{\"p.layout\": [\"tandem\"], " GRAIN ", " APART "}", "8000", "200", true,
     "Chandy-Misra gained less than linearly on two to five processors, and more with spinning "
     "than with sleeping"},
    {"cyclic", "queues", "{\"p.layout\": [\"cyclic\"], " GRAIN ", " APART "}", "8000", "200", true,
     "Chandy-Misra had a speedup of over four on four processors, against one that also took "
     "locks"},
    {"central server", "queues", "{\"p.layout\": [\"central-server\"], " GRAIN ", " APART "}",
     "10000", "250", true,
     "Chandy-Misra was two to four times slower than on one processor, and Time Warp slower still"},
    {"factory", "factory", "{\"p.tick\": [\"0\"], " GRAIN "}", "100", "3", false, NULL},
    {"PHOLD, lookahead 0", "phold", "{\"p.lps\": [\"1024\"], \"p.lookahead\": [\"0\"], " GRAIN "}",
     "60", "1", false, NULL},
    {"PHOLD, lookahead 0.001", "phold",
     "{\"p.lps\": [\"1024\"], \"p.lookahead\": [\"0.001\"], " GRAIN "}", "60", NULL, false, NULL},
    {"PHOLD, lookahead 0.01", "phold",
     "{\"p.lps\": [\"1024\"], \"p.lookahead\": [\"0.01\"], " GRAIN "}", "60", NULL, false, NULL},
    {"PHOLD, lookahead 0.1", "phold",
     "{\"p.lps\": [\"1024\"], \"p.lookahead\": [\"0.1\"], " GRAIN "}", "60", NULL, false, NULL},
    {"PHOLD, lookahead 0.9", "phold",
     "{\"p.lps\": [\"1024\"], \"p.lookahead\": [\"0.9\"], " GRAIN "}", "60", "2", false, NULL},
    {"small PHOLD, no grain", "phold", "{}", "150", NULL, false, NULL},
};

/* All of them, or those that can run the user's model. */
static json_t *protocols_for(const study_request *request, json_t *notes)
{
    json_t *names = json_array();
    for (const choice *const *row = protocols; *row != NULL; row++) {
        const protocol *protocol = (const struct protocol *)*row;
        failure refusal;
        if (request->network == NULL ||
            protocol_check(protocol, request->network, 1, &refusal) == STATUS_OK)
            json_array_append_new(names, json_string((*row)->name));
        else
            json_array_append_new(
                notes, json_sprintf("%s is left out: %s", (*row)->name, refusal.message));
    }
    return names;
}

static status plan_protocols(const study_request *request, experiment *experiment, json_t *notes,
                             failure *failure)
{
    size_t noted = json_array_size(notes);
    json_t *names = protocols_for(request, notes);
    status status = STATUS_OK;
    if (request->model != NULL) {
        experiment->records = !request->is_quick;
        status = study_add(experiment, request, request->model, NULL, "{}",
                           json_pack("{sO}", "protocol", names), failure);
        if (status == STATUS_OK && json_array_size(notes) == noted)
            status =
                supersteps_plan(request, experiment, request->model, NULL, "{}", NULL, failure);
    }
    for (size_t i = 0; status == STATUS_OK && request->model == NULL && i < COUNT_OF(models); i++) {
        const char *end = request->is_quick ? models[i].quick_end : models[i].end;
        if (end == NULL)
            continue;
        json_t *more = json_pack("{sO s[s]}", "protocol", names, "end", end);
        if (models[i].compares_waits)
            json_object_set_new(more, "wait", json_pack("[ss]", "spin", "sleep"));
        status = more != NULL ? study_add(experiment, request, models[i].model, models[i].label,
                                          models[i].axes, more, failure)
                              : out_of_memory(failure);
        if (status == STATUS_OK)
            status = supersteps_plan(request, experiment, models[i].model, models[i].label,
                                     models[i].axes, end, failure);
    }
    json_decref(names);
    return status;
}

/* The median over the cell's runs of a count, for each event. NaN if they have no such count. */
static double per_event(const json_t *entries, size_t cell, const char *count, double *values)
{
    size_t runs = 0;
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        const json_t *result = json_object_get(entry, "result");
        double value = number_at(result, count) / number_at(result, "events");
        if (cell_index(entry, "cell") == cell && isfinite(value))
            values[runs++] = value;
    }
    return estimate_median(values, runs).median;
}

static bool add_counts(const json_t *entries, json_t *cells)
{
    static const char *const counts[] = {"steps",     "null_messages", "recoveries",
                                         "rollbacks", "undone_events", "anti_messages",
                                         "horizons"};
    double *values = calloc(json_array_size(entries) + 1, sizeof *values);
    bool is_whole = values != NULL;
    for (size_t cell = 0; is_whole && cell < json_array_size(cells); cell++) {
        json_member members[COUNT_OF(counts)];
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            members[i] =
                (json_member){counts[i], json_figure(per_event(entries, cell, counts[i], values))};
        is_whole = json_object_set_new(json_array_get(cells, cell), "per_event",
                                       json_object_of(members, COUNT_OF(members))) == 0;
    }
    free(values);
    return is_whole;
}

static const char *protocol_of(const json_t *cell)
{
    return cell_option(cell, "protocol") != NULL ? cell_option(cell, "protocol") : "sequential";
}

static bool is_contender(const json_t *cell, size_t baseline)
{
    const char *verdict = text_at(cell, "verdict");
    return cell_index(cell, "baseline") == baseline && verdict != NULL &&
           strcmp(verdict, "slower") != 0;
}

/* The sequential run competes too, since it often wins. */
static json_t *find_winner(const json_t *cells, size_t baseline)
{
    const json_t *best = NULL;
    const char *label = NULL;
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const json_t *cell = json_array_get(cells, i);
        if (cell_index(cell, "baseline") == baseline && label == NULL)
            label = text_at(cell, "label");
        if (is_contender(cell, baseline) &&
            (best == NULL || cell_median(cell, "speedup") > cell_median(best, "speedup")))
            best = cell;
    }
    json_t *ties = json_array();
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const char *name = protocol_of(json_array_get(cells, i));
        bool is_new = is_contender(json_array_get(cells, i), baseline) &&
                      strcmp(name, protocol_of(best)) != 0;
        for (size_t tie = 0; tie < json_array_size(ties); tie++)
            is_new &= strcmp(name, json_string_value(json_array_get(ties, tie))) != 0;
        if (is_new)
            json_array_append_new(ties, json_string(name));
    }
    const char *olps = NULL;
    for (size_t i = 0; label != NULL && i < COUNT_OF(models); i++)
        olps = strcmp(label, models[i].label) == 0 ? models[i].olps : olps;
    return JSON_OBJECT(
        {"model",
         json_string(label != NULL ? label : text_at(json_array_get(cells, baseline), "model"))},
        {"baseline", json_count(baseline)},
        {"protocol", best != NULL ? json_string(protocol_of(best)) : json_null()},
        {"speedup", json_figure(cell_median(best, "speedup"))}, {"ties", ties},
        {"olps", olps != NULL ? json_string(olps) : json_null()});
}

static status conclude_protocols(experiment *experiment, json_t *summary, failure *failure)
{
    json_t *cells = json_object_get(summary, "cells");
    if (!add_counts(experiment->logbook.entries, cells))
        return out_of_memory(failure);
    TRY(study_conclude_each(summary, "winners", find_winner, failure));
    return supersteps_conclude(summary, failure);
}

static void add_row(table *table, const json_t *cell)
{
    static const char *const counts[] = {"steps", "null_messages", "recoveries", "undone_events"};
    static const char *const options[] = {"backend", "workers", "wait"};
    char how[128] = "";
    for (size_t i = 0; cell_option(cell, "protocol") != NULL && i < COUNT_OF(options); i++) {
        if (cell_option(cell, options[i]) != NULL)
            APPEND_TEXT(how, "%.32s ", cell_option(cell, options[i]));
    }
    table_cell(table, protocol_of(cell));
    table_cell(table, how);
    table_cell(table, words_speedup(cell_median(cell, "speedup")).text);
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        table_figure(table, number_at(json_object_get(cell, "per_event"), counts[i]));
    TABLE_ROW(table, remark_on(cell));
}

static void print_winner(const json_t *winner, FILE *out)
{
    const char *protocol = text_at(winner, "protocol");
    fputs("  ", out);
    print_plain(text_at(winner, "model"), out);
    if (protocol != NULL)
        fprintf(out, ": %s, at %s", protocol, words_speedup(number_at(winner, "speedup")).text);
    else
        fputs(": none, since too few ran", out);
    study_print_ties(winner, out);
    if (text_at(winner, "olps") != NULL) {
        char text[256];
        snprintf(text, sizeof text, "In OLPS, %s.", text_at(winner, "olps"));
        print_wrapped(text, 6, out);
    }
}

static void print_protocols(const json_t *summary, FILE *out)
{
    const json_t *cells = json_object_get(summary, "cells");
    const json_t *winners = json_object_get(summary, "winners");
    for (size_t model = 0; model < json_array_size(winners); model++) {
        const json_t *winner = json_array_get(winners, model);
        table table = table_start("llrrrrrl");
        TABLE_ROW(&table, "protocol", "", "speedup", "steps", "nulls", "recoveries", "undone");
        for (size_t i = 0; i < json_array_size(cells); i++) {
            if (cell_index(json_array_get(cells, i), "baseline") == cell_index(winner, "baseline"))
                add_row(&table, json_array_get(cells, i));
        }
        print_plain(text_at(winner, "model"), out);
        table_finish(&table, "", out);
        fputc('\n', out);
    }
    fputs("The counts are for each event.\n\nQuickest\n", out);
    for (size_t model = 0; model < json_array_size(winners); model++)
        print_winner(json_array_get(winners, model), out);
    supersteps_print(summary, out);
}

const study protocols_study = {
    .choice = {"protocols",
               "every protocol on the networks of OLPS, the factory and PHOLD, or on your model"},
    .takes_model = true,
    .plan = plan_protocols,
    .conclude = conclude_protocols,
    .print = print_protocols,
};
