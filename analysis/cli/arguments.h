/* The command line. Options are tables, which also make the help and the errors. */
#pragma once

#include "analysis/cli/results/request.h"
#include "core/run/run.h"

typedef struct word_list {
    char **words; /* with room for the whole command line */
    size_t count;
} word_list;

typedef struct arguments {
    word_list operands;
    word_list forwarded; /* the options of `run`, as typed, for passing on to another process */
    word_list lists; /* for a command that takes lists: each setting's name, and then its text */
    word_list what_ifs;
    word_list statistics;
    char **words;   /* the whole command line */
    char **program; /* what follows "--", or NULL */
    settings settings;
    uint64_t settings_given; /* a bit for each row of settings_options */
    bool help;
    bool json;
    results_request results;
    uint32_t replications; /* 0 for a single run */
    double precision;      /* that ends them sooner, or 0 */
    const choice *log;
    const char *output;
    const char *baseline;
    const choice *level;
    const char *time_range;
    const char *counters;
    bool watches_pool;
    bool profiles;
    bool records;
    bool is_quick;
    uint32_t repeat;
    const char *lp;
    uint64_t causes;
    uint64_t depth;
    const char *worker_list;
    const char *backend_list;
    const choice *protocol;
    bool has_all_protocols;
    const char *mapping;
    const char *costs;
    uint32_t workers;
    const choice *csv;
    uint32_t run_number; /* from 1; 0 for the last */
    uint32_t baseline_run_number;
} arguments;

/* What `run` takes beside the settings. */
extern const option run_options[];
/* For a command whose only option is --json. */
extern const option json_options[];

typedef struct command {
    choice choice;
    const char *usage;
    const char *example;
    const option *options; /* its own; may be NULL */
    bool takes_settings;
    bool takes_protocol_options; /* those of the settings alone */
    bool takes_lists;            /* of settings, which are then left as text */
    bool takes_run_options;
    bool takes_program;
    const char *operand_name; /* of the first; NULL if it may be left out */
    size_t most_operands;
    /* Returns the exit status. `failure` is printed if it was set. */
    int (*run)(arguments *arguments, failure *failure);
} command;

arguments arguments_default(void);

/* For a row of settings_options. */
bool command_takes(const command *command, const option *setting);

/* `words` follow the command's name, which `words[-1]` is, and end with NULL. `arguments` must be
 * freed either way. */
status arguments_parse(arguments *arguments, const command *command, char **words,
                       failure *failure);
void arguments_free(arguments *arguments);

/* Whether the user typed this row of settings_options. */
bool was_given(const arguments *arguments, const char *name);

status arguments_add_statistic(void *arguments, const char *name, failure *failure);

#define AT(member) .offset = offsetof(arguments, member)

#define JSON_OPTION                                                                                \
    {                                                                                              \
        "--json", NULL, NULL, "print one JSON object", OPTION_FLAG, AT(json)                       \
    }
