/* A built model: its LPs and links. Constant once built, and the same in every process. */
#pragma once

#include <lockstep/model.h>

#include "core/base/failure.h"
#include "core/base/memory.h"
#include "core/engine/event.h"
#include "core/engine/model/handler_names.h"
#include "core/engine/statistics/collector.h"

/* LPs that were added together. A million alike cost one group. */
typedef struct lp_group {
    void (*handler)(ls_lp *lp, void *state, const ls_event *event);
    const void *config;
    const ls_lp_type *type;
    const ls_metric *metrics;    /* the type's, and then the facilities' */
    uint32_t plain_metrics;      /* `declared_metrics`, or 0 if it is collected */
    uint16_t type_index;         /* see handler_names */
    bool is_collected;           /* a collector takes what its LPs observe */
    bool numbered;               /* whether `name` is a prefix for the LP's index in the group */
    struct equipment *equipment; /* usually NULL */
    size_t statistics_offset;    /* from an LP's state to its statistics */
    size_t dispatcher_offset;    /* and to its dispatcher, if it has one */
    size_t bytes;                /* of all three */
    uint64_t grain_ns;           /* or USUAL_GRAIN */
    uint32_t first_number;       /* that follows the prefix of a numbered group */
    bool announces;              /* its changes, */
    size_t exempt_bytes;         /* but for those to so much of its state */
    uint32_t metric_count;
    uint32_t declared_metrics; /* by the type */
    const char *name;
    ls_lp_id first;
    uint32_t count;
    size_t first_statistic;      /* counting every metric of every LP, in LP order */
    const char *title;           /* from ls_name_group, or NULL */
    const uint32_t *merged_into; /* for each metric, one of the network's `merged_metrics` */
} lp_group;

#define USUAL_GRAIN UINT64_MAX

/* The index of the LP's first statistic. */
static inline size_t group_statistic(const lp_group *group, ls_lp_id lp)
{
    return group->first_statistic + (size_t)(lp - group->first) * group->metric_count;
}

/* A metric of all the LPs that have one type or title. Users know these as groups. */
typedef struct merged_metric {
    const char *key; /* <owner>.<name> */
    const char *owner;
    const char *name;
    ls_metric_kind kind;
    uint32_t lp_count;
} merged_metric;

typedef struct lp_link {
    ls_lp_id from;
    ls_lp_id to;
    double lookahead;
} lp_link;

/* Reverse computation: how a model undoes its events itself, so that none of its state is saved.
 * Both get the payload as the handler left it, and may not send. */
typedef struct reversal {
    void (*reverse)(ls_lp *lp, void *payload);
    void (*commit)(ls_lp *lp, void *payload); /* for an event that will not be undone */
} reversal;

typedef struct network {
    const ls_model *model;
    char *parameters; /* "name=value name=value", every parameter included */
    uint64_t
        source_hash; /* of the files that it was read from, if `parameters` does not cover them */
    uint32_t lp_count;
    lp_group *groups;
    size_t group_count;
    size_t statistic_count;
    merged_metric *merged_metrics;
    uint32_t merged_count;
    struct chosen_statistic *chosen; /* see collection_plan_make for these three */
    size_t chosen_count;
    collection_plan collecting;
    lp_link *links; /* sorted by sender, then receiver; no pair twice, and no loops */
    uint32_t link_count;
    uint32_t *first_link; /* per sender, and one more; NULL if there are no links */
    double any_lookahead; /* between LPs with no link of their own; infinite if they cannot send */
    double least_lookahead;    /* that any send to another LP must keep */
    double greatest_lookahead; /* of those that were declared one by one */
    double notice;             /* of a stop; infinite if the model may not stop */
    /* The model is a program of its own, which has put its LPs on its processes. Only sends between
     * those need keep the lookahead, and only under a conservative protocol. */
    bool is_hosted;
    const reversal *reversal; /* of all its LPs, or NULL */
    handler_names names;
    const char **warnings;
    size_t warning_count;
    arena memory;
} network;

/* Whether this release can run a model that was compiled for `api_version`. */
status model_check(const ls_model *model, uint32_t api_version, failure *failure);

/* `assignments` are the user's NAME=VALUE texts. It fails as soon as this process's share of the
 * LPs is sure not to fit in memory. On failure nothing is left to free. */
status network_build(network *network, const ls_model *model, const char *const *assignments,
                     size_t assignment_count, uint32_t processes, failure *failure);
void network_free(network *network);

/* The mean over the LPs, rounded up, given the grain of those that have none of their own. */
uint64_t network_mean_grain(const network *network, uint64_t usual_ns);

/* Whether any LP announces its changes. */
bool network_announces(const network *network);

const lp_group *network_group(const network *network, ls_lp_id lp);

enum {
    LONGEST_NAME = 240
};

typedef struct lp_name {
    char text[LONGEST_NAME + 16];
} lp_name;

lp_name network_lp_name(const network *network, ls_lp_id lp);
