#include "analysis/sweep/sources.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "analysis/sweep/plan.h"
#include "core/base/hash.h"
#include "core/base/text/text.h"
#include "core/base/text/text_file.h"
#include "core/mapping/mapper.h"
#include "core/models/model_source.h"
#include "core/pools/pool.h"

enum {
    /* A file this new could be written again without its times changing. */
    UNSETTLED_SECONDS = 2
};

typedef struct inventory {
    json_t *cache;
    json_t *sources;
    bool is_out_of_memory;
} inventory;

static bool hash_bytes(const char *path, uint64_t *hash)
{
    FILE *file = fopen(path, "rbe");
    if (file == NULL)
        return false;
    uint64_t words[1024];
    for (size_t size; (size = fread(words, 1, sizeof words, file)) > 0;) {
        memset((char *)words + size, 0, sizeof words - size);
        for (size_t i = 0; i * sizeof *words < size; i++)
            *hash = hash_word(*hash, words[i]);
        *hash = hash_word(*hash, size);
    }
    bool is_whole = !ferror(file);
    fclose(file);
    return is_whole;
}

/* Editors add and drop the last line's end. */
static status hash_text_file(const char *path, uint64_t *hash)
{
    char *text = NULL;
    TRY(text_file_read(path, &text, &(bool){false}, &(failure){0}));
    for (size_t length = strlen(text); length > 0 && text[length - 1] == '\n';)
        text[--length] = '\0';
    *hash = hash_text(0, text);
    free(text);
    return STATUS_OK;
}

/* NULL if out of memory. */
static json_t *hash_file(const char *path, bool is_text)
{
    uint64_t hash = 0;
    status as_text = is_text ? hash_text_file(path, &hash) : STATUS_BAD_INPUT;
    if (as_text == STATUS_FAILED)
        return NULL;
    return as_text == STATUS_OK || hash_bytes(path, &hash) ? json_sprintf("%016" PRIx64, hash)
                                                           : json_string("none");
}

/* Only a regular file is read: a pipe would lose its content. */
static json_t *content_of(json_t *cache, const char *path, bool is_text)
{
    struct stat about;
    if (path == NULL || stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return json_string("none");
    char stamp[160];
    snprintf(stamp, sizeof stamp, "%d %ju %ju %jd %jd.%ld", is_text, (uintmax_t)about.st_dev,
             (uintmax_t)about.st_ino, (intmax_t)about.st_size, (intmax_t)about.st_ctim.tv_sec,
             about.st_ctim.tv_nsec);
    json_t *hash = json_incref(json_object_get(cache, stamp));
    if (hash != NULL)
        return hash;
    bool is_settled = sources_now().tv_sec - about.st_ctim.tv_sec > UNSETTLED_SECONDS;
    hash = hash_file(path, is_text);
    if (is_settled)
        json_object_set(cache, stamp, hash); /* or it is only read again */
    return hash;
}

static void add_file(void *subject, const char *title, const char *path, bool is_text)
{
    inventory *inventory = subject;
    json_t *key = json_key(title);
    inventory->is_out_of_memory |=
        json_object_set_new(inventory->sources, json_string_value(key),
                            content_of(inventory->cache, path, is_text)) != 0;
    json_decref(key);
}

static void add_named(inventory *inventory, const char *what, const char *path, bool is_text)
{
    char title[PATH_MAX + 32];
    snprintf(title, sizeof title, "%s '%s'", what, path);
    add_file(inventory, title, path, is_text);
}

static bool is_before(struct timespec a, struct timespec b)
{
    return a.tv_sec < b.tv_sec || (a.tv_sec == b.tv_sec && a.tv_nsec < b.tv_nsec);
}

static void add_parameters(inventory *inventory, const json_t *cell, const struct timespec *since)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(cell, "options"), name, value)
    {
        struct stat about;
        if (starts_with(name, PARAMETER_PREFIX) && stat(json_string_value(value), &about) == 0 &&
            S_ISREG(about.st_mode) && (since == NULL || is_before(about.st_ctim, *since)))
            add_named(inventory, "file", json_string_value(value), true);
    }
}

struct timespec sources_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME_COARSE, &now);
    return now;
}

status sources_take(json_t **cache, const json_t *cell, const struct timespec *since,
                    json_t **sources, failure *failure)
{
    if (*cache == NULL)
        *cache = json_object();
    *sources = json_object();
    inventory inventory = {*cache, *sources, false};
    char program[PATH_MAX];
    add_file(&inventory, PROGRAM_SOURCE, realpath("/proc/self/exe", program), false);
    const char *model = text_at(cell, "model");
    const char *mapping = cell_option(cell, "mapping");
    if (mapping != NULL && choice_find(mappers, "mapping", mapping, &(struct failure){0}) == NULL)
        add_named(&inventory, "mapping file", mapping, true);
    const char *pool = cell_option(cell, "pool");
    if (pool != NULL && choice_find(pool_strategies, "pool", pool, &(struct failure){0}) == NULL)
        add_named(&inventory, "pool", pool, false);
    if (model_is_plugin(model))
        add_parameters(&inventory, cell, since);
    TRY(model_list_files(model, cell_option(cell, PARAMETER_PREFIX "data"), add_file, &inventory,
                         failure));
    return inventory.is_out_of_memory ? out_of_memory(failure) : STATUS_OK;
}

status sources_compare(const json_t *earlier, json_t *now, failure *failure)
{
    char changed[600] = "";
    size_t count = 0;
    const char *title = NULL;
    json_t *hash = NULL;
    json_object_foreach(now, title, hash)
    {
        const json_t *known = json_object_get(earlier, title);
        if (known != NULL && !json_equal(known, hash))
            APPEND_TEXT(changed, "%s%s", count++ > 0 ? " and " : "", title);
    }
    return count == 0 ? STATUS_OK
                      : reject(failure, "%s %s changed", changed, count > 1 ? "have" : "has");
}
