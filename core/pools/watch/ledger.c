#include "core/pools/watch/ledger.h"

#include <assert.h>
#include <float.h>
#include <math.h>

#include "core/pools/watch/gauge.h"
#include "core/pools/watch/shadow.h"
#include "probes/schema/packing.h"

/* The holders of one LP type. The small event types come first. */
enum {
    FIRST_LARGE_SLOT = SMALL_EVENT_TYPES,
    LUMP_SLOT = FIRST_LARGE_SLOT + MOST_LARGE_EVENT_TYPES,
    PROCESS_SLOT,
    SLOTS_PER_TYPE
};

/* A block's tag is its allocator, above its holder. */
enum {
    HOLDER_BITS = 16,
    SET_UP = UINT16_MAX,    /* stands for client 0 while it starts all the LPs, which is no drift */
    LIFETIME_OCTAVES = 128, /* around 1; the first is for no delay, and the outer two are open */
    OCTAVE_OF_ONE = LIFETIME_OCTAVES / 2
};

_Static_assert(SLOTS_PER_TYPE *MOST_LP_TYPES <= 1 << HOLDER_BITS, "a holder fits in a tag");

typedef struct holder {
    _Alignas(CACHE_LINE) byte_gauge in_use;
    _Atomic uint32_t large_type; /* 0 until its slot is claimed; relaxed, as it guards nothing */
} holder;

typedef struct holder_share {
    gauge_share in_use;
    uint64_t allocations;
    uint64_t bytes;
    uint64_t block_bytes;
    uint64_t dated;
    double lifetimes;
} holder_share;

/* One client's. */
typedef struct account {
    _Alignas(CACHE_LINE) gauge_share in_use;
    gauge_share held;
    holder_share *holders;
    uint64_t frees;
    uint64_t remote_frees;
    uint64_t *freed_of; /* bytes, by the client that allocated them */
    uint64_t sizes[SIZE_CLASS_COUNT];
    uint64_t lifetimes[LIFETIME_OCTAVES];
} account;

struct ledger {
    const pool *pool;
    const network *network;
    uint32_t holder_count;
    holder *holders;
    atomic_bool has_begun; /* relaxed, since starting the steps orders it */
    _Alignas(CACHE_LINE) byte_gauge in_use;
    byte_gauge held;
    _Alignas(CACHE_LINE) shadow tags;
    account accounts[];
};

ledger *ledger_create(const pool *pool, const network *network)
{
    ledger *made = allocate_lines(1, sizeof *made + pool->client_count * sizeof(account));
    if (made == NULL)
        return NULL;
    made->pool = pool;
    made->network = network;
    made->holder_count = network->names.lp_type_count * SLOTS_PER_TYPE;
    bool is_whole = (made->holders = allocate_lines(made->holder_count, sizeof(holder))) != NULL;
    for (account *own = made->accounts; is_whole && own < made->accounts + pool->client_count;
         own++) {
        own->holders = allocate_lines(made->holder_count, sizeof *own->holders);
        own->freed_of = allocate_lines(pool->client_count, sizeof *own->freed_of);
        is_whole = own->holders != NULL && own->freed_of != NULL;
    }
    if (is_whole)
        return made;
    ledger_destroy(made);
    return NULL;
}

void ledger_destroy(ledger *ledger)
{
    if (ledger == NULL)
        return;
    for (uint32_t client = 0; client < ledger->pool->client_count; client++) {
        free(ledger->accounts[client].holders);
        free(ledger->accounts[client].freed_of);
    }
    shadow_free(&ledger->tags);
    free(ledger->holders);
    free(ledger);
}

void ledger_begin(ledger *ledger)
{
    atomic_store_explicit(&ledger->has_begun, true, memory_order_relaxed);
}

static uint32_t slot_of(holder *row, const ls_pool_request *request)
{
    if (LIKELY(request->type < SMALL_EVENT_TYPES))
        return request->type;
    if (request->type == NO_EVENT_TYPE && isnan(request->due))
        return PROCESS_SLOT;
    for (uint32_t tried = 0; tried < MOST_LARGE_EVENT_TYPES; tried++) {
        uint32_t slot = FIRST_LARGE_SLOT + (request->type + tried) % MOST_LARGE_EVENT_TYPES;
        uint32_t found = atomic_load_explicit(&row[slot].large_type, memory_order_relaxed);
        if (found == 0)
            atomic_compare_exchange_strong_explicit(&row[slot].large_type, &found, request->type,
                                                    memory_order_relaxed, memory_order_relaxed);
        if (found == 0 || found == request->type)
            return slot;
    }
    return LUMP_SLOT;
}

static holder_id id_of(const ledger *ledger, uint32_t index)
{
    uint32_t slot = index % SLOTS_PER_TYPE;
    return (holder_id){
        index / SLOTS_PER_TYPE,
        slot < FIRST_LARGE_SLOT
            ? slot
            : atomic_load_explicit(&ledger->holders[index].large_type, memory_order_relaxed),
        slot == LUMP_SLOT      ? HOLDER_LUMP
        : slot == PROCESS_SLOT ? HOLDER_PROCESSES
                               : HOLDER_EVENTS};
}

/* A delay of exactly 8 may have been rounded down when it was added to the time. */
static int octave_of(const ls_pool_request *request)
{
    double lifetime =
        request->due > request->now ? request->due - request->now + request->due * DBL_EPSILON : 0;
    return lifetime > 0 ? (int)fmin(fmax(OCTAVE_OF_ONE + logb(lifetime), 1), LIFETIME_OCTAVES - 1)
                        : 0;
}

static void count_in_use(ledger *ledger, account *own, uint32_t holder, int64_t bytes)
{
    byte_gauge_add(&ledger->in_use, &own->in_use, bytes);
    byte_gauge_add(&ledger->holders[holder].in_use, &own->holders[holder].in_use, bytes);
}

bool ledger_add(ledger *ledger, uint32_t client, const void *block, const ls_pool_request *request)
{
    _Atomic uint32_t *tag = shadow_tag(&ledger->tags, block);
    if (tag == NULL)
        return false;
    uint32_t row = network_group(ledger->network, request->receiver)->type_index * SLOTS_PER_TYPE;
    uint32_t holder = row + slot_of(&ledger->holders[row], request);
    uint32_t allocator =
        atomic_load_explicit(&ledger->has_begun, memory_order_relaxed) ? client : SET_UP;
    atomic_store_explicit(tag, allocator << HOLDER_BITS | holder, memory_order_relaxed);
    account *own = &ledger->accounts[client];
    count_in_use(ledger, own, holder, (int64_t)request->size);
    own->sizes[size_class_of(request->size)]++;
    holder_share *share = &own->holders[holder];
    share->allocations++;
    share->bytes += request->size;
    if (ledger->pool->strategy->block_bytes != NULL)
        share->block_bytes += ledger->pool->strategy->block_bytes(request->size);
    if (!isnan(request->due)) {
        share->dated++;
        share->lifetimes += request->due - request->now;
        own->lifetimes[octave_of(request)]++;
    }
    return true;
}

void ledger_remove(ledger *ledger, uint32_t client, const void *block, size_t size)
{
    uint32_t tag = atomic_load_explicit(shadow_tag(&ledger->tags, block), memory_order_relaxed);
    uint32_t allocator = tag >> HOLDER_BITS;
    assert(allocator == SET_UP || allocator < ledger->pool->client_count);
    account *own = &ledger->accounts[client];
    own->frees++;
    own->remote_frees += (allocator == SET_UP ? 0 : allocator) != client;
    if (allocator != SET_UP)
        own->freed_of[allocator] += size;
    count_in_use(ledger, own, tag % (1U << HOLDER_BITS), -(int64_t)size);
}

void ledger_add_held(ledger *ledger, uint32_t client, int64_t bytes)
{
    byte_gauge_add(&ledger->held, &ledger->accounts[client].held, bytes);
}

static void rank_holder(ledger_reading *reading, uint64_t holder, uint64_t bytes)
{
    uint32_t at = reading->count;
    reading->count += reading->count < SAMPLED_HOLDERS;
    for (; at > 0 && reading->bytes[at - 1] < bytes; at--) {
        if (at < SAMPLED_HOLDERS) {
            reading->holders[at] = reading->holders[at - 1];
            reading->bytes[at] = reading->bytes[at - 1];
        }
    }
    if (at < SAMPLED_HOLDERS) {
        reading->holders[at] = holder;
        reading->bytes[at] = bytes;
    }
}

ledger_reading ledger_read(const ledger *ledger)
{
    size_t account_bytes = sizeof(account) + ledger->holder_count * sizeof(holder_share);
    ledger_reading reading = {
        (uint64_t)byte_gauge_read(&ledger->in_use), (uint64_t)byte_gauge_read(&ledger->held),
        .own_bytes = sizeof *ledger + ledger->holder_count * sizeof(holder) +
                     ledger->pool->client_count * account_bytes +
                     atomic_load_explicit(&ledger->tags.bytes, memory_order_relaxed)};
    for (uint32_t index = 0; index < ledger->holder_count; index++) {
        int64_t bytes = byte_gauge_read(&ledger->holders[index].in_use);
        if (bytes > 0)
            rank_holder(&reading, holder_pack(id_of(ledger, index)), (uint64_t)bytes);
    }
    return reading;
}

static uint64_t greater(uint64_t peak, int64_t other)
{
    return (uint64_t)other > peak ? (uint64_t)other : peak;
}

void ledger_conclude(const ledger *ledger, uint32_t client, pool_watch_record *record)
{
    record->frees = ledger->accounts[client].frees;
    record->remote_frees = ledger->accounts[client].remote_frees;
    for (uint32_t other = 0; client == 0 && other < ledger->pool->client_count; other++)
        record->peak_in_use = greater(record->peak_in_use, ledger->accounts[other].in_use.peak);
}

static void emit_holder(const ledger *ledger, uint32_t index, emitter *emitter)
{
    holder_id id = id_of(ledger, index);
    pool_holder_record sum = {id.lp_type, id.event_type, id.kind, .peak_bytes = 0};
    for (uint32_t client = 0; client < ledger->pool->client_count; client++) {
        const holder_share *share = &ledger->accounts[client].holders[index];
        sum.peak_bytes = greater(sum.peak_bytes, share->in_use.peak);
        sum.allocations += share->allocations;
        sum.bytes += share->bytes;
        sum.block_bytes += share->block_bytes;
        sum.dated += share->dated;
        sum.lifetime_sum += share->lifetimes;
    }
    if (sum.allocations > 0)
        emit_pool_holder(emitter, &sum);
}

/* The rows of a `pairs` event. */
typedef struct pair_rows {
    uint32_t count;
    uint64_t from[PROBE_BATCH];
    uint64_t to[PROBE_BATCH];
    uint64_t values[PROBE_BATCH];
} pair_rows;

static void add_row(pair_rows *rows, uint64_t from, uint64_t to, uint64_t value)
{
    assert(rows->count < PROBE_BATCH);
    rows->from[rows->count] = from;
    rows->to[rows->count] = to;
    rows->values[rows->count] = value;
    rows->count += value > 0;
}

static void flush_rows(pair_rows *rows, void (*emit)(emitter *, const pairs_record *),
                       emitter *emitter)
{
    if (rows->count > 0)
        emit(emitter, &(pairs_record){rows->count, rows->from, rows->to, rows->values});
    rows->count = 0;
}

static double least_lifetime(int octave)
{
    return octave <= 1                  ? 0
           : octave == LIFETIME_OCTAVES ? INFINITY
                                        : ldexp(1, octave - OCTAVE_OF_ONE);
}

static void emit_account(const ledger *ledger, uint32_t client, uint32_t first_thread,
                         emitter *emitter)
{
    const account *own = &ledger->accounts[client];
    pair_rows rows = {0};
    for (unsigned size_class = 0; size_class < SIZE_CLASS_COUNT; size_class++)
        add_row(&rows, size_class > 0 ? size_class_bytes(size_class - 1) + 1 : LS_POOL_LEAST_SIZE,
                size_class_bytes(size_class), own->sizes[size_class]);
    flush_rows(&rows, emit_pool_sizes, emitter);
    for (int octave = 0; octave < LIFETIME_OCTAVES; octave++)
        add_row(&rows, bits_of_real(least_lifetime(octave)),
                bits_of_real(least_lifetime(octave + 1)), own->lifetimes[octave]);
    flush_rows(&rows, emit_pool_lifetimes, emitter);
    for (uint32_t other = 0; other < ledger->pool->client_count; other++) {
        add_row(&rows, first_thread + other, first_thread + client,
                other != client ? own->freed_of[other] : 0);
        if (rows.count == PROBE_BATCH)
            flush_rows(&rows, emit_pool_drift, emitter);
    }
    flush_rows(&rows, emit_pool_drift, emitter);
}

void ledger_emit(const ledger *ledger, uint32_t first_thread, emitter *emitter)
{
    for (uint32_t index = 0; index < ledger->holder_count; index++)
        emit_holder(ledger, index, emitter);
    for (uint32_t client = 0; client < ledger->pool->client_count; client++)
        emit_account(ledger, client, first_thread, emitter);
}
