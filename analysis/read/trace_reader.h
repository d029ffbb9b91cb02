/* Streams Lockstep's events out of the traces under a folder, in time order. */
#pragma once

#include <stdbool.h>

#include "analysis/read/trace_event.h"
#include "core/base/failure.h"

/* What the tracer itself says it dropped. It cannot say from which run. */
typedef struct trace_losses {
    uint64_t events;
    uint64_t packets;
} trace_losses;

typedef status trace_visitor(void *subject, const trace_event *event, failure *failure);

status trace_read(const char *path, trace_visitor *visit, void *subject, trace_losses *losses,
                  failure *failure);

/* Visits the events of one run, until the visitor sets `*enough`, which may be NULL. */
status trace_read_run(const char *path, uint32_t run, trace_visitor *visit, void *subject,
                      const bool *enough, failure *failure);

/* Reads only as far as the first of our events. A folder with no trace has none. */
status trace_has_events(const char *path, bool *found, failure *failure);
