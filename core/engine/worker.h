/* What one kernel thread brings to the clusters that it runs. */
#pragma once

#include "core/engine/mail/parcel.h"
#include "core/engine/migration/load_gauge.h"
#include "core/engine/process/coroutine.h"
#include "core/engine/statistics/collector.h"
#include "core/engine/step.h"
#include "core/pools/allocation.h"
#include "probes/probe.h"

/* Of the latest lognormal draw, since the next often has the same. Zeroed, it is that of a
 * constant. */
typedef struct lognormal_shape {
    double variation; /* the deviation over the mean */
    double variance;  /* of the logarithm */
    double deviation;
} lognormal_shape;

typedef struct worker {
    _Alignas(CACHE_LINE) pool_client pool;
    parcel **open_parcels; /* one for each cluster; see outbox_add */
    struct simulation *simulation;
    const struct cluster *cluster;    /* that it runs, or ran last; NULL at first */
    uint32_t index;                   /* among the threads of this process */
    uint64_t reported[ENGINE_COUNTS]; /* in the spans that have been emitted */
    load_gauge gauge;
    collector collector;
    spare_coroutines spares;
    lognormal_shape lognormal;
    probe probe;
} worker;

/* False if out of memory; the worker must be freed all the same. */
bool worker_init(worker *worker, struct simulation *simulation, uint32_t index);
void worker_free(worker *worker);

/* Since the run began. */
uint64_t worker_total(const worker *worker, engine_count which);

/* The thread calls these around all its steps. */
void worker_begin(worker *worker);
void worker_end(worker *worker);

/* The thread calls these around a time for which it is kept from the steps: by a migration, or
 * else because it is not in use. */
void worker_begin_pause(worker *worker);
void worker_end_pause(worker *worker, bool was_parked);

/* Call after doing any part of `step`, and before letting others know that it is done: readers of
 * the trace rely on the records of one step coming before those of the next. */
void worker_end_step(worker *worker, const step *step);
