/* What synchronising, scheduling and mail cost on this machine. */
#pragma once

#include "analysis/report/json/json_stream.h"
#include "analysis/sweep/launch/invocation.h"
#include "core/run/backend.h"

/* What the protocols that are played back add, in seconds. It is alike on every backend. */
typedef struct protocol_costs {
    double turn;    /* reading the clock, and the chores of a turn that runs nothing */
    double history; /* recording a small event, and freeing that record */
    double byte;    /* of a large state that is saved */
} protocol_costs;

/* In seconds, for one worker while all do the same. */
typedef struct backend_costs {
    const backend *backend;
    uint32_t workers;
    bool balances;               /* whether clusters go to whichever worker is free */
    double start;                /* creating and joining the threads */
    double step;                 /* a step with one event: the barrier, or BSP's L */
    double cluster;              /* each further cluster in a step: a spawn or a switch */
    double parcel;               /* mail from one other worker in a step, however little */
    double message;              /* each event sent to another worker, and each received: BSP's g */
    protocol_costs of_protocols; /* the table's, after cost_table_look_up */
} backend_costs;

/* Starts zeroed. The caller frees the rows. */
typedef struct cost_table {
    backend_costs *rows;
    size_t count;
    size_t capacity;
    uint32_t cpus;               /* of the machine */
    protocol_costs of_protocols; /* 0 until they are measured; typical ones then stand in */
} cost_table;

/* Times small runs of PHOLD. It takes the backend, workers and wait from `how`, and whether there
 * is a threshold. For a backend of processes, each of them calls it. */
status costs_measure(const settings *how, backend_costs *costs, uint32_t *process,
                     failure *failure);

/* Adds such a row unless it is there, and starts the processes for it if need be. */
status cost_table_measure(cost_table *table, const settings *how, failure *failure);

status cost_table_measure_protocols(cost_table *table, failure *failure);

static inline bool cost_table_has_protocols(const cost_table *table)
{
    return table->of_protocols.history > 0;
}

/* Those of a recent server, for one worker and for two. It keeps them in `rows`. */
cost_table cost_table_typical(backend_costs rows[3], const backend *backend);

/* The command by which other processes measure one row. */
status costs_command_line(invocation *invocation, const backend *backend, uint32_t workers,
                          bool json, failure *failure);

void cost_table_to_json(const cost_table *table, json_stream *stream);
/* Adds the rows of such an object. */
status cost_table_from_json(cost_table *table, const json_t *object, failure *failure);

/* Scales the nearest row up if there is none for so many workers. False if there is none to scale.
 */
bool cost_table_look_up(const cost_table *table, const backend *backend, uint32_t workers,
                        backend_costs *costs);
