#include "analysis/cli/experiment_command.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "analysis/cli/axes.h"
#include "analysis/cli/commands/commands.h"
#include "analysis/cli/output/progress.h"
#include "analysis/cli/prepare.h"
#include "analysis/cli/process/signals.h"
#include "analysis/report/page.h"
#include "analysis/report/text/table.h"
#include "analysis/sweep/results_table.h"
#include "analysis/sweep/summary.h"
#include "analysis/sweep/summary_text.h"
#include "core/base/system/output_file.h"
#include "core/base/text/words.h"
#include "core/models/plugin.h"

enum {
    USUAL_REPEAT = 7,
    QUICK_REPEAT = 4 /* the fewest that can tell two cells apart */
};

/* A cell's run, made ready in this process. It starts zeroed, and must be freed either way. */
typedef struct prepared_cell {
    invocation invocation;
    arguments arguments;
    prepared prepared;
} prepared_cell;

/* A `calibration` of 0 leaves it to the cell. */
static status prepare_cell(const json_t *cell, uint64_t calibration, prepared_cell *made,
                           failure *failure)
{
    TRY(cell_command(cell, &made->invocation, failure));
    TRY(arguments_parse(&made->arguments, &run_command, made->invocation.command + 2, failure));
    if (calibration > 0)
        made->arguments.settings.calibration = calibration;
    return prepare_from(&made->arguments, &made->prepared, failure);
}

static void prepared_cell_free(prepared_cell *made)
{
    prepared_free(&made->prepared);
    arguments_free(&made->arguments);
    invocation_free(&made->invocation);
}

/* Builds the cell's model, so that a bad parameter is refused before anything runs. The first with
 * a grain sets `*calibration`. */
static status check_cell(const json_t *cell, bool warns, uint64_t *calibration, failure *failure)
{
    prepared_cell made = {0};
    status status = prepare_cell(cell, *calibration, &made, failure);
    if (status == STATUS_OK && warns)
        warn_of_model(&made.prepared.run);
    if (made.prepared.run.settings.calibration > 0)
        *calibration = made.prepared.run.settings.calibration;
    prepared_cell_free(&made);
    return status;
}

/* Loads the cell's pool, and sets `*has_plugin` if that is a user's file. */
static status check_pool(const json_t *cell, bool *has_plugin, failure *failure)
{
    settings settings = settings_default();
    if (cell_option(cell, "pool") != NULL)
        TRY(settings_apply(&settings, settings_option("--pool"), cell_option(cell, "pool"),
                           failure));
    *has_plugin |= settings.pool_file != NULL;
    return pool_check(settings.pool, settings.pool_file, failure) == STATUS_OK
               ? STATUS_OK
               : (failure->status = STATUS_BAD_INPUT);
}

/* A plan's first cell is a sequential one. */
static status build_first(const study_request *request, prepared_cell *first, failure *failure)
{
    plan plan = {0};
    status status = plan_add(&plan, request->model, NULL, json_incref(request->axes), failure);
    if (status == STATUS_OK)
        status = prepare_cell(json_array_get(plan.cells, 0), 0, first, failure);
    plan_free(&plan);
    return status;
}

static status plan_study(const arguments *arguments, const study *study, json_t *axes,
                         experiment *experiment, failure *failure)
{
    study_request request = {arguments->operands.count > 1 ? arguments->operands.words[1] : NULL,
                             axes, arguments->is_quick, NULL};
    if (!study->takes_model && (request.model != NULL || json_object_size(axes) > 0))
        return reject(failure,
                      "study %s has its own model and options; `lockstep sweep` takes yours",
                      study->choice.name);
    if (request.model == NULL &&
        json_object_size(axes) > (size_t)was_given(arguments, "--backend") +
                                     was_given(arguments, "--workers") +
                                     was_given(arguments, "--pool"))
        return reject(failure, "with no MODEL, study %s takes only --backend, --workers and --pool",
                      study->choice.name);
    prepared_cell first = {0};
    json_t *notes = json_array();
    status status = STATUS_OK;
    if (request.model != NULL) {
        request.network = &first.prepared.run.network;
        status = build_first(&request, &first, failure);
    }
    experiment->fixes_mapping = true;
    if (status == STATUS_OK)
        status = study->plan(&request, experiment, notes, failure);
    prepared_cell_free(&first);
    for (size_t i = 0; i < json_array_size(notes); i++)
        warn("%s", json_string_value(json_array_get(notes, i)));
    json_decref(notes);
    return status;
}

/* As a shell would take it. NULL if out of memory. */
static json_t *command_text(char **words)
{
    char *text = NULL;
    FILE *out = open_memstream(&text, &(size_t){0});
    if (out == NULL)
        return NULL;
    fputs("lockstep", out);
    for (; *words != NULL; words++) {
        bool is_plain =
            **words != '\0' &&
            (*words)[strspn(
                *words,
                "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=.,/:+@%")] ==
                '\0';
        fputs(is_plain ? " " : " '", out);
        for (const char *letter = *words; *letter != '\0'; letter++) {
            if (*letter == '\'')
                fputs("'\\'", out);
            fputc(*letter, out);
        }
        fputs(is_plain ? "" : "'", out);
    }
    json_t *command = fclose(out) == 0 ? json_text(text) : NULL;
    free(text);
    return command;
}

static status open_folder(const arguments *arguments, const study *study, experiment *experiment,
                          failure *failure)
{
    json_t *cells = experiment->plan.cells;
    uint64_t calibration = 0;
    bool has_plugin = false;
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const json_t *cell = json_array_get(cells, i);
        TRY(check_pool(cell, &has_plugin, failure));
        if (cell_index(cell, "baseline") == i)
            TRY(check_cell(cell, cell_index(cell, "twin") == i, &calibration, failure));
        has_plugin |= model_is_plugin(text_at(cell, "model"));
    }
    if (has_plugin)
        plugin_skip_destructors();
    char began[32];
    struct tm now;
    strftime(began, sizeof began, "%FT%TZ", gmtime_r(&(time_t){time(NULL)}, &now));
    json_t *heading = JSON_OBJECT(
        {"format", json_integer(1)},
        {"kind", json_string(study != NULL ? study->choice.name : "sweep")},
        {"version", json_string(LOCKSTEP_VERSION)}, {"command", command_text(arguments->words)},
        {"began", json_string(began)}, {"machine", describe_machine()},
        {"calibration", json_count_if(calibration > 0, calibration)},
        {"cells", json_incref(cells)});
    status status = logbook_open(&experiment->logbook, arguments->output, heading, failure);
    if (status == STATUS_OK)
        status = provenance_open(&experiment->provenance, &experiment->logbook, heading, failure);
    json_decref(heading);
    return status;
}

static void report_job(const json_t *cell, const char *problem, size_t done, size_t all,
                       double left)
{
    if (isatty(STDERR_FILENO))
        fputs(CLEAR_LINE, stderr);
    if (problem != NULL)
        warn("%s failed: %s", name_cell(cell).text, problem);
    if (isatty(STDERR_FILENO) && done < all)
        fprintf(stderr, "%zu of %zu runs, about %s left", done, all,
                words_seconds(ceil(left)).text);
    fflush(stderr);
}

static status write_files(const logbook *logbook, const json_t *summary, failure *failure)
{
    output_file file;
    page page;
    file_path path = logbook_path(logbook, "results.json");
    TRY(results_table_write(logbook, failure));
    TRY(output_file_open(&file, path.text, "{\n \"format\"", failure));
    json_dumpf(summary, file.stream, JSON_INDENT(1));
    fputc('\n', file.stream);
    TRY(output_file_finish(&file, STATUS_OK, failure));
    path = logbook_path(logbook, "report.html");
    TRY(page_begin(&page, path.text, failure));
    bool is_whole = json_dumpf(summary, page.data, JSON_COMPACT | JSON_REAL_PRECISION(9)) == 0;
    return page_finish(&page, is_whole ? STATUS_OK : out_of_memory(failure), PAGE_EXPERIMENT,
                       failure);
}

static status check_cells(const json_t *cells, failure *failure)
{
    size_t failed = 0;
    for (size_t i = 0; i < json_array_size(cells); i++) {
        const json_t *cell = json_array_get(cells, i);
        if (!json_is_true(json_object_get(cell, "digest_agrees")))
            return give_up(failure,
                           "%s gave another digest than the sequential run. Either the model "
                           "changed meanwhile, or `lockstep verify` will find its fault",
                           name_cell(cell).text);
        failed += text_at(cell, "error") != NULL;
    }
    return failed == 0
               ? STATUS_OK
               : give_up(failure, "%zu of %zu cells failed; the same command tries them again",
                         failed, json_array_size(cells));
}

static void print_json(const json_t *summary)
{
    json_dumpf(summary, stdout, 0);
    putchar('\n');
}

/* The time of each replication would bury the statistics. */
static void print_sweep(const arguments *arguments, const json_t *summary)
{
    const json_t *points = json_object_get(summary, "points");
    if (json_array_size(points) == 0 || arguments->replications == 0)
        print_cells(json_object_get(summary, "cells"), stdout);
    if (json_array_size(points) > 0)
        print_points(points, stdout);
}

/* Whatever goes wrong in a study's conclusion, the results so far are written. */
static status publish(const arguments *arguments, const study *study, experiment *experiment,
                      json_t *summary, failure *failure)
{
    bool is_finished = !*experiment->interrupt;
    struct failure unconcluded = {STATUS_OK, ""};
    if (is_finished && study != NULL)
        is_finished = study->conclude(experiment, summary, &unconcluded) == STATUS_OK;
    if (json_object_set_new(summary, "finished", json_boolean(is_finished)) != 0)
        return out_of_memory(failure);
    TRY(write_files(&experiment->logbook, summary, failure));
    if (arguments->json) {
        print_json(summary);
    } else {
        if (is_finished && study != NULL)
            study->print(summary, stdout);
        else
            print_sweep(arguments, summary);
        fputs("\nreport.html, results.csv and results.json are in ", stdout);
        print_plain(arguments->output, stdout);
        putchar('\n');
    }
    if (*experiment->interrupt)
        return give_up(failure, "interrupted; the same command resumes");
    *failure = unconcluded;
    return is_finished ? check_cells(json_object_get(summary, "cells"), failure)
                       : unconcluded.status;
}

/* The files in the folder stay as they are. */
static status refuse_to_add(const arguments *arguments, const experiment *experiment,
                            json_t *summary, failure *failure)
{
    if (json_object_set_new(summary, "finished", json_false()) != 0)
        return out_of_memory(failure);
    if (arguments->json)
        print_json(summary);
    else
        print_sweep(arguments, summary);
    return reject(failure,
                  "folder '%.300s' %s, so no run can be added to it; choose another folder",
                  arguments->output, experiment->provenance.why_incomparable);
}

static int carry_out(const arguments *arguments, const study *study, experiment *experiment,
                     failure *failure)
{
    experiment->repeat = arguments->repeat > 0         ? arguments->repeat
                         : arguments->replications > 0 ? 1
                         : arguments->is_quick         ? QUICK_REPEAT
                                                       : USUAL_REPEAT;
    if (arguments->repeat > 0 || arguments->is_quick)
        experiment->race_seconds = 0;
    experiment->report = report_job;
    TRY(open_folder(arguments, study, experiment, failure));
    experiment->interrupt = &signals_catch()->interrupt;
    status status = experiment_run(experiment, failure);
    report_job(NULL, NULL, 0, 0, 0);
    TRY(status);
    json_t *summary = summarise_logbook(&experiment->logbook, experiment->rivalry);
    if (experiment->provenance.why_incomparable != NULL)
        warn("folder '%s' %s. The results are those of its runs, and may not be what a run would "
             "give now",
             arguments->output, experiment->provenance.why_incomparable);
    status = summary == NULL          ? out_of_memory(failure)
             : experiment->is_refused ? refuse_to_add(arguments, experiment, summary, failure)
                                      : publish(arguments, study, experiment, summary, failure);
    json_decref(summary);
    return signals_exit_status((int)status);
}

int run_experiment_command(const arguments *arguments, const study *study, failure *failure)
{
    experiment experiment = {.records = arguments->records};
    json_t *axes = NULL;
    status status = axes_from(arguments, &axes, failure);
    if (status == STATUS_OK && study != NULL)
        status = plan_study(arguments, study, axes, &experiment, failure);
    else if (status == STATUS_OK)
        status = plan_add(&experiment.plan, arguments->operands.words[0], NULL, json_incref(axes),
                          failure);
    if (status == STATUS_OK)
        status = plan_choose_statistics(&experiment.plan,
                                        (const char *const *)arguments->statistics.words,
                                        arguments->statistics.count, failure);
    int exit_status =
        status == STATUS_OK ? carry_out(arguments, study, &experiment, failure) : (int)status;
    experiment_free(&experiment);
    json_decref(axes);
    return exit_status;
}
