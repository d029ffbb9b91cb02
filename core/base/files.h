/* Folders. */
#pragma once

#include <stdbool.h>

#include "core/base/failure.h"

/* Like mkdir -p. If it fails, errno says why. */
bool make_folders(const char *path);

/* Removes the folder and those in it, as far as they hold no file. */
void remove_empty_folders(const char *path);

/* Removes the folder and all that is in it. */
void remove_folder(const char *path);

typedef struct scratch_folder {
    char path[72]; /* short enough for LTTNG_HOME, and to hold Unix sockets */
} scratch_folder;

/* A new private folder under TMPDIR, or under /tmp if that is too long. */
status scratch_create(scratch_folder *scratch, failure *failure);
void scratch_remove(const scratch_folder *scratch);
