/* No pool: every body comes from an allocator that has its own answer to drift. It is asked for the
 * same block sizes as the other strategies use, so that they compare like with like.
 *
 * mimalloc and jemalloc are loaded privately, so they serve nothing but event bodies. They stay
 * loaded, since they keep data on every thread that has used them. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "core/pools/pool.h"

enum {
    CLAIM_BYTES = 1 << 20
};

static void *allocate(pool_client *client, uint32_t lp, unsigned size_class)
{
    (void)lp;
    client->unclaimed += size_class_bytes(size_class);
    if (UNLIKELY(client->unclaimed >= CLAIM_BYTES)) {
        if (!memory_claim(client->unclaimed))
            return NULL;
        client->unclaimed = 0;
    }
    client->bytes += (int64_t)size_class_bytes(size_class);
    return client->pool->allocator.allocate(size_class_bytes(size_class));
}

static void release(pool_client *client, uint32_t lp, void *block, unsigned size_class)
{
    (void)lp;
    client->bytes -= (int64_t)size_class_bytes(size_class);
    client->pool->allocator.release(block);
}

static status find_malloc(outside_allocator *found, failure *failure)
{
    (void)failure;
    *found = (outside_allocator){malloc, free};
    return STATUS_OK;
}

static status load(const char *file, const char *package, const char *allocate_name,
                   const char *release_name, outside_allocator *found, failure *failure)
{
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (library == NULL) {
        const char *cause = dlerror();
        if (strstr(cause, "static TLS") != NULL)
            return give_up(failure,
                           "to load %s, start the program with " TUNABLES_VARIABLE "=" TLS_TUNABLE,
                           file);
        return give_up(failure, "this pool needs %s, which is not installed (Debian: %s): %s", file,
                       package, cause);
    }
    *(void **)&found->allocate = dlsym(library, allocate_name);
    *(void **)&found->release = dlsym(library, release_name);
    return found->allocate != NULL && found->release != NULL
               ? STATUS_OK
               : give_up(failure, "%s has no %s", file, allocate_name);
}

static status find_mimalloc(outside_allocator *found, failure *failure)
{
    bool has_third = dlopen("libmimalloc.so.3", RTLD_NOW | RTLD_LOCAL) != NULL ||
                     strstr(dlerror(), "static TLS") != NULL;
    return load(has_third ? "libmimalloc.so.3" : "libmimalloc.so.2",
                "libmimalloc2.0, or libmimalloc3 from Debian 13 on", "mi_malloc", "mi_free", found,
                failure);
}

static status find_jemalloc(outside_allocator *found, failure *failure)
{
    return load("libjemalloc.so.2", "libjemalloc2", "malloc", "free", found, failure);
}

const pool_strategy malloc_pool = {
    .choice = {"malloc", "the C library's allocator"},
    .find_allocator = find_malloc,
    .allocate = allocate,
    .release = release,
};

const pool_strategy mimalloc_pool = {
    .choice = {"mimalloc", "mimalloc, if it is installed"},
    .find_allocator = find_mimalloc,
    .allocate = allocate,
    .release = release,
};

const pool_strategy jemalloc_pool = {
    .choice = {"jemalloc", "jemalloc, if it is installed"},
    .find_allocator = find_jemalloc,
    .needs_tls_room = true,
    .allocate = allocate,
    .release = release,
};
