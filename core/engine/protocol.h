/* A protocol says what one cluster may do in one step. It knows nothing of who runs the step. */
#pragma once

#include "core/base/choice.h"
#include "core/engine/step.h"

struct cluster;
struct simulation;

typedef struct protocol {
    choice choice;
    /* Makes the `protocol_state` of the simulation and of its local clusters. False if out of
     * memory; `close` is called all the same. */
    bool (*open)(struct simulation *simulation);
    /* Queues or mails what the LP that just ran has sent. */
    void (*route)(struct cluster *cluster);
    /* Takes in the mail, and simulates what is safe. */
    void (*step)(struct cluster *cluster, moment gst);
    /* Of the events in the cluster's queues. */
    moment (*earliest)(struct cluster *cluster);
    /* Discards the events that are still queued, and frees the state. */
    void (*close)(struct simulation *simulation);
} protocol;
