/* No pool: every body comes from an allocator that has its own answer to drift. It is asked for the
 * same block sizes as the free lists use, so that they compare like with like.
 *
 * All but the C library's are loaded privately, so they serve nothing but event bodies. They stay
 * loaded, since they keep data on every thread that has used them. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/system/shared_library.h"
#include "core/pools/strategies/plugin.h"

enum {
    CLAIM_BYTES = 1 << 20
};

static void *allocate(pool_client *client, const ls_pool_request *request)
{
    size_t bytes = size_class_round(request->size);
    client->unclaimed += bytes;
    if (UNLIKELY(client->unclaimed >= CLAIM_BYTES)) {
        if (!memory_claim(client->unclaimed))
            return NULL;
        client->unclaimed = 0;
    }
    client->bytes += (int64_t)bytes;
    return client->pool->allocator.allocate(bytes);
}

static void release(pool_client *client, uint32_t lp, void *block, size_t size)
{
    (void)lp;
    client->bytes -= (int64_t)size_class_round(size);
    client->pool->allocator.release(block);
}

static status load_malloc(pool *pool, const char *path, failure *failure)
{
    (void)path, (void)failure;
    pool->allocator = (outside_allocator){malloc, free};
    return STATUS_OK;
}

static bool lacks_tls_room(const char *cause)
{
    return strstr(cause, "static TLS") != NULL;
}

static status ask_for_tls_room(const char *file, failure *failure)
{
    return give_up(
        failure, "to load %.300s, start the program with " TUNABLES_VARIABLE "=" TLS_TUNABLE, file);
}

/* `prefix` comes before "malloc" and "free" in their names. */
static bool find_calls(pool *pool, void *library, const char *prefix)
{
    char name[16];
    snprintf(name, sizeof name, "%smalloc", prefix);
    *(void **)&pool->allocator.allocate = shared_library_own_symbol(library, name);
    snprintf(name, sizeof name, "%sfree", prefix);
    *(void **)&pool->allocator.release = shared_library_own_symbol(library, name);
    return pool->allocator.allocate != NULL && pool->allocator.release != NULL;
}

static status load_installed(pool *pool, const char *file, const char *package, const char *prefix,
                             failure *failure)
{
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (library == NULL) {
        const char *cause = dlerror();
        if (lacks_tls_room(cause))
            return ask_for_tls_room(file, failure);
        return give_up(failure, "pool %s needs %s, which is not installed (Debian: %s): %s",
                       pool->strategy->choice.name, file, package, cause);
    }
    return find_calls(pool, library, prefix)
               ? STATUS_OK
               : give_up(failure, "%s has no %smalloc and %sfree", file, prefix, prefix);
}

static status load_mimalloc(pool *pool, const char *path, failure *failure)
{
    (void)path;
    bool has_third =
        dlopen("libmimalloc.so.3", RTLD_NOW | RTLD_LOCAL) != NULL || lacks_tls_room(dlerror());
    return load_installed(pool, has_third ? "libmimalloc.so.3" : "libmimalloc.so.2",
                          "libmimalloc2.0, or libmimalloc3 from Debian 13 on", "mi_", failure);
}

static status load_jemalloc(pool *pool, const char *path, failure *failure)
{
    (void)path;
    return load_installed(pool, "libjemalloc.so.2", "libjemalloc2", "", failure);
}

static status load_tcmalloc(pool *pool, const char *path, failure *failure)
{
    (void)path;
    return load_installed(pool, "libtcmalloc_minimal.so.4",
                          "libtcmalloc-minimal4, or libtcmalloc-minimal4t64 from Debian 13 on",
                          "tc_", failure);
}

static status load_offered(pool *pool, void *library, failure *failure)
{
    const ls_pool_entry *entry = shared_library_own_symbol(library, "ls_pool_plugin");
    if (entry != NULL)
        return pool_plugin_adopt(pool, entry, failure);
    if (find_calls(pool, library, ""))
        return STATUS_OK;
    return reject(failure, shared_library_own_symbol(library, "ls_plugin") != NULL
                               ? "it is a model, not a pool"
                               : "it exports no malloc and free, and offers no pool; for a plugin, "
                                 "add LS_POOL_PLUGIN(your_pool); to its source");
}

static status load_file(pool *pool, const char *path, failure *failure)
{
    void *library = NULL;
    status status = shared_library_open(path, &library, failure);
    if (status != STATUS_OK && lacks_tls_room(failure->message))
        return ask_for_tls_room(path, failure);
    if (status == STATUS_OK)
        status = load_offered(pool, library, failure);
    if (status != STATUS_OK)
        failure_prefix(failure, "pool '%.300s'", path);
    return status;
}

#define OUTSIDE_ALLOCATOR(name, summary, loader)                                                   \
    .choice = {name, summary}, .is_opaque = true, .allocate = allocate, .release = release,        \
    .block_bytes = size_class_round, .load = loader

const pool_strategy malloc_pool = {
    OUTSIDE_ALLOCATOR("malloc", "the C library's allocator", load_malloc)};

const pool_strategy mimalloc_pool = {
    OUTSIDE_ALLOCATOR("mimalloc", "mimalloc, if it is installed", load_mimalloc)};

const pool_strategy jemalloc_pool = {
    OUTSIDE_ALLOCATOR("jemalloc", "jemalloc, if it is installed", load_jemalloc),
    .needs_tls_room = true};

const pool_strategy tcmalloc_pool = {
    OUTSIDE_ALLOCATOR("tcmalloc", "gperftools' tcmalloc, if it is installed", load_tcmalloc)};

const pool_strategy library_pool = {
    OUTSIDE_ALLOCATOR("library", "a pool plugin, or any allocator", load_file),
    .needs_tls_room = true};
