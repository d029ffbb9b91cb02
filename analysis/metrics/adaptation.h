/* What an adaptive mapping did, as its trace tells it, and the words for that. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "probes/schema/records.h"
#include "probes/schema/schema.h"

enum {
    LISTED_MIGRATIONS = 500
};

typedef struct listed_migration {
    double at; /* seconds into the run */
    migration_record record;
} listed_migration;

typedef struct adaptation_figures {
    bool is_adaptive; /* if not, only `mean_workers` and `shared_steps` are set */
    uint64_t migrations;
    uint64_t moved_lps;
    double mean_workers;
    uint64_t shared_steps; /* that were taken by more than one cluster, or under a fixed mapping */
    obstacle obstacle;
    size_t listed_count;
    listed_migration *listed; /* the start, and the first migrations */
} adaptation_figures;

extern const char *const move_reason_names[MOVE_REASON_COUNT];
extern const char *const obstacle_names[OBSTACLE_COUNT];

/* There was none, if workers were parked only for trials. */
obstacle adaptation_obstacle(double mean_workers, uint32_t workers, obstacle latest);

typedef struct adaptation_words {
    char text[192];
} adaptation_words;

/* "used 1 of 2 workers, because ..." */
adaptation_words adaptation_tell(double mean_workers, uint32_t workers, obstacle obstacle);
