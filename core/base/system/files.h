/* Folders, the room there is for files, and the kernel's small files. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/failure.h"

/* Like mkdir -p. If it fails, errno says why. */
bool make_folders(const char *path);

/* The length of the longest leading part of the path that exists. */
size_t existing_part(const char *path);

/* Undoes make_folders, as far as the folders are empty. `kept` is the existing_part from before. */
void unmake_folders(const char *path, size_t kept);

/* Removes the folder and all that is in it. */
void remove_folder(const char *path);

typedef struct scratch_folder {
    char path[72]; /* short enough for LTTNG_HOME, and to hold Unix sockets */
} scratch_folder;

/* A new private folder under TMPDIR, or under /tmp if that is too long. */
status scratch_create(scratch_folder *scratch, failure *failure);
void scratch_remove(const scratch_folder *scratch);

/* Raises this process's soft limit on descriptors to most_open_files. It makes only system calls.
 */
void allow_many_files(void);
uint64_t most_open_files(void);

/* The bytes that this process may still put in the folder, or in /dev/shm. */
uint64_t free_room(const char *folder);
uint64_t free_shared_memory(void);

/* The value on the first line that starts with `key`, in a file of /proc or /sys; or else empty. */
void read_kernel_value(const char *path, const char *key, char *value, size_t size);
