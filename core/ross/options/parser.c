#include "core/ross/options/parser.h"

#include "core/base/text/text.h"
#include "core/base/text/text_file.h"
#include "core/run/options.h"
#include "probes/profile/symbols.h"

/* Before the name of one of Lockstep's options, in case the model has one like it. */
#define OWN_PREFIX "--lockstep-"

static const option lookahead_option = {
    "--lookahead", NULL,
    "T",           "of a conservative run, leaving g_tw_lookahead as it is",
    OPTION_TIME,   .offset = offsetof(command_line, lookahead)};

/* The words that are left, of the command or of a file. */
typedef struct words_left {
    char **next;
    char **end;
    const char *file; /* that an option has just named */
} words_left;

bool command_line_add(command_line *line, const tw_optdef *table)
{
    if (!ARRAY_RESERVE(line->tables, line->table_capacity, line->table_count + 1))
        return false;
    line->tables[line->table_count++] = table;
    return true;
}

void command_line_free(command_line *line)
{
    free(line->tables);
    arena_free(&line->texts);
    settings_free(&line->settings);
}

/* The model places its LPs, seeds them and undoes their events, so the rest have no say. */
const option *own_option(size_t index)
{
    static const char *const names[] = {"--protocol", "--optimism", "--cancellation",
                                        "--risk",     "--wait",     "--pool"};
    return index < COUNT_OF(names)    ? settings_option(names[index])
           : index == COUNT_OF(names) ? &lookahead_option
                                      : NULL;
}

/* With a value, the start of a name will do, and the first option that has it wins. That is how
 * --sync=3 means --synch=3. */
static const tw_optdef *find_option(const command_line *line, const char *name, bool has_value,
                                    size_t *table, suggestion *suggestion)
{
    for (*table = 0; *table < line->table_count; ++*table) {
        for (const tw_optdef *row = line->tables[*table]; row->type != TWOPTTYPE_END; row++) {
            if (row->name == NULL || row->type == TWOPTTYPE_GROUP)
                continue;
            if (has_value ? starts_with(row->name, name) : strcmp(row->name, name) == 0)
                return row;
            suggestion_add(suggestion, row->name);
        }
    }
    return NULL;
}

/* Models keep signed numbers in unsigned options, so a negative one wraps round. */
static status set_number(const tw_optdef *row, const char *value, failure *failure)
{
    bool is_real = row->type == TWOPTTYPE_DOUBLE || row->type == TWOPTTYPE_STIME;
    char *end = NULL;
    errno = 0;
    double real = is_real ? strtod(value, &end) : 0;
    unsigned long long whole = is_real ? 0 : strtoull(value, &end, 10);
    if (end == value || *end != '\0' || isnan(real))
        return reject(failure, "--%s needs a %s, not '%.200s'", row->name,
                      is_real ? "number" : "whole number", value);
    if (!is_real && (errno == ERANGE || (row->type == TWOPTTYPE_UINT && whole > UINT_MAX &&
                                         whole < (unsigned long long)INT_MIN)))
        return reject(failure, "--%s is too large: '%.200s'", row->name, value);
    if (is_real)
        *(double *)row->value = real;
    else if (row->type == TWOPTTYPE_UINT)
        *(unsigned int *)row->value = (unsigned int)whole;
    else if (row->type == TWOPTTYPE_ULONG)
        *(unsigned long *)row->value = (unsigned long)whole;
    else
        *(unsigned long long *)row->value = whole;
    return STATUS_OK;
}

/* The table does not say how large the array is, but the program's symbols usually do. */
static status set_text(const tw_optdef *row, const char *value, failure *failure)
{
    symbols *symbols = symbols_open();
    if (symbols == NULL)
        return out_of_memory(failure);
    size_t room = symbols_room(symbols, (uintptr_t)row->value);
    symbols_close(symbols);
    if (strlen(value) >= room)
        return reject(failure, "--%s has room for %zu bytes, and was given %zu", row->name,
                      room - 1, strlen(value));
    memcpy(row->value, value, strlen(value) + 1);
    return STATUS_OK;
}

static status apply(command_line *line, const tw_optdef *row, const char *value, words_left *words,
                    failure *failure)
{
    if (row->type == TWOPTTYPE_FLAG)
        *(unsigned int *)row->value = 1;
    else if (row->type == TWOPTTYPE_SHOWHELP)
        line->wants_help = true;
    else if (value == NULL)
        return reject(failure, "--%s needs a value, as in --%s=VALUE", row->name, row->name);
    else if (row->type == TWOPTTYPE_ARGSFILE)
        words->file = value;
    else
        return (row->type == TWOPTTYPE_CHAR ? set_text : set_number)(row, value, failure);
    return STATUS_OK;
}

/* The analysis advises these with a space before the value, so that will do too. */
static status apply_own(command_line *line, const option *option, const char *value,
                        words_left *words, failure *failure)
{
    if (value == NULL && words->next == words->end)
        return reject(failure, "%s needs a value", option->name);
    value = value != NULL ? value : *words->next++;
    if (!arena_keep_text(&line->texts, &value))
        return out_of_memory(failure);
    line->has_protocol |= strcmp(option->name, "--protocol") == 0;
    return option == &lookahead_option ? option_apply(option, line, value, failure)
                                       : settings_apply(&line->settings, option, value, failure);
}

static void note_parameter(command_line *line, const char *word)
{
    APPEND_TEXT(line->parameters, "%s%s", line->parameters[0] != '\0' ? " " : "", word);
}

static status take_option(command_line *line, words_left *words, failure *failure)
{
    const char *word = *words->next++;
    bool is_own = starts_with(word, OWN_PREFIX);
    const char *start = word + strlen(is_own ? OWN_PREFIX : "--");
    const char *value = strchr(start, '=') != NULL ? strchr(start, '=') + 1 : NULL;
    char name[256];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    suggestion suggestion = suggestion_start(name);
    size_t table = 0;
    const tw_optdef *row = is_own || name[0] == '\0'
                               ? NULL
                               : find_option(line, name, value != NULL, &table, &suggestion);
    if (row != NULL && table < line->model_tables)
        note_parameter(line, start);
    if (row != NULL)
        return apply(line, row, value, words, failure);
    for (size_t index = 0; own_option(index) != NULL; index++) {
        if (strcmp(own_option(index)->name + strlen("--"), name) == 0)
            return apply_own(line, own_option(index), value, words, failure);
        suggestion_add(&suggestion, own_option(index)->name + strlen("--"));
    }
    return reject(failure, "there is no option '%.200s'; the nearest is --%s, and --help lists all",
                  word, suggestion.nearest != NULL ? suggestion.nearest : "help");
}

/* Words are parted by white space, and # begins a comment. `text` is cut up. */
static bool split_words(char *text, char ***words, size_t *count)
{
    size_t capacity = 0;
    while (*text != '\0') {
        size_t gap = *text == '#' ? strcspn(text, "\n") : *text == '\n' ? 1 : blanks_at(text);
        if (gap > 0) {
            *text = '\0';
            text += gap;
            continue;
        }
        if (!ARRAY_RESERVE(*words, capacity, *count + 1))
            return false;
        (*words)[(*count)++] = text;
        while (*text != '\0' && *text != '#' && *text != '\n' && blanks_at(text) == 0)
            text++;
    }
    return true;
}

static status take_file_words(command_line *line, words_left words, failure *failure)
{
    while (words.next < words.end) {
        if (!starts_with(*words.next, "--") || strcmp(*words.next, "--") == 0)
            return reject(failure, "'%.200s' is no option", *words.next);
        TRY(take_option(line, &words, failure));
        if (words.file != NULL)
            return reject(failure, "it cannot name another file of options");
    }
    return STATUS_OK;
}

static status take_file(command_line *line, const char *path, failure *failure)
{
    char *text = NULL;
    char **words = NULL;
    size_t count = 0;
    status status = text_file_read(path, &text, &(bool){false}, failure);
    if (status == STATUS_OK)
        status =
            split_words(text, &words, &count)
                ? take_file_words(line, (words_left){words, END_OF(words, count), NULL}, failure)
                : out_of_memory(failure);
    if (status != STATUS_OK)
        failure_prefix(failure, "%.200s", path);
    free(words);
    free(text);
    return status;
}

/* The rest move up, and the last stays where it was too. CODES finds its configuration file there.
 */
static void remove_taken(int *count, char **arguments, int taken)
{
    for (int i = 1; i < *count; i++)
        arguments[i] = arguments[i + taken < *count ? i + taken : *count - 1];
    *count -= taken;
}

status command_line_parse(command_line *line, int *count, char **arguments, failure *failure)
{
    words_left words = {arguments + 1, arguments + *count, NULL};
    const char *slash = strrchr(arguments[0], '/');
    line->program = slash != NULL ? slash + 1 : arguments[0];
    while (words.next < words.end && starts_with(*words.next, "--")) {
        if (strcmp(*words.next, "--") == 0) {
            words.next++;
            break;
        }
        words.file = NULL;
        TRY(take_option(line, &words, failure));
        if (words.file != NULL)
            TRY(take_file(line, words.file, failure));
    }
    for (char **word = words.next; word < words.end; word++)
        note_parameter(line, *word);
    remove_taken(count, arguments, (int)(words.next - arguments) - 1);
    return STATUS_OK;
}
