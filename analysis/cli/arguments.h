/* The command line. Options are tables, which also make the help and the errors. */
#pragma once

#include "backends/run.h"

typedef struct word_list {
    char **words; /* with room for the whole command line */
    size_t count;
} word_list;

typedef struct arguments {
    word_list operands;
    word_list assignments;
    word_list forwarded; /* the options of `run`, as typed, for passing on to another process */
    char **program;      /* what follows "--", or NULL */
    settings settings;
    bool help;
    bool json;
    bool all_statistics;
    const char *output;
    const char *baseline;
    const choice *level;
    const choice *csv;
    uint32_t run_number; /* from 1; 0 for the last */
    uint32_t baseline_run_number;
} arguments;

typedef enum option_kind {
    OPTION_FLAG,     /* bool */
    OPTION_TEXT,     /* const char * */
    OPTION_LIST,     /* word_list */
    OPTION_CHOICE,   /* const choice * */
    OPTION_MAPPING,  /* a choice, or else a file; sets both in the settings */
    OPTION_COUNT,    /* uint32_t */
    OPTION_WHOLE,    /* uint64_t */
    OPTION_TIME,     /* double, from 0 */
    OPTION_DURATION, /* uint64_t nanoseconds */
} option_kind;

typedef struct option {
    const char *name;
    const char *short_name;
    const char *value_name;
    const char *help;
    option_kind kind;
    size_t offset; /* in arguments */
    const choice *const *choices;
    uint64_t least;
    uint64_t most;
} option;

/* A table of options ends with a NULL name. */
extern const option run_options[];

typedef struct command {
    choice choice;
    const char *usage;
    const char *example;
    const option *options; /* its own; may be NULL */
    bool takes_run_options;
    bool takes_program;
    const char *operand_name;
    size_t least_operands;
    size_t most_operands;
    /* Returns the exit status. `failure` is printed if it was set. */
    int (*run)(arguments *arguments, failure *failure);
} command;

/* `words` follow the command's name and end with NULL. `arguments` must be freed either way. */
status arguments_parse(arguments *arguments, const command *command, char **words,
                       failure *failure);
void arguments_free(arguments *arguments);

#define AT(member) .offset = offsetof(arguments, member)
