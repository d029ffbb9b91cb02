#include "core/base/choice.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "core/base/text/text.h"

enum {
    COMPARED_LENGTH = 48
};

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

size_t edit_distance(const char *a, const char *b)
{
    size_t rows = strnlen(a, COMPARED_LENGTH);
    size_t columns = strnlen(b, COMPARED_LENGTH);
    size_t cost[COMPARED_LENGTH + 1][COMPARED_LENGTH + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t best = cost[i - 1][j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0 : 1);
            best = MIN(best, MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

suggestion suggestion_start(const char *given)
{
    return (suggestion){.given = given, .distance = SIZE_MAX};
}

void suggestion_add(suggestion *suggestion, const char *name)
{
    size_t used = strlen(suggestion->allowed);
    bool fits = used + strlen(name) + sizeof ", , ..." <= sizeof suggestion->allowed;
    if (!ends_with(suggestion->allowed, ", ..."))
        APPEND_TEXT(suggestion->allowed, "%s%s", used > 0 ? ", " : "", fits ? name : "...");

    size_t length = strlen(suggestion->given);
    size_t shorter = MIN(length, strlen(name));
    bool abbreviated = shorter >= 3 && strncmp(name, suggestion->given, shorter) == 0;
    size_t distance = edit_distance(suggestion->given, name);
    if (abbreviated)
        distance = MIN(distance, shorter == length ? 1 : 3);
    if (distance < suggestion->distance) {
        suggestion->distance = distance;
        suggestion->nearest = name;
    }
}

void suggestion_reject(const suggestion *suggestion, const char *what, failure *failure)
{
    if (suggestion->nearest == NULL)
        failure_set(failure, STATUS_BAD_INPUT, "unknown %s '%.200s': there are none", what,
                    suggestion->given);
    else
        failure_set(failure, STATUS_BAD_INPUT,
                    "unknown %s '%.200s'; the nearest is '%s'. Allowed: %s", what,
                    suggestion->given, suggestion->nearest, suggestion->allowed);
}

const choice *choice_find(const choice *const *table, const char *what, const char *name,
                          failure *failure)
{
    for (const choice *const *row = table; *row != NULL; row++) {
        if (strcmp((*row)->name, name) == 0)
            return *row;
    }
    suggestion suggestion = suggestion_start(name);
    for (; *table != NULL; table++)
        suggestion_add(&suggestion, (*table)->name);
    suggestion_reject(&suggestion, what, failure);
    return NULL;
}

status word_find(const char *const *words, const char *what, const char *text, size_t *index,
                 failure *failure)
{
    for (*index = 0; words[*index] != NULL; ++*index) {
        if (strcasecmp(text, words[*index]) == 0)
            return STATUS_OK;
    }
    suggestion suggestion = suggestion_start(text);
    for (; *words != NULL; words++)
        suggestion_add(&suggestion, *words);
    return reject_unknown(&suggestion, what, failure);
}
