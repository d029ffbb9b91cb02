/* The content of the files that a cell runs.
 *
 * Sources are a JSON object with a hash for each file, or "none" if it is missing. A key says in
 * words what the file is. Text is hashed as it is decoded, so saving it anew changes nothing. */
#pragma once

#include <jansson.h>
#include <time.h>

#include "core/base/failure.h"

#define PROGRAM_SOURCE "the lockstep program"

/* Starts zeroed. */
typedef struct source_cache {
    json_t *hashes; /* by a file's inode, size and times */
} source_cache;

/* The clock by which files are dated. */
struct timespec sources_now(void);

/* A file that a plugin's parameter names may be its output, and so it is left out if it has been
 * written `since` a run began. That may be NULL. The caller frees `*sources` either way. */
status sources_take(source_cache *cache, const json_t *cell, const struct timespec *since,
                    json_t **sources, failure *failure);

/* Rejects a file that is in both with different hashes, and names it. */
status sources_compare(const json_t *earlier, json_t *now, failure *failure);

void source_cache_free(source_cache *cache);
