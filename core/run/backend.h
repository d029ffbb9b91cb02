/* A backend gets each cluster's step run, moves the mail and reduces the reports. It knows nothing
 * of what a step does. */
#pragma once

#include <signal.h>

#include "core/engine/simulation.h"

/* Launchers pass this signal on, whereas SIGINT and SIGTERM make them kill their processes. */
#define LAUNCHER_INTERRUPT SIGUSR1

/* For a backend whose workers are processes. Every process makes the same calls in the same order.
 */
typedef struct process_group {
    /* Whether a launcher started this process as one of a group. */
    bool (*is_member)(void);
    /* Makes it a member of the group that the program has formed, with the MPI_Comm at this
     * address. */
    void (*adopt)(const void *communicator);
    /* Its rank if it was started as a member, which needs no joining. */
    uint32_t (*given_rank)(void);
    /* How many of the group run on this host, or a guess; at least 1. It needs no joining.  */
    uint32_t (*given_ranks_on_host)(void);
    /* Runs `count` copies of the command as a group, and waits. An interrupt reaches them as
     * SIGTERM. The exit status is as a shell gives it, of a process that has said why it failed. */
    status (*launch)(char *const *command, uint32_t count, const monitor *monitor, int *exit_status,
                     failure *failure);
    /* Sets the layout's process, processes and CPUs. May be called again for a further run. */
    status (*join)(layout *layout, failure *failure);
    /* Gives every process the first one's bytes. */
    void (*share)(void *data, size_t size);
    /* Whether all processes have the same value. */
    bool (*is_common)(uint64_t value);
    /* Of the values of all processes. */
    double (*greatest)(double value);
    /* If any process failed, gives all of them the failure that is earliest `at`, which may be
     * NULL. */
    status (*agree)(status mine, const event_key *at, failure *failure);
    /* Turns every process's share of the outcome into the whole. */
    void (*combine)(outcome *outcome);
    /* Moves every process's log lines from before `gst` to the first one's log. `log` may be NULL.
     */
    void (*gather_log)(model_log *log, moment gst);
    /* Says whether model code may be running, and so the others rely on this process to go on. */
    void (*engage)(bool is_engaged);
    /* Leaves the group for good. It also happens when a process that is not engaged exits with
     * status 0. */
    void (*leave)(void);
} process_group;

typedef struct backend {
    choice choice;
    /* If set, the backend has one worker and one cluster, and uses this instead of a protocol. */
    const protocol *own_protocol;
    uint32_t clusters_per_worker; /* unless --threshold says otherwise */
    uint32_t most_clusters;
    bool thread_per_cluster;  /* with --threshold, each cluster gets a kernel thread */
    bool can_be_asynchronous; /* with a protocol that can */
    const process_group *processes;
    /* Runs steps from `simulation->opening` until one says stop. One whose workers are threads
     * calls migrator_act for STOP_TO_MIGRATE, and goes on. */
    status (*run)(simulation *simulation, failure *failure);
} backend;

static inline const backend *settings_backend(const settings *settings)
{
    return (const backend *)settings->backend;
}

typedef struct wait_policy {
    choice choice;
    uint64_t spin_ns; /* before sleeping */
} wait_policy;

/* The backends hand these two tables to a run, which knows them in no other way. In each, the first
 * row is the default. */
extern const choice *const backends[];
extern const choice *const wait_policies[];
