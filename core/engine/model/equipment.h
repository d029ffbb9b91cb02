/* What an LP has for its processes: the kinds that events start, and the facilities that they
 * share. A facility is a resource or a store. */
#pragma once

#include "core/engine/model/network.h"

typedef struct process_kind {
    uint32_t event_type;
    const char *name;
    ls_process_body *body;
} process_kind;

typedef struct facility_plan {
    const char *name;
    double capacity;
    bool is_store;
    size_t item_size; /* 0 if it has no items */
} facility_plan;

/* Those of each facility follow the metrics of the LP's type, in this order. */
typedef enum facility_metric {
    FACILITY_USE, /* a resource's utilization, or a store's level */
    FACILITY_QUEUE,
    FACILITY_WAIT,
    FACILITY_TIMEOUTS,
    FACILITY_METRICS
} facility_metric;

typedef struct equipment {
    process_kind *kinds;
    facility_plan *facilities;
    uint32_t kind_count;
    uint32_t facility_count;
} equipment;

static inline uint32_t group_facility_count(const lp_group *group)
{
    return group->equipment != NULL ? group->equipment->facility_count : 0;
}

static inline uint32_t facility_first_metric(const lp_group *group, uint32_t facility)
{
    return group->declared_metrics + facility * FACILITY_METRICS;
}

static inline bool group_has_processes(const lp_group *group)
{
    return group->type->process != NULL ||
           (group->equipment != NULL && group->equipment->kind_count > 0);
}

/* NULL if events of that type start none. */
static inline const process_kind *group_process_kind(const lp_group *group, uint32_t event_type)
{
    for (uint32_t i = 0; group->equipment != NULL && i < group->equipment->kind_count; i++) {
        if (group->equipment->kinds[i].event_type == event_type)
            return &group->equipment->kinds[i];
    }
    return NULL;
}

/* Once the model is built, names the facilities' metrics. */
status equipment_complete(network *network, failure *failure);
