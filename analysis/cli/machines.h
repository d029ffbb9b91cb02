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

/* The list for a model that cannot use them all, or NULL. */
const char *backends_for(const analysis *run);

/* Measures one row, in other processes if the backend needs them. */
status add_measured_costs(cost_table *table, const backend *backend, uint32_t workers,
                          failure *failure);

#define USUAL_WORKER_LIST "1,2,4,8,16,32,64"

/* All that predicting from one run takes. Starts zeroed but for `machines`, and must stay where it
 * is. */
typedef struct outlook {
    machines machines;
    cost_table costs;
    predictor predictor;
    scaling *scalings; /* one for each protocol and backend, after outlook_scale */
    size_t scaling_count;
} outlook;

/* Takes the costs from --costs, or else measures them. A backend that cannot run here is dropped
 * with a warning, unless no other can. */
status outlook_obtain_costs(outlook *outlook, const arguments *arguments, failure *failure);

/* The same for the costs of the protocols that are played back. */
status outlook_obtain_protocol_costs(outlook *outlook, const arguments *arguments,
                                     failure *failure);

/* After predictor_open. */
status outlook_scale(outlook *outlook, failure *failure);
void outlook_free(outlook *outlook);

#define COSTS_OPTION                                                                               \
    {                                                                                              \
        "--costs", NULL, "FILE",                                                                   \
            "the output of `lockstep costs --json` (default: measure them now)", OPTION_TEXT,      \
            AT(costs)                                                                              \
    }
