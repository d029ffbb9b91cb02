/* A protocol says what one cluster may do in one step. It knows nothing of who runs the step. */
#pragma once

#include "core/base/choice.h"
#include "core/engine/step.h"

struct cluster;
struct simulation;

typedef struct protocol {
    choice choice;
    /* Whether only events between clusters wait for the next step. Then every further cluster has a
     * price, and one that runs many events at a time gains from fitting in the cache. */
    bool flows_within_clusters;
    /* Makes the `protocol_state` of the simulation and of its local clusters. False if out of
     * memory; `close` is called all the same. */
    bool (*open)(struct simulation *simulation);
    /* Queues or mails what the LP that just ran has sent. */
    void (*route)(struct cluster *cluster);
    /* Takes in the mail, and simulates what is safe. Returns the report's pace. */
    double (*step)(struct cluster *cluster, const step *step);
    /* Of the events in the cluster's queues. */
    moment (*earliest)(struct cluster *cluster);
    /* Discards the events that are still queued, and frees the state. */
    void (*close)(struct simulation *simulation);
} protocol;
