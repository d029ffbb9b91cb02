/* Not getopt_long, which accepts any unambiguous prefix: a new option would break old scripts. */
#include "analysis/cli/arguments.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/cli/output/log_output.h"
#include "core/base/text/number.h"
#include "core/base/text/text.h"

enum {
    USUAL_MOST_REPLICATIONS = 1000
};

static void push(word_list *list, char *word)
{
    list->words[list->count++] = word;
}

status arguments_add_statistic(void *arguments, const char *name, failure *failure)
{
    (void)failure;
    push(&((struct arguments *)arguments)->statistics, (char *)name);
    return STATUS_OK;
}

static status set_quantiles(void *target, const char *text, failure *failure)
{
    return quantiles_parse(text, &((arguments *)target)->results.quantiles, failure);
}

static status set_interval(void *target, const char *text, failure *failure)
{
    double *interval = &((arguments *)target)->results.interval;
    if (parse_real("--series", text, DBL_MIN, INFINITY, interval, failure) != STATUS_OK)
        return reject(failure, "--series takes an interval of simulated time above 0, not '%.100s'",
                      text);
    return STATUS_OK;
}

static status set_precision(void *target, const char *text, failure *failure)
{
    double *precision = &((arguments *)target)->precision;
    bool is_percent = ends_with(text, "%");
    char number[64];
    snprintf(number, sizeof number, "%.*s", (int)strlen(text) - is_percent, text);
    if (strlen(text) >= sizeof number ||
        parse_real("--precision", number, 0, INFINITY, precision, failure) != STATUS_OK ||
        !((*precision /= is_percent ? 100 : 1) > 0 && *precision < 1))
        return reject(failure,
                      "--precision takes a share above 0 and below 1, such as 0.05 or 5%%, not "
                      "'%.100s'",
                      text);
    return STATUS_OK;
}

const option run_options[] = {
    {"--replications", NULL, "N", "run N seeds, from --seed on, and give confidence intervals",
     OPTION_COUNT, AT(replications), .least = 2, .most = 100000000},
    {"--precision", NULL, "SHARE", "end the replications once each --statistic is known this well",
     OPTION_SPECIAL, .special = set_precision},
    {"--log", NULL, "WHERE", "where the model's log goes", OPTION_CHOICE, AT(log), log_outputs},
    {"--log-events", NULL, NULL, "also log every event, and what it sends", OPTION_FLAG,
     AT(settings.log_events)},
    {"--quantiles", NULL, "LIST", "give these quantiles of each group, such as 0.5,0.99",
     OPTION_SPECIAL, .special = set_quantiles},
    {"--histograms", NULL, NULL, "give the histogram of each group", OPTION_FLAG,
     AT(results.histograms)},
    {"--series", NULL, "DT", "give each group over time, in intervals this long", OPTION_SPECIAL,
     .special = set_interval},
    {"--statistic", NULL, "NAME", "choose OWNER.METRIC[:FIGURE], of a group or an LP; repeatable",
     OPTION_SPECIAL, .special = arguments_add_statistic},
    {"--report", NULL, "FILE", "also write the results as an HTML page, with charts", OPTION_TEXT,
     AT(results.page)},
    {"--all-statistics", NULL, NULL, "list every LP's statistics, however many there are",
     OPTION_FLAG, AT(results.all_statistics)},
    {"--brief", NULL, NULL, "leave out the statistics", OPTION_FLAG, AT(results.is_brief)},
    {"--csv", NULL, NULL, "print the statistics as CSV", OPTION_FLAG, AT(results.is_csv)},
    {"--table", NULL, "NAME", "print this table as CSV", OPTION_CHOICE, AT(results.table),
     result_tables},
    JSON_OPTION,
    {0},
};

const option json_options[] = {JSON_OPTION, {0}};

static uint64_t bit_of(const option *setting)
{
    settings_options all = settings_options_list();
    return (uint64_t)1 << settings_option_place(&all, setting);
}

bool was_given(const arguments *arguments, const char *name)
{
    return (arguments->settings_given & bit_of(settings_option(name))) != 0;
}

bool command_takes(const command *command, const option *setting)
{
    return command->takes_settings ||
           (command->takes_protocol_options && is_protocol_option(setting));
}

static const option *find_setting(const command *command, const char *name, suggestion *suggestion)
{
    settings_options all = settings_options_list();
    const option **row = all.rows;
    while (*row != NULL &&
           !(command_takes(command, *row) && option_matches(*row, name, suggestion)))
        row++;
    return *row;
}

/* Takes "--name value", "--name=value", "-n value" or "-nvalue", and advances `*words` past it. */
static status take_option(arguments *arguments, const command *command, char ***words,
                          failure *failure)
{
    char **first = (*words)++;
    char *word = *first;
    bool is_long = word[1] == '-';
    size_t length = is_long ? strcspn(word, "=") : 2;
    char *value = word[length] == '\0' ? NULL : word + length + (is_long ? 1 : 0);
    char name[256];
    snprintf(name, sizeof name, "%.*s", (int)length, word);

    suggestion suggestion = suggestion_start(is_long ? name : word);
    const option *own = option_find(command->options, name, &suggestion);
    const option *setting = find_setting(command, name, &suggestion);
    const option *option = own != NULL ? own : setting;
    if (option == NULL && command->takes_run_options)
        option = option_find(run_options, name, &suggestion);
    if (option == NULL) {
        suggestion_add(&suggestion, "--help");
        return reject_unknown(&suggestion, "option", failure);
    }
    if (option->kind == OPTION_FLAG && value != NULL)
        return reject(failure, "%s takes no value", option->name);
    if (option->kind != OPTION_FLAG && value == NULL) {
        if (**words == NULL || strncmp(**words, "--", 2) == 0)
            return reject(failure, "%s needs a value: %s %s", name, name, option->value_name);
        value = *(*words)++;
    }
    for (; own == NULL && first < *words; first++)
        push(&arguments->forwarded, *first);
    if (option != setting)
        return option_apply(option, arguments, value, failure);
    arguments->settings_given |= bit_of(setting);
    if (command->takes_lists) {
        push(&arguments->lists, (char *)setting->name);
        push(&arguments->lists, value);
        return STATUS_OK;
    }
    return settings_apply(&arguments->settings, setting, value, failure);
}

static status check_operands(const arguments *arguments, const command *command, failure *failure)
{
    const word_list *operands = &arguments->operands;
    if (operands->count == 0 && command->operand_name != NULL)
        return reject(failure, "%s is missing. Example: %s", command->operand_name,
                      command->example);
    if (operands->count > command->most_operands)
        return reject(failure, "'%.200s' is one argument too many; see lockstep %s --help",
                      operands->words[command->most_operands], command->choice.name);
    return STATUS_OK;
}

static status settle_run_options(arguments *arguments, failure *failure)
{
    TRY(request_settle(&arguments->results, arguments->json, failure));
    if (arguments->precision > 0 && arguments->statistics.count == 0)
        return reject(failure, "--precision needs a --statistic to judge by");
    if (arguments->precision > 0 && arguments->replications == 0)
        arguments->replications = USUAL_MOST_REPLICATIONS;
    results_wanted *wanted = &arguments->settings.wanted;
    *wanted = request_wants(&arguments->results);
    wanted->statistics = (const char *const *)arguments->statistics.words;
    wanted->statistic_count = arguments->statistics.count;
    return STATUS_OK;
}

static bool asks_for_help(char **words)
{
    for (; *words != NULL && strcmp(*words, "--") != 0; words++) {
        if (strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0)
            return true;
    }
    return false;
}

arguments arguments_default(void)
{
    return (arguments){.settings = settings_default(), .log = log_outputs[0]};
}

status arguments_parse(arguments *arguments, const command *command, char **words, failure *failure)
{
    *arguments = arguments_default();
    arguments->help = asks_for_help(words);
    if (arguments->help)
        return STATUS_OK;
    arguments->words = words - 1;
    size_t room = 1;
    while (words[room - 1] != NULL)
        room++;
    word_list *lists[] = {&arguments->operands, &arguments->forwarded, &arguments->lists,
                          &arguments->what_ifs, &arguments->statistics};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        lists[i]->words = calloc(2 * room, sizeof(char *));
        if (lists[i]->words == NULL)
            return out_of_memory(failure);
    }

    while (*words != NULL && strcmp(*words, "--") != 0) {
        if ((*words)[0] == '-' && (*words)[1] != '\0')
            TRY(take_option(arguments, command, &words, failure));
        else
            push(&arguments->operands, *words++);
    }
    if (*words != NULL && command->takes_program)
        arguments->program = words + 1;
    while (*words != NULL && !command->takes_program && *++words != NULL)
        push(&arguments->operands, *words);
    TRY(check_operands(arguments, command, failure));
    return command->takes_run_options ? settle_run_options(arguments, failure) : STATUS_OK;
}

void arguments_free(arguments *arguments)
{
    free(arguments->operands.words);
    settings_free(&arguments->settings);
    free(arguments->forwarded.words);
    free(arguments->lists.words);
    free((void *)arguments->what_ifs.words);
    free((void *)arguments->statistics.words);
}
