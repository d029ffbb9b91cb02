/* What users type: options, distributions, and the names of statistics and functions. */
#include <string.h>

#include "analysis/cli/axes.h"
#include "analysis/cli/commands/commands.h"
#include "analysis/cli/machines.h"
#include "analysis/predict/workload/what_if.h"
#include "analysis/sweep/plan.h"
#include "core/engine/model/parameters.h"
#include "core/engine/statistics/chosen.h"
#include "core/models/built_in.h"
#include "core/models/queueing/reader/distribution_text.h"
#include "probes/profile/short_name.h"
#include "probes/schema/time_range.h"
#include "tests/fuzz/targets.h"
#include "tests/support/testing.h"

static void parse_changes(const word_list *texts)
{
    static handler_cost handlers[] = {{.id = {0, 1, false}}, {.id = {0, SMALL_EVENT_TYPES, true}}};
    static event_name_record name = {ANY_LP_TYPE, 1, "go"};
    static const analysis run = {.lp_type_count = 1,
                                 .lp_types = {"a.b"},
                                 .event_name_count = 1,
                                 .event_names = &name,
                                 .handler_count = COUNT_OF(handlers),
                                 .handlers = handlers};
    what_if changes = NO_CHANGE;
    failure failure = {0};
    for (size_t i = 0; i < texts->count; i++)
        succeeded(what_if_add(&changes, texts->words[i], &run, &failure), &failure);
    REQUIRE(changes.count <= COUNT_OF(handlers) && changes.lookahead >= 0 &&
            isfinite(changes.lookahead));
}

static void parse_further(const arguments *arguments)
{
    failure failure = {0};
    const settings *settings = &arguments->settings;
    REQUIRE(settings->workers <= MOST_WORKERS && !isinf(settings->end) && settings->warmup >= 0);
    for (const ls_model *const *model = built_in_models; *model != NULL; model++) {
        parameter_value values[32];
        succeeded(parameters_resolve(*model, settings->assignments, settings->assignment_count,
                                     values, &failure),
                  &failure);
    }
    double from = 0;
    double to = 0;
    if (arguments->time_range != NULL && time_range_parse(arguments->time_range, &from, &to))
        REQUIRE(from >= 0 && from <= to);
    parse_changes(&arguments->what_ifs);
    machines machines;
    succeeded(machines_parse(&machines, arguments->backend_list, arguments->worker_list, &failure),
              &failure);
    json_t *axes = NULL;
    plan plan = {0};
    if (succeeded(axes_from(arguments, &axes, &failure), &failure))
        succeeded(plan_add(&plan, "model", NULL, json_incref(axes), &failure), &failure);
    json_decref(axes);
    plan_free(&plan);
}

/* The first word is the command. */
void fuzz_options(char *text, size_t size)
{
    (void)size;
    static const choice *const commands[] = {&run_command.choice,     &record_command.choice,
                                             &analyze_command.choice, &predict_command.choice,
                                             &sweep_command.choice,   NULL};
    char *words[32] = {0};
    for (size_t count = 0; text != NULL && count + 1 < COUNT_OF(words);)
        words[count++] = strsep(&text, "\n");
    failure failure = {0};
    const choice *found = choice_find(commands, "command", words[0], &failure);
    if (found == NULL)
        return;
    arguments arguments;
    if (succeeded(arguments_parse(&arguments, (const command *)found, words + 1, &failure),
                  &failure))
        parse_further(&arguments);
    arguments_free(&arguments);
}

void fuzz_distribution(char *text, size_t size)
{
    (void)size;
    distribution distribution;
    failure failure = {0};
    if (!succeeded(distribution_parse(text, &distribution, &failure), &failure))
        return;
    REQUIRE(distribution_least(&distribution) >= 0 && isfinite(distribution_mean(&distribution)));
    REQUIRE(distribution_least(&distribution) <=
            distribution_mean(&distribution) * (1 + 1e-9) + 1e-300);
}

void fuzz_statistic(char *text, size_t size)
{
    (void)size;
    network network;
    failure failure = {0};
    chosen_statistic chosen;
    REQUIRE(network_build(&network, built_in("queues"), NULL, 0, 1, &failure) == STATUS_OK);
    if (succeeded(statistic_choose(&network, text, &chosen, &failure), &failure))
        REQUIRE(chosen.index < (chosen.is_group ? network.merged_count : network.statistic_count) &&
                (chosen.figure != FIGURE_QUANTILE || (chosen.share >= 0 && chosen.share <= 1)));
    network_free(&network);
}

/* The name must end within its buffer, whether that is too small or has room to spare. */
void fuzz_function(char *text, size_t size)
{
    const size_t rooms[] = {1, 1 + size / 2, 2 * size + 1};
    for (size_t i = 0; i < COUNT_OF(rooms); i++) {
        char *name = malloc(rooms[i]);
        REQUIRE(name != NULL);
        shorten_name(text, memset(name, 'x', rooms[i]), rooms[i]);
        REQUIRE(strnlen(name, rooms[i]) < rooms[i]);
        free(name);
    }
}
