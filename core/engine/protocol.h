/* A protocol says what one cluster may do in one step. It knows nothing of who runs the step. */
#pragma once

#include "core/engine/model/network.h"
#include "core/engine/settings.h"
#include "core/engine/step_rule.h"

struct cluster;
struct memory_use;
struct simulation;

/* Queues or mails an event that the running LP sends to LP `target` of cluster `to`. The event
 * comes in pieces, so that it stays in registers; see sent_event. */
typedef void deliverer(struct cluster *cluster, uint32_t to, uint32_t target, double time,
                       uint32_t depth, uint32_t link, event_body *body);

typedef enum prediction_method {
    NOT_PREDICTED,
    PREDICTED_FROM_STEPS, /* it takes the same steps under every mapping, so a trace has them */
    PREDICTED_BY_RULE,
    /* It runs the recorded events itself, on an imagined machine. So it must take the time from a
     * turn_meter alone. */
    PREDICTED_BY_PLAYBACK
} prediction_method;

/* All that anything outside a protocol may know of its kind. */
typedef struct protocol_traits {
    /* Even an event for an LP of the same cluster waits for the next step. If not, every further
     * cluster has a price, and one that runs many events at a time gains from fitting the cache. */
    bool mails_within_clusters;
    bool can_be_asynchronous; /* then it has `resume` */
    bool is_optimistic; /* it runs events before it knows them to be right, and has `settle` */
    bool has_channels;  /* clusters wait for each other's promises, and `describe` traces that */
    /* All that it holds of the LPs is in the queue of event_loop.h, and it can be opened anew at
     * any step. So they can move between clusters. */
    bool allows_migration;
    prediction_method prediction;
} protocol_traits;

typedef struct protocol {
    choice choice;
    const char *title; /* of its figures in the analysis */
    protocol_traits traits;
    /* Each is a choice, whose first is the default, or a count or a time, whose default is usually
     * `auto`. Protocols may share one. The list ends with NULL, or is NULL. */
    const option *const *options;
    /* What it passes to probe_count, the most telling first: `export` draws the first two. Ends
     * with a NULL name, or is NULL. */
    const protocol_counter_record *counters;
    const step_rule *rule; /* for PREDICTED_BY_RULE */

    /* Makes the `protocol_state` of the simulation and of its local clusters. False if out of
     * memory; whichever of those it has set by then are closed all the same. */
    bool (*open)(struct simulation *simulation);
    deliverer *deliver;
    /* Takes in the mail, and simulates what it may, which is nothing beyond simulation_reach. */
    request (*step)(struct cluster *cluster, const step *step);
    /* Of the events in the cluster's queues. */
    moment (*earliest)(struct cluster *cluster);
    /* Discards the events that are still queued, and frees what the state holds. */
    void (*close)(struct cluster *cluster);

    /* The rest is optional. */

    /* Frees what the simulation's state holds, if it has one. */
    void (*close_shared)(struct simulation *simulation);
    /* For a protocol that lets whole clusters run ahead of GST for good: a time before which the
     * cluster has had all its events. */
    double (*reached)(const struct cluster *cluster);
    /* Rejects a network that it cannot run on so many clusters. */
    status (*check)(const struct protocol *protocol, const network *network, uint32_t clusters,
                    failure *failure);
    /* Takes another turn without waiting for the next step. Both this and `step` then set the
     * cluster's `is_blocked`. */
    void (*resume)(struct cluster *cluster);
    /* Once the run has stopped, undoes the events from `gst` on. */
    void (*settle)(struct cluster *cluster, moment gst);
    /* Traces what it has counted for the cluster since the last call. */
    void (*describe)(struct cluster *cluster);
    /* Adds the memory that it holds for the cluster, but for the queue of event_loop.h. */
    void (*measure)(const struct cluster *cluster, struct memory_use *use);
} protocol;

static inline const protocol *settings_protocol(const settings *settings)
{
    return (const protocol *)settings->protocol;
}

bool protocol_takes(const protocol *protocol, const option *option);

/* These are for any protocol's option, whichever protocol the settings have. `text` is the user's.
 */
status protocol_option_set(settings *settings, const option *option, const char *text,
                           failure *failure);
bool protocol_option_is_set(const settings *settings, const option *option);
protocol_setting protocol_option_get(const settings *settings, const option *option);

static inline status protocol_check(const protocol *protocol, const network *network,
                                    uint32_t clusters, failure *failure)
{
    return protocol->check != NULL ? protocol->check(protocol, network, clusters, failure)
                                   : STATUS_OK;
}
