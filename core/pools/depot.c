#include "core/pools/depot.h"

#include <assert.h>
#include <string.h>

enum {
    LEAST_IDLE_TO_COALESCE = 512 << 10
};

/* Free memory of any length. This lies at its start. */
typedef struct free_run {
    struct free_run *next;
    size_t bytes;
} free_run;

void depot_init(depot *depot)
{
    *depot = (struct depot){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void depot_free(depot *depot)
{
    arena_free(&depot->memory);
    pthread_mutex_destroy(&depot->lock);
}

static void push_run(free_run **list, void *memory, size_t bytes)
{
    /* By bytes, since the same memory has just been read as a free_block. */
    *list = memcpy(memory, &(free_run){*list, bytes}, sizeof(free_run));
}

static free_run *merge_by_address(free_run *a, free_run *b)
{
    free_run *merged = NULL;
    free_run **end = &merged;
    while (a != NULL && b != NULL) {
        free_run **lower = (uintptr_t)a < (uintptr_t)b ? &a : &b;
        *end = *lower;
        end = &(*lower)->next;
        *lower = *end;
    }
    *end = a != NULL ? a : b;
    return merged;
}

/* A merge sort in place, since memory may be short. Place i holds 2^i runs or none. */
static free_run *sort_by_address(free_run *unsorted)
{
    free_run *places[64] = {NULL};
    while (unsorted != NULL) {
        free_run *carried = unsorted;
        unsorted = carried->next;
        carried->next = NULL;
        size_t place = 0;
        for (; places[place] != NULL; places[place++] = NULL)
            carried = merge_by_address(places[place], carried);
        places[place] = carried;
    }
    for (size_t place = 0; place < COUNT_OF(places); place++)
        unsorted = merge_by_address(places[place], unsorted);
    return unsorted;
}

static void file_run(depot *depot, void *memory, size_t bytes)
{
    assert(bytes > 0 && bytes % CACHE_LINE == 0);
    unsigned too_large = size_class_of(bytes + 1);
    push_run(&depot->runs[(too_large < SIZE_CLASS_COUNT ? too_large : SIZE_CLASS_COUNT) - 1],
             memory, bytes);
}

/* Moves the class's batches and runs to `*all`. */
static void gather(depot *depot, unsigned size_class, free_run **all)
{
    while (depot->batches[size_class] != NULL) {
        free_block *block = depot->batches[size_class];
        depot->batches[size_class] = block->next_batch;
        for (free_block *next = NULL; block != NULL; block = next) {
            next = block->next;
            push_run(all, block, size_class_bytes(size_class));
        }
    }
    while (depot->runs[size_class] != NULL) {
        free_run *run = depot->runs[size_class];
        depot->runs[size_class] = run->next;
        push_run(all, run, run->bytes);
    }
}

static void coalesce(depot *depot)
{
    free_run *all = NULL;
    for (unsigned size_class = 0; size_class < SIZE_CLASS_COUNT; size_class++)
        gather(depot, size_class, &all);
    for (all = sort_by_address(all); all != NULL;) {
        char *start = (char *)all;
        size_t bytes = 0;
        for (; (char *)all == start + bytes; all = all->next)
            bytes += all->bytes;
        file_run(depot, start, bytes);
    }
    depot->carved = 0;
}

/* The carving since the last time pays for the sort. */
static bool should_coalesce(const depot *depot)
{
    return depot->idle >= LEAST_IDLE_TO_COALESCE && depot->idle >= depot->memory.total / 4 &&
           depot->carved >= depot->memory.total / 16;
}

/* From the shortest run that will do; NULL if there is none. */
static void *carve_from_runs(depot *depot, size_t bytes)
{
    for (unsigned fit = size_class_of(bytes); fit < SIZE_CLASS_COUNT; fit++) {
        free_run *run = depot->runs[fit];
        if (run == NULL)
            continue;
        depot->runs[fit] = run->next;
        if (run->bytes > bytes)
            file_run(depot, (char *)run + bytes, run->bytes - bytes);
        depot->idle -= bytes;
        return run;
    }
    return NULL;
}

static void *carve(depot *depot, size_t bytes)
{
    void *block = carve_from_runs(depot, bytes);
    if (block != NULL || !should_coalesce(depot))
        return block;
    coalesce(depot);
    return carve_from_runs(depot, bytes);
}

/* Out of memory, it keeps what it has carved as runs. */
static NOINLINE free_block *make_batch(depot *depot, size_t bytes, uint32_t batch,
                                       int64_t *new_bytes)
{
    depot->carved += batch * bytes;
    shelf made = {0};
    for (void *block; made.count < batch && (block = carve(depot, bytes)) != NULL;)
        shelf_push(&made, block);
    size_t lacking = (batch - made.count) * bytes;
    char *fresh = lacking > 0 ? arena_allocate(&depot->memory, lacking, CACHE_LINE) : NULL;
    while (lacking > 0 && fresh == NULL && made.top != NULL) {
        file_run(depot, shelf_pop(&made), bytes);
        depot->idle += bytes;
    }
    for (; fresh != NULL && lacking > 0; lacking -= bytes) {
        shelf_push(&made, fresh + lacking - bytes);
        *new_bytes += (int64_t)bytes;
    }
    return made.top;
}

free_block *depot_take(depot *depot, unsigned size_class, uint32_t batch, int64_t *new_bytes,
                       lock_waits *waits)
{
    lock_counting_waits(&depot->lock, waits);
    free_block *taken = depot->batches[size_class];
    if (taken != NULL) {
        depot->batches[size_class] = taken->next_batch;
        depot->idle -= batch * size_class_bytes(size_class);
    } else {
        taken = make_batch(depot, size_class_bytes(size_class), batch, new_bytes);
    }
    pthread_mutex_unlock(&depot->lock);
    return taken;
}

void depot_give(depot *depot, unsigned size_class, free_block *blocks, uint32_t batch,
                lock_waits *waits)
{
    lock_counting_waits(&depot->lock, waits);
    blocks->next_batch = depot->batches[size_class];
    depot->batches[size_class] = blocks;
    depot->idle += batch * size_class_bytes(size_class);
    pthread_mutex_unlock(&depot->lock);
}

size_t depot_uncut_bytes(depot *depot)
{
    pthread_mutex_lock(&depot->lock);
    size_t bytes = depot->memory.left;
    pthread_mutex_unlock(&depot->lock);
    return bytes;
}
