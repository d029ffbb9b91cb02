/* The backends and numbers of workers that a command is asked about, and their costs. */
#pragma once

#include "analysis/cli/arguments.h"
#include "analysis/predict/prediction.h"

enum {
    MOST_BACKENDS = 16
};

typedef struct machines {
    const backend *backends[MOST_BACKENDS];
    size_t backend_count;
    uint32_t workers[MOST_COUNTS];
    size_t worker_count;
} machines;

/* From comma lists. With no list of backends, it is all the parallel ones. */
status machines_parse(machines *machines, const char *backend_list, const char *worker_list,
                      failure *failure);

/* Measures one row, in other processes if the backend needs them. */
status add_measured_costs(cost_table *table, const backend *backend, uint32_t workers,
                          failure *failure);

/* From --costs, or else measured: for 1 and 2 workers, and for as many of the others as this
 * machine has CPUs for. A backend that cannot run here is dropped with a warning, unless it is the
 * only one. */
status obtain_costs(const arguments *arguments, machines *machines, cost_table *table,
                    failure *failure);

#define COSTS_OPTION                                                                               \
    {                                                                                              \
        "--costs", NULL, "FILE",                                                                   \
            "the output of `lockstep costs --json` (default: measure them now)", OPTION_TEXT,      \
            AT(costs)                                                                              \
    }
