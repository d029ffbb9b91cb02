/* The state of a tool group's LP.
 *
 * A lot is sent on when its step begins, with the whole time of the step as the delay. That is what
 * gives the links their lookahead. It is possible because a tool's breakdowns do not depend on its
 * work, and so can be drawn ahead. */
#pragma once

#include "lot.h"

/* Their payload is a tool_event. */
enum {
    TOOL_IS_FREE = LOT_ARRIVES + 1,
    TOOL_IS_SET_UP,
    TOOL_FAILS, /* the number is of the failure */
    TOOL_IS_REPAIRED,
    MAINTENANCE_IS_DUE, /* the number is the calendar's */
    TOOL_LOSES_PATIENCE /* the number is of its spell of idleness */
};

typedef struct tool_event {
    double time;
    uint32_t tool;
    uint32_t number;
} tool_event;

typedef enum activity {
    IDLE,
    PROCESSING,
    SETTING_UP,
    DOWN,
    ACTIVITIES
} activity;

typedef struct tool {
    double failure_at; /* the first whose repair has not been drawn; may be infinite */
    double wear;       /* wafers that its clocks have yet to count, */
    double wear_limit; /* and the least of those clocks */
    uint32_t failure_calendar;
    uint32_t failures; /* before that one */
    uint32_t setup;
    uint32_t run_left; /* lots before it may change over */
    uint32_t spells;   /* of idleness */
    uint16_t older;    /* its neighbours among the idle tools, or ANY_TOOL */
    uint16_t newer;
    activity activity;
    int8_t broken; /* failures less repairs; while it is positive, the activity stands still */
    bool wants_maintenance;
} tool;

typedef struct group_state {
    tool *tools;
    /* For each tool and calendar: when it fails next, the wafers left until its maintenance, or the
     * maintenances that are overdue. */
    double *clocks;
    uint64_t *batch_wafers; /* that wait for each batch step */
    uint16_t longest_idle;  /* the ends of the list of idle tools */
    uint16_t latest_idle;
    uint32_t doing[ACTIVITIES];
    uint32_t observed_doing[ACTIVITIES];

    char *waiting;          /* lots, by priority, and then by arrival */
    uint32_t waiting_first; /* most leave from near the front, so there is a gap before them */
    uint32_t waiting_count;
    uint32_t waiting_capacity;
    uint32_t observed_waiting;

    double *leaving; /* when the lots that it has sent on arrive; some may have */
    uint32_t leaving_count;
    uint32_t leaving_capacity;
    uint64_t violations;
    double worked; /* tool-days since the warm-up: processing or setting up, */
    double available;
    double counted_until;
} group_state;

enum group_metric {
    UTILIZATION,
    SETUP,
    AVAILABILITY,
    LOAD,
    QUEUE,
    WAIT,
    VIOLATIONS,
    IN_PROGRESS
};

/* What one callback works with. */
typedef struct group {
    ls_lp *lp;
    const fab *fab;
    const fab_group *config;
    group_state *state;
    double now;
} group;
