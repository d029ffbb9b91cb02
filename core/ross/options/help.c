#include "core/ross/options/help.h"

#include "core/base/text/number.h"
#include "core/base/text/text.h"
#include "core/engine/protocol.h"
#include "core/run/options.h"

enum {
    HELP_COLUMN = 32
};

typedef struct usage {
    char text[512];
} usage;

static usage usage_of(const tw_optdef *row)
{
    usage usage = {""};
    APPEND_TEXT(usage.text, "--%s", row->name);
    if (row->type == TWOPTTYPE_UINT)
        APPEND_TEXT(usage.text, "=%u", *(const unsigned int *)row->value);
    else if (row->type == TWOPTTYPE_ULONG)
        APPEND_TEXT(usage.text, "=%lu", *(const unsigned long *)row->value);
    else if (row->type == TWOPTTYPE_ULONGLONG)
        APPEND_TEXT(usage.text, "=%llu", *(const unsigned long long *)row->value);
    else if (row->type == TWOPTTYPE_DOUBLE || row->type == TWOPTTYPE_STIME)
        APPEND_TEXT(usage.text, "=%s", format_exact(*(const double *)row->value).text);
    else if (row->type == TWOPTTYPE_CHAR)
        APPEND_TEXT(usage.text, "=%.255s", (const char *)row->value);
    else if (row->type == TWOPTTYPE_ARGSFILE)
        APPEND_TEXT(usage.text, "=FILE");
    else if (row->type == TWOPTTYPE_FLAG)
        APPEND_TEXT(usage.text, *(const unsigned int *)row->value ? " (on)" : " (off)");
    return usage;
}

static void print_row(usage usage, const char *help, FILE *file)
{
    if (help != NULL && help[0] != '\0')
        fprintf(file, "  %-*s %s\n", HELP_COLUMN, usage.text, help);
    else
        fprintf(file, "  %s\n", usage.text);
}

void list_options(const command_line *line, bool explains, FILE *file)
{
    for (size_t table = 0; table < line->table_count; table++) {
        for (const tw_optdef *row = line->tables[table]; row->type != TWOPTTYPE_END; row++) {
            if (row->type == TWOPTTYPE_GROUP)
                fprintf(file, "\n%s:\n", row->help);
            else if (row->name != NULL)
                print_row(usage_of(row), explains ? row->help : NULL, file);
        }
    }
}

/* A ROSS model declares no links, and a protocol that mails every event needs them. */
static bool is_usable(const option *option, const choice *row)
{
    return option != settings_option("--protocol") ||
           !((const protocol *)row)->traits.mails_within_clusters;
}

void print_help(const command_line *line, FILE *file)
{
    fprintf(file, "usage: %s [OPTIONS] [-- ARGUMENTS]\n", line->program);
    list_options(line, true, file);
    fputs("\nLockstep (write --lockstep-NAME if the model has an option of the same name):\n",
          file);
    for (size_t index = 0; own_option(index) != NULL; index++) {
        const option *option = own_option(index);
        usage usage = {""};
        APPEND_TEXT(usage.text, "%s=%s", option->name, option->value_name);
        print_row(usage, option->help, file);
        for (const choice *const *row = option->choices; row != NULL && *row != NULL; row++) {
            if (is_usable(option, *row))
                fprintf(file, "  %*s   %s: %s\n", HELP_COLUMN, "", (*row)->name, (*row)->summary);
        }
    }
}
