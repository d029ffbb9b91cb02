/* A pool plugin: each worker caches some blocks of each size, and shares the rest under a lock. */
#include <lockstep/pool.h>
#include <stdlib.h>

enum { SIZES = 12, MOST_CACHED = 1024 }; /* the sizes are 64 bytes, 128, 256 and so on */

typedef struct list {
    void *top; /* a free block begins with a pointer to the next */
    size_t count;
} list;

typedef struct pool {
    pthread_mutex_t lock; /* guards the shared lists */
    uint32_t workers;
    list lists[][SIZES + 4]; /* each worker's, a cache line apart, and then the shared ones */
} pool;

static void *pop(list *from)
{
    void **block = from->top;
    if (block != NULL)
        *from = (list){*block, from->count - 1};
    return block;
}

static void *open_pool(uint32_t workers, uint32_t lps)
{
    (void)lps;
    pool *made = calloc(1, sizeof *made + (workers + 1) * sizeof *made->lists);
    if (made != NULL)
        *made = (pool){.lock = PTHREAD_MUTEX_INITIALIZER, .workers = workers};
    return made;
}

static void *allocate(ls_pool_worker *worker, void *state, const ls_pool_request *request)
{
    pool *pool = state;
    int size = 58 - __builtin_clzll((request->size - 1) | 63);
    void *block = pop(&pool->lists[ls_pool_worker_index(worker)][size]);
    if (block != NULL)
        return block;
    ls_pool_miss(worker);
    ls_pool_lock(worker, &pool->lock);
    block = pop(&pool->lists[pool->workers][size]);
    pthread_mutex_unlock(&pool->lock);
    return block != NULL ? block : ls_pool_take(worker, (size_t)64 << size, 64);
}

static void release(ls_pool_worker *worker, void *state, ls_lp_id lp, void *block, size_t bytes)
{
    (void)lp;
    pool *pool = state;
    int size = 58 - __builtin_clzll((bytes - 1) | 63);
    list *to = &pool->lists[ls_pool_worker_index(worker)][size];
    bool is_full = to->count == MOST_CACHED; /* or a worker that only receives would hoard */
    if (is_full) {
        ls_pool_lock(worker, &pool->lock);
        to = &pool->lists[pool->workers][size];
    }
    *(void **)block = to->top;
    *to = (list){block, to->count + 1};
    if (is_full)
        pthread_mutex_unlock(&pool->lock);
}

static void close_pool(ls_pool_worker *worker, void *state)
{
    pool *pool = state;
    for (uint32_t owner = 0; owner <= pool->workers; owner++)
        for (int size = 0; size < SIZES; size++)
            for (void *block; (block = pop(&pool->lists[owner][size])) != NULL;)
                ls_pool_give_back(worker, block, (size_t)64 << size);
    free(pool);
}

static const ls_pool caches = {open_pool, allocate, release, close_pool};
LS_POOL_PLUGIN(caches);
