/* Watches a client of a pool: times a sample of its calls, and enters its blocks in a ledger.
 * That slows every call down, so it is done only on request. */
#pragma once

#include "core/pools/watch/ledger.h"
#include "probes/clocks/stopwatch.h"

/* Call it before the client's first allocation. False if out of memory. */
bool pool_watch_start(pool_client *client, ledger *ledger, const stopwatch *clock);
/* For any client, after its last call. */
void pool_watch_stop(pool_client *client);

/* For when the other threads have ended. */
pool_watch_record pool_watch_conclude(const pool_client *client);
