/* The example's pool, with the fault that the variable FAULT names. */
#include <lockstep/pool.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#undef LS_POOL_PLUGIN
#define LS_POOL_PLUGIN(pool) extern int unused
#include "../../docs/examples/caches.c" /* NOLINT(bugprone-suspicious-include) */

enum {
    SLAB = 32 << 20
};

static const char *fault = "";
static atomic_uint releases;
static atomic_uint allocations;
static _Alignas(LS_POOL_ALIGNMENT) char common[LS_POOL_MOST_SIZE];

static bool has(const char *name)
{
    return strcmp(fault, name) == 0;
}

static void *open_faulty(uint32_t workers, uint32_t lps)
{
    const char *wanted = getenv("FAULT");
    fault = wanted != NULL ? wanted : "";
    return has("unopened") ? NULL : caches.open(workers, lps);
}

static size_t size_taken(size_t size)
{
    return has("misaligned") ? size + 8 : has("overlap") && size > 512 && size <= 600 ? 512 : size;
}

/* Blocks of the least size are never reused, but for long they fit in memory that it already has.
 */
static void *cut_from_slab(void)
{
    static _Thread_local char *next, *end;
    if (next == end && (next = aligned_alloc(64, SLAB)) != NULL)
        end = next + SLAB;
    return next != NULL ? (next += 64) - 64 : NULL;
}

/* A sound cache, which would look like a leak if every call came on a new thread. */
static _Thread_local void *cached[1024];
static _Thread_local size_t cached_count;

static bool is_cached(size_t size)
{
    return has("by thread") && size > 512 && size <= 1024;
}

static void *allocate_faulty(ls_pool_worker *worker, void *state, const ls_pool_request *request)
{
    if (has("crash"))
        raise(SIGSEGV);
    if (has("slow"))
        usleep(100);
    if (has("full") && ++allocations > 20000)
        return NULL;
    if (has("slab") && request->size <= 64)
        return cut_from_slab();
    if (is_cached(request->size))
        return cached_count > 0 ? cached[--cached_count] : malloc(1024);
    if (has("own malloc") || has("own leak"))
        return malloc(request->size);
    if (has("many LPs") && request->lp >= 100) /* more than a pool's trial has */
        return common;
    ls_pool_request changed = *request;
    changed.size = size_taken(request->size);
    char *block = caches.allocate(worker, state, &changed);
    return has("misaligned") ? block + 8 : block;
}

static void release_faulty(ls_pool_worker *worker, void *state, ls_lp_id lp, void *block,
                           size_t size)
{
    pool *pool = state;
    if (is_cached(size) && cached_count < sizeof cached / sizeof *cached) {
        cached[cached_count++] = block;
        return;
    }
    if (block == common || (has("slab") && size <= 64) || (has("own leak") && ++releases % 50 == 0))
        return;
    if (has("own malloc") || has("own leak") || is_cached(size)) {
        free(block);
        return;
    }
    for (int index = 0; has("hoard") && index < SIZES; index++)
        pool->lists[ls_pool_worker_index(worker)][index].count = 0;
    caches.release(worker, state, lp, has("misaligned") ? (char *)block - 8 : block,
                   size_taken(size));
}

static void close_faulty(ls_pool_worker *worker, void *state)
{
    if (!has("unclosed"))
        caches.close(worker, state);
}

static const ls_pool faulty = {open_faulty, allocate_faulty, release_faulty, close_faulty};
__attribute__((visibility("default")))
const ls_pool_entry ls_pool_plugin = {LS_POOL_API_VERSION, &faulty};
