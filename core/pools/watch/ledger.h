/* Whose blocks are in use, how large they are, and how long they are to live. A holder is an event
 * type at the LP type that receives it. */
#pragma once

#include "core/engine/model/network.h"
#include "core/pools/pool.h"
#include "probes/lttng/emitter.h"

typedef struct ledger ledger;

enum {
    SAMPLED_HOLDERS = 12
};

/* For a pool that has been opened. NULL if out of memory. */
ledger *ledger_create(const pool *pool, const network *network);
void ledger_destroy(ledger *ledger);

/* The LPs have been started, and the steps begin. */
void ledger_begin(ledger *ledger);

/* Only one thread at a time acts as a given client. The first is false if out of memory. */
bool ledger_add(ledger *ledger, uint32_t client, const void *block, const ls_pool_request *request);
void ledger_remove(ledger *ledger, uint32_t client, const void *block, size_t size);
/* The pool has taken so much from the system, or given it back. */
void ledger_add_held(ledger *ledger, uint32_t client, int64_t bytes);

/* What is in use now. Any thread may ask. */
typedef struct ledger_reading {
    uint64_t in_use;
    uint64_t held;
    uint64_t own_bytes; /* that the ledger takes */
    uint32_t count;
    uint64_t holders[SAMPLED_HOLDERS]; /* see holder_pack; the largest first */
    uint64_t bytes[SAMPLED_HOLDERS];
} ledger_reading;

ledger_reading ledger_read(const ledger *ledger);

/* These are for when the other threads have ended. */

/* Fills in the client's frees, and for client 0 the peak in use. */
void ledger_conclude(const ledger *ledger, uint32_t client, pool_watch_record *record);
/* `first_thread` is the number of client 0 among the threads of all processes. */
void ledger_emit(const ledger *ledger, uint32_t first_thread, emitter *emitter);
