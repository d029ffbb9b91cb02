/* Options that set the fields of a struct. Their tables also make the help and the errors. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "core/base/choice.h"

typedef enum option_kind {
    OPTION_FLAG,     /* bool */
    OPTION_TEXT,     /* const char * */
    OPTION_CHOICE,   /* const choice * */
    OPTION_COUNT,    /* uint32_t */
    OPTION_WHOLE,    /* uint64_t */
    OPTION_TIME,     /* double, from 0 */
    OPTION_DURATION, /* uint64_t nanoseconds */
    OPTION_SPECIAL   /* has a function of its own */
} option_kind;

typedef struct option {
    const char *name;
    const char *short_name;
    const char *value_name;
    const char *help;
    option_kind kind;
    size_t offset;
    const choice *const *choices;
    uint64_t least;
    uint64_t most;
    status (*special)(void *target, const char *value, failure *failure);
    bool starts_at_least; /* a protocol's count whose default is `least`, and not `auto` */
} option;

/* If it does not, its own name is suggested. */
bool option_matches(const option *option, const char *name, suggestion *suggestion);

/* A table of options ends with a NULL name, or is NULL. */
const option *option_find(const option *table, const char *name, suggestion *suggestion);

/* `value` must outlive `target`. */
status option_apply(const option *option, void *target, const char *value, failure *failure);
