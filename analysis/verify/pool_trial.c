#include "analysis/verify/pool_trial.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/system/machine_memory.h"
#include "core/base/text/words.h"
#include "core/engine/lp/random.h"
#include "core/pools/allocation.h"
#include "core/pools/watch/shadow.h"

enum {
    WORKERS = 2,
    LPS_PER_WORKER = 8,
    BLOCKS = 4096, /* that a worker has in use */
    FEWEST_ROUNDS = 32,
    MOST_ROUNDS = 1024,
    RUNAWAY_BYTES = 128 << 20,
    PAGE = 4096
};

typedef struct held_block {
    unsigned char *memory; /* NULL if there is none */
    size_t size;
    unsigned char mark;
} held_block;

typedef enum flow {
    EVERY_SIZE,
    BOTH_WAYS, /* each worker frees half of the other's blocks */
    ONE_WAY,   /* one only allocates, and the other only frees */
    FAR_OFF    /* like BOTH_WAYS, but in every round one block stays for good */
} flow;

static const char *const flow_names[] = {[EVERY_SIZE] = "each worker frees its own blocks",
                                         [BOTH_WAYS] = "two workers free each other's blocks",
                                         [ONE_WAY] = "one worker allocates and another frees",
                                         [FAR_OFF] =
                                             "a few events are due far later than the rest"};

typedef struct player {
    _Alignas(CACHE_LINE) pool_client client;
    struct pool_trial *trial;
    random_stream random;
    uint64_t blocks;
    held_block *frees; /* in this round, one before each allocation */
    held_block *makes;
    failure fault;
} player;

typedef struct pool_trial {
    pool pool;
    player players[WORKERS];
    flow flow;
    uint32_t round;
    pthread_barrier_t turn; /* the two threads meet before and after each round */
    bool is_over;
    shadow pages;       /* tagged with the flow, plus 1, once a block has been on them */
    uint64_t footprint; /* their bytes */
    held_block blocks[2][WORKERS][BLOCKS]; /* by the parity of the round that allocated them */
    held_block kept[MOST_ROUNDS];
    held_block sorted[WORKERS * BLOCKS + MOST_ROUNDS];
} pool_trial;

static bool is_faulty(const player *player)
{
    return player->fault.status != STATUS_OK;
}

static ls_lp_id draw_lp(player *player, uint32_t worker)
{
    return worker * LPS_PER_WORKER + random_below(&player->random, LPS_PER_WORKER);
}

static void make_block(player *player, held_block *block, size_t size, double delay)
{
    double now = player->trial->round;
    ls_lp_id lp = draw_lp(player, player->client.index);
    ls_lp_id receiver = draw_lp(player, random_below(&player->random, WORKERS));
    unsigned char *memory =
        POOL_ALLOCATE(&player->client, size, now, now + delay, lp, receiver, lp % 4);
    *block = (held_block){memory, size, (unsigned char)(++player->blocks % 255 + 1)};
    if (memory == NULL)
        failure_set(&player->fault, STATUS_FAILED, "it gave no block of %zu bytes", size);
    else if ((uintptr_t)memory % LS_POOL_ALIGNMENT != 0)
        failure_set(&player->fault, STATUS_FAILED,
                    "a block of %zu bytes is misaligned: its address is no multiple of %d", size,
                    LS_POOL_ALIGNMENT);
}

static void free_held(player *player, held_block *block)
{
    if (block->memory == NULL)
        return;
    if (block->memory[0] != block->mark ||
        memcmp(block->memory, block->memory + 1, block->size - 1) != 0)
        failure_set(&player->fault, STATUS_FAILED,
                    "a block of %zu bytes was overwritten while in use: it overlaps another, or "
                    "the pool's own data",
                    block->size);
    else
        pool_release(&player->client, draw_lp(player, player->client.index), block->memory,
                     block->size);
    block->memory = NULL;
}

/* Every round of a flow has the same sizes, so a sound pool has no reason to keep growing. */
static size_t size_at(const player *player, size_t slot)
{
    if (player->trial->flow != EVERY_SIZE)
        return LS_POOL_LEAST_SIZE +
               (slot % 128 < 2 ? 2048 + slot * 6 : slot * 37 % 1024 >> slot % 8);
    if (slot % 64 != 0 || player->client.index == 0)
        return LS_POOL_LEAST_SIZE + slot;
    return LS_POOL_MOST_SIZE - slot * 15;
}

static double delay_at(size_t slot)
{
    return slot % 97 == 0 ? NAN : slot % 89 == 0 ? 0 : 0.5 + (double)(slot % 16) / 8;
}

static void play_round(player *player)
{
    for (size_t slot = 0; slot < BLOCKS && !is_faulty(player); slot++) {
        if (player->frees != NULL)
            free_held(player, &player->frees[slot]);
        if (player->makes != NULL && !is_faulty(player))
            make_block(player, &player->makes[slot], size_at(player, slot), delay_at(slot));
    }
}

/* One thread plays all rounds, as in a run, since a pool may keep something for each thread. */
static void *play_second(void *argument)
{
    pool_trial *trial = argument;
    for (pthread_barrier_wait(&trial->turn); !trial->is_over; pthread_barrier_wait(&trial->turn)) {
        play_round(&trial->players[1]);
        pthread_barrier_wait(&trial->turn);
    }
    return NULL;
}

/* False if out of memory. */
static bool add_to_footprint(pool_trial *trial, const held_block *block)
{
    for (const unsigned char *page = block->memory - (uintptr_t)block->memory % PAGE;
         page < block->memory + block->size; page += PAGE) {
        _Atomic uint32_t *tag = shadow_tag(&trial->pages, page);
        if (tag == NULL)
            return false;
        trial->footprint += *tag != trial->flow + 1 ? PAGE : 0;
        atomic_store_explicit(tag, trial->flow + 1, memory_order_relaxed);
    }
    return true;
}

static int by_address(const void *left, const void *right)
{
    return COMPARE((uintptr_t)((const held_block *)left)->memory,
                   (uintptr_t)((const held_block *)right)->memory);
}

/* The blocks are written only once they are known to be apart. */
static status check_and_fill(pool_trial *trial, failure *failure)
{
    held_block *sorted = trial->sorted;
    memcpy(sorted, trial->kept, sizeof trial->kept);
    memcpy(sorted + COUNT_OF(trial->kept), trial->blocks[trial->round % 2], sizeof *trial->blocks);
    qsort(sorted, COUNT_OF(trial->sorted), sizeof *sorted, by_address);
    for (size_t i = 1; i < COUNT_OF(trial->sorted); i++) {
        size_t apart = (uintptr_t)sorted[i].memory - (uintptr_t)sorted[i - 1].memory;
        if (sorted[i - 1].memory != NULL && apart < sorted[i - 1].size)
            return give_up(failure,
                           "two blocks in use overlap: one of %zu bytes begins %zu bytes into one "
                           "of %zu",
                           sorted[i].size, apart, sorted[i - 1].size);
    }
    for (uint32_t worker = 0; worker < WORKERS; worker++) {
        for (held_block *made = trial->players[worker].makes, *block = made;
             made != NULL && block < made + BLOCKS; block++) {
            memset(block->memory, block->mark, block->size);
            if (!add_to_footprint(trial, block))
                return reject(failure, "out of memory");
        }
    }
    return STATUS_OK;
}

static void swap_every_other(held_block *a, held_block *b)
{
    for (size_t slot = 0; slot < BLOCKS; slot += 2) {
        held_block first = a[slot];
        a[slot] = b[slot];
        b[slot] = first;
    }
}

static status first_fault(const pool_trial *trial, failure *failure)
{
    for (const player *player = trial->players; player < trial->players + WORKERS; player++) {
        if (is_faulty(player))
            return give_up(failure, "%s", player->fault.message);
    }
    return STATUS_OK;
}

static status run_round(pool_trial *trial, held_block *kept, failure *failure)
{
    held_block(*old)[BLOCKS] = trial->blocks[trial->round++ % 2];
    held_block(*new)[BLOCKS] = trial->blocks[trial->round % 2];
    player *players = trial->players;
    bool is_one_way = trial->flow == ONE_WAY;
    if (trial->flow == BOTH_WAYS || trial->flow == FAR_OFF)
        swap_every_other(old[0], old[1]);
    players[0].frees = is_one_way ? NULL : old[0];
    players[0].makes = new[0];
    players[1].frees = old[is_one_way ? 0 : 1];
    players[1].makes = is_one_way ? NULL : new[1];
    pthread_barrier_wait(&trial->turn);
    play_round(&players[0]);
    pthread_barrier_wait(&trial->turn);
    if (trial->flow == FAR_OFF && !is_faulty(&players[0]))
        make_block(&players[0], kept, LS_POOL_LEAST_SIZE, 1e12);
    TRY(first_fault(trial, failure));
    TRY(check_and_fill(trial, failure));
    if (kept->memory != NULL)
        memset(kept->memory, kept->mark, kept->size);
    return STATUS_OK;
}

static status free_all(pool_trial *trial, failure *failure)
{
    for (size_t slot = 0; slot < BLOCKS; slot++) {
        for (uint32_t worker = 0; worker < WORKERS; worker++)
            free_held(&trial->players[0], &trial->blocks[trial->round % 2][worker][slot]);
    }
    for (size_t i = 0; i < COUNT_OF(trial->kept); i++)
        free_held(&trial->players[0], &trial->kept[i]);
    return first_fault(trial, failure);
}

/* It goes by the pages that blocks have been on, since a pool may take its memory long before it
 * uses it. A sound pool spreads for a while, as its caches fill, but one that leaks spreads twice
 * as far in twice the rounds. One that moves on, and gives the old pages up, is sound too. */
static status look_for_leak(pool_trial *trial, failure *failure)
{
    uint64_t first = 0;
    uint64_t growth = 0;
    int steady_doublings = 0;
    trial->footprint = 0;
    for (size_t done = 0, rounds = FEWEST_ROUNDS / 4; rounds <= MOST_ROUNDS; rounds *= 2) {
        uint64_t before = trial->footprint;
        for (; done < rounds; done++)
            TRY(run_round(trial, &trial->kept[done], failure));
        steady_doublings = 2 * (trial->footprint - before) >= 3 * growth ? steady_doublings + 1 : 0;
        growth = first > 0 ? trial->footprint - before : 0;
        first = first > 0 ? first : trial->footprint;
        if (rounds >= FEWEST_ROUNDS &&
            (growth <= first / 256 || trial->footprint > 2 * machine_resident().anonymous))
            break;
        uint64_t excess = trial->footprint - first;
        if (steady_doublings >= 3 && rounds >= 2 * (size_t)FEWEST_ROUNDS &&
            excess >= (rounds == MOST_ROUNDS ? first / 2 : RUNAWAY_BYTES))
            return give_up(
                failure,
                "it leaks: it grew steadily from %s to %s, though the blocks in use did not",
                words_bytes(first).text, words_bytes(trial->footprint).text);
    }
    return STATUS_OK;
}

static status run_flow(pool_trial *trial, failure *failure)
{
    pthread_t second;
    trial->is_over = false;
    if (pthread_create(&second, NULL, play_second, trial) != 0)
        return reject(failure, "a thread cannot be started");
    status status = look_for_leak(trial, failure);
    trial->is_over = true;
    pthread_barrier_wait(&trial->turn);
    pthread_join(second, NULL);
    return status == STATUS_OK ? free_all(trial, failure) : status;
}

static status try_flow(pool_trial *trial, const settings *settings, failure *failure)
{
    status status = pool_init(&trial->pool, settings->pool, settings->pool_file, WORKERS,
                              WORKERS * LPS_PER_WORKER, failure);
    if (status != STATUS_OK)
        return give_up(failure, "it cannot be opened");
    for (uint32_t worker = 0; worker < WORKERS; worker++)
        pool_client_init(&trial->players[worker].client, &trial->pool, worker);
    TRY(run_flow(trial, failure)); /* closing a pool that is at fault might crash */
    pool_free(&trial->pool);
    int64_t left = trial->pool.lent;
    if (left != 0)
        return give_up(failure,
                       left > 0 ? "it leaks: once closed, it still has %s from ls_pool_take"
                                : "it gave back %s more than it had from ls_pool_take",
                       words_size((double)llabs(left)).text);
    return STATUS_OK;
}

status pool_trial_run(const settings *settings, uint64_t *blocks, failure *failure)
{
    static pool_trial trial; /* so that a pool that is left open is no leak of ours */
    status status = STATUS_OK;
    pthread_barrier_init(&trial.turn, NULL, WORKERS);
    for (uint32_t worker = 0; worker < WORKERS; worker++)
        trial.players[worker] = (player){.trial = &trial, .random = random_stream_make(1, worker)};
    for (flow flow = 0; status == STATUS_OK && flow < COUNT_OF(flow_names); flow++) {
        trial.flow = flow;
        status = try_flow(&trial, settings, failure);
        struct failure fault = *failure;
        if (status == STATUS_FAILED)
            failure_set(failure, status, "pool '%.300s' is faulty. When %s, %s",
                        settings_pool_name(settings), flow_names[flow], fault.message);
    }
    pthread_barrier_destroy(&trial.turn);
    shadow_free(&trial.pages);
    *blocks = trial.players[0].blocks + trial.players[1].blocks;
    return status;
}
