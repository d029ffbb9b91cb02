#include "analysis/cli/commands/commands.h"
#include "analysis/report/text/table.h"
#include "core/base/text/text.h"
#include "core/protocols/protocols.h"

void print_overview(const choice *const *commands, FILE *out)
{
    fputs("Lockstep runs parallel discrete-event simulations and explains their speed.\n\n"
          "Usage: lockstep COMMAND [OPTIONS]\n"
          "       lockstep COMMAND --help\n"
          "       lockstep --version\n",
          out);
    table table = table_start("l");
    for (; *commands != NULL; commands++)
        TABLE_ROW(&table, (*commands)->name, (*commands)->summary);
    table_finish(&table, "Commands:", out);
    fputs("\nExample:\n"
          "  lockstep record factory --grain 25us --end 100 -o my-trace\n"
          "  lockstep analyze my-trace\n",
          out);
}

/* `usual` is the choice that is the default, if any. */
static void add_option(table *table, const option *option, const char *help, const choice *usual)
{
    char cell[256];
    bool has_short = option->short_name != NULL;
    snprintf(cell, sizeof cell, "%s%s%s %s", has_short ? option->short_name : "",
             has_short ? ", " : "", option->name,
             option->value_name != NULL ? option->value_name : "");
    TABLE_ROW(table, cell, help);
    for (const choice *const *row = option->choices; row != NULL && *row != NULL; row++) {
        char summary[256];
        snprintf(cell, sizeof cell, "    %s", (*row)->name);
        snprintf(summary, sizeof summary, "  %s%s", (*row)->summary,
                 usual == *row ? " (default)" : "");
        TABLE_ROW(table, cell, summary);
    }
}

static void add_plain_option(table *table, const option *option, const void *defaults)
{
    const choice *const *usual = (const void *)((const char *)defaults + option->offset);
    add_option(table, option, option->help, option->choices != NULL ? *usual : NULL);
}

static void add_options(table *table, const option *option, const void *defaults)
{
    for (; option != NULL && option->name != NULL; option++)
        add_plain_option(table, option, defaults);
}

/* The help of a protocol's option begins with the protocols that take it. */
static void add_setting(table *table, const option *option, const settings *defaults)
{
    char help[512] = "";
    for (const choice *const *row = protocols; *row != NULL; row++) {
        if (protocol_takes((const protocol *)*row, option))
            APPEND_TEXT(help, "%s%s", help[0] != '\0' ? ", " : "", (*row)->name);
    }
    if (help[0] == '\0') {
        add_plain_option(table, option, defaults);
        return;
    }
    APPEND_TEXT(help, ": %s", option->help);
    add_option(table, option, help, protocol_option_get(defaults, option).choice);
}

void print_help(const command *command, FILE *out)
{
    fprintf(out, "lockstep %s: %s\n\nUsage: %s\n", command->choice.name, command->choice.summary,
            command->usage);
    table table = table_start("l");
    const arguments defaults = arguments_default();
    add_options(&table, command->options, &defaults);
    settings_options settings = settings_options_list();
    for (const option **row = settings.rows; *row != NULL; row++) {
        if (command_takes(command, *row))
            add_setting(&table, *row, &defaults.settings);
    }
    add_options(&table, command->takes_run_options ? run_options : NULL, &defaults);
    TABLE_ROW(&table, "-h, --help", "show this");
    table_finish(&table, "Options:", out);
    fprintf(out, "\nExample:\n  %s\n", command->example);
}
