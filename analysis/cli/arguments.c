/* Not getopt_long, which accepts any unambiguous prefix: a new option would break old scripts. */
#include "analysis/cli/arguments.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/number.h"

static void push(word_list *list, char *word)
{
    list->words[list->count++] = word;
}

/* A bare word that is no file is taken for a misspelt name. */
static status choose_mapping(settings *settings, const char *value, failure *failure)
{
    struct failure unknown;
    settings->mapping = choice_find(mappers, "--mapping", value, &unknown);
    settings->mapping_file = settings->mapping == NULL ? value : NULL;
    if (settings->mapping != NULL)
        return STATUS_OK;
    if (strpbrk(value, "./") == NULL && access(value, F_OK) != 0)
        return reject(failure, "%s, or a file", unknown.message);
    settings->mapping = &file_mapper.choice;
    return STATUS_OK;
}

static status apply(arguments *arguments, const option *option, char *value, failure *failure)
{
    void *into = (char *)arguments + option->offset;
    uint64_t whole = 0;
    switch (option->kind) {
    case OPTION_FLAG:
        *(bool *)into = true;
        break;
    case OPTION_TEXT:
        *(const char **)into = value;
        break;
    case OPTION_LIST:
        push(into, value);
        break;
    case OPTION_CHOICE:
        *(const choice **)into = choice_find(option->choices, option->name, value, failure);
        return *(const choice **)into != NULL ? STATUS_OK : STATUS_BAD_INPUT;
    case OPTION_MAPPING:
        return choose_mapping(&arguments->settings, value, failure);
    case OPTION_COUNT:
        TRY(parse_whole(option->name, value, option->least, option->most, &whole, failure));
        *(uint32_t *)into = (uint32_t)whole;
        break;
    case OPTION_WHOLE:
        return parse_whole(option->name, value, option->least, option->most, into, failure);
    case OPTION_TIME:
        return parse_real(option->name, value, 0, INFINITY, into, failure);
    case OPTION_DURATION:
        return parse_duration(option->name, value, into, failure);
    }
    return STATUS_OK;
}

static const option *find_in(const option *table, const char *name, suggestion *suggestion)
{
    for (; table != NULL && table->name != NULL; table++) {
        if (strcmp(table->name, name) == 0 ||
            (table->short_name != NULL && strcmp(table->short_name, name) == 0))
            return table;
        suggestion_add(suggestion, table->name);
    }
    return NULL;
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
    const option *own = find_in(command->options, name, &suggestion);
    const option *option =
        own == NULL && command->takes_run_options ? find_in(run_options, name, &suggestion) : own;
    if (option == NULL) {
        suggestion_add(&suggestion, "--help");
        suggestion_reject(&suggestion, "option", failure);
        return STATUS_BAD_INPUT;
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
    return apply(arguments, option, value, failure);
}

static status check_operands(const arguments *arguments, const command *command, failure *failure)
{
    const word_list *operands = &arguments->operands;
    if (operands->count < command->least_operands)
        return reject(failure, "%s is missing. Example: %s", command->operand_name,
                      command->example);
    if (operands->count > command->most_operands)
        return reject(failure, "'%.200s' is one argument too many; see lockstep %s --help",
                      operands->words[command->most_operands], command->choice.name);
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

status arguments_parse(arguments *arguments, const command *command, char **words, failure *failure)
{
    *arguments = (struct arguments){.settings = settings_default(), .help = asks_for_help(words)};
    if (arguments->help)
        return STATUS_OK;
    size_t room = 1;
    while (words[room - 1] != NULL)
        room++;
    word_list *lists[] = {&arguments->operands, &arguments->assignments, &arguments->forwarded};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        lists[i]->words = calloc(room, sizeof(char *));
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
    arguments->settings.assignments = (const char *const *)arguments->assignments.words;
    arguments->settings.assignment_count = arguments->assignments.count;
    return check_operands(arguments, command, failure);
}

void arguments_free(arguments *arguments)
{
    free(arguments->operands.words);
    free(arguments->assignments.words);
    free(arguments->forwarded.words);
}
