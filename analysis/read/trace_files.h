/* Finding the CTF traces under a folder. LTTng writes one for each traced process or user. */
#pragma once

#include <stddef.h>

#include "core/base/failure.h"

typedef struct trace_folder {
    char *path;
    char host[160]; /* the same for folders that share a clock; set by trace_folder_inspect */
} trace_folder;

typedef struct trace_folders {
    trace_folder *folders; /* sorted by path */
    size_t count;
    size_t capacity;
} trace_folders;

/* `folders` starts zeroed, and must be freed even after a failure. Finding none is no failure. */
status trace_folders_find(const char *root, trace_folders *folders, failure *failure);
void trace_folders_free(trace_folders *folders);

/* Rejects metadata that is cut short, on which Babeltrace would hang. */
status trace_folder_inspect(trace_folder *folder, failure *failure);
