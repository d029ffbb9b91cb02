/* What the rules for findings share. */
#pragma once

#include <string.h>

#include "analysis/metrics/analysis.h"
#include "core/base/text/words.h"

/* The least share of the wall time that is worth a finding. */
#define NOTABLE 0.10
#define SHORTEST_NOTABLE 1e-3

/* Wall time that the workers lose on average. */
typedef struct losses {
    load_shape shape;
    double serialization; /* the excess of each step's busiest worker, beyond the shape's */
    double barrier;       /* the waiting that uneven work does not explain */
    double crowding;      /* waiting for a CPU */
    double quiet_wall;    /* what the run would have taken without that */
    bool is_parallel;     /* it has several workers, each with a CPU */
} losses;

static inline bool is_share_of(double time, double cost, double share)
{
    return cost >= share * time && cost >= SHORTEST_NOTABLE;
}

static inline bool is_notable(const analysis *analysis, double cost, double share)
{
    return is_share_of(analysis->wall, cost, share);
}

static inline double per_worker(const analysis *analysis, cost cost)
{
    return analysis->costs[cost] / analysis->config.workers;
}

/* Whether a quota allows less processor time than the workers could use. */
static inline bool is_throttled(const analysis *analysis)
{
    return analysis->cpu_quota > 0 &&
           analysis->cpu_quota * fmax(1, analysis->hosts) < usable_workers(&analysis->config);
}

static inline words share_of_wall(const analysis *analysis, double seconds)
{
    return words_percent(seconds / analysis->wall);
}

static inline bool is_named(const char *setting, const char *name)
{
    return strcmp(setting, name) == 0;
}

/* Whether the mapping keeps cycles of short links together. */
static inline bool minds_lookahead(const analysis *analysis)
{
    return is_named(analysis->config.mapping, "auto") ||
           is_named(analysis->config.mapping, "adaptive");
}

/* Only a hosted model can, and only under an optimistic protocol. */
static inline bool sends_below_lookahead(const analysis *analysis)
{
    const lookahead_figures *figures = &analysis->lookahead;
    return analysis->detail.is_hosted && figures->kind_count > 0 &&
           is_below_lookahead(figures->kinds[0].least_delay, analysis->detail.any_lookahead);
}

/* NULL if there is none. */
finding *finding_with(analysis *analysis, const char *code);

__attribute__((format(printf, 4, 5))) finding *add_finding(analysis *analysis, const char *code,
                                                           double cost, const char *format, ...);

/* Adds a sentence to the advice, if it applies. None may name an option that is in use. */
__attribute__((format(printf, 3, 4))) void advise(finding *finding, bool applies,
                                                  const char *format, ...);

/* Advice that several rules give. */
void advise_remapping(finding *finding, const analysis *analysis);
void advise_optimism(finding *finding, const analysis *analysis);
void advise_on_handler(finding *finding, const analysis *analysis, const handler_cost *handler);
