/* An experiment's lasting record: logbook.jsonl in its folder, one JSON object on a line. The first
 * describes the experiment, and each later one is a run or a recording. All else in the folder is
 * made from it. */
#pragma once

#include <jansson.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "core/base/failure.h"

/* Starts zeroed. */
typedef struct logbook {
    const char *folder;
    FILE *file; /* locked while it is open */
    json_t *heading;
    json_t *entries;
} logbook;

/* Starts one with `heading`, or takes up one of the same cells, whose heading then stands.
 * It must be closed either way. */
status logbook_open(logbook *logbook, const char *folder, json_t *heading, failure *failure);
void logbook_close(logbook *logbook);

/* Another release or machine may summarise a logbook, but its runs could not be compared with those
 * in it. */
bool logbook_is_comparable(const logbook *logbook, const json_t *heading);

/* Takes the entry over; NULL stands for one that there was no memory for. */
status logbook_add(logbook *logbook, json_t *entry, failure *failure);

typedef struct file_path {
    char text[PATH_MAX];
} file_path;

file_path logbook_path(const logbook *logbook, const char *name);

/* NULL if out of memory. It names no host. */
json_t *describe_machine(void);
