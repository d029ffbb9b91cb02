/* Statistics that the user names, and what a run must collect for them and for the groups. */
#pragma once

#include "core/engine/model/lp_directory.h"
#include "core/engine/settings.h"
#include "core/engine/statistics/groups.h"

#define CHOSEN_LP_PREFIX "lp:"

typedef enum figure_kind {
    FIGURE_MEAN,
    FIGURE_COUNT,
    FIGURE_SUM,
    FIGURE_MIN,
    FIGURE_MAX,
    FIGURE_STDDEV,
    FIGURE_QUANTILE
} figure_kind;

typedef struct chosen_statistic {
    const char *name; /* as it was given */
    bool is_group;
    bool is_level;
    size_t index;     /* among the merged metrics, or among the statistics of all LPs */
    ls_lp_id lp;      /* unless it is a group */
    uint32_t subject; /* in a collector */
    figure_kind figure;
    double share; /* of a quantile */
} chosen_statistic;

/* Both choose the mean. The second is false if there is no such group. */
status statistic_find_of_lp(const lp_directory *directory, const char *key,
                            chosen_statistic *chosen, failure *failure);
bool statistic_find_of_group(const network *network, const char *key, chosen_statistic *chosen);

/* `name` is "<owner>.<metric>", perhaps with ":<figure>". The owner is a group, or else an LP;
 * after "lp:" it is an LP. */
status statistic_choose(const network *network, const char *name, chosen_statistic *chosen,
                        failure *failure);

/* Sets the network's `chosen` and `collecting`. `settings` has no defaults left. */
status collection_plan_make(network *network, const settings *settings, failure *failure);

/* The subject of an LP's statistic, or NO_SUBJECT if nobody has chosen it. */
uint32_t chosen_subject(const network *network, size_t statistic);

#define NO_SUBJECT UINT32_MAX

struct outcome;

/* NaN if it has no observation. */
double chosen_value(const chosen_statistic *chosen, const struct outcome *outcome,
                    const group_total *groups);
