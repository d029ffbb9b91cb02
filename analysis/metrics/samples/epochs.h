/* The load in each stretch of a run: on its workers, and where other layouts would have put it. */
#pragma once

#include "analysis/metrics/analysis.h"

enum {
    EPOCHS = 64
};

typedef struct epoch_load {
    double seconds; /* of handlers on a CPU, from the samples */
    double events;
    double standard; /* those seconds, if each usual event had cost the mean of its handler */
    double measured; /* the whole work, in wall time */
} epoch_load;

typedef struct epochs {
    const run_config_record *config;
    uint32_t columns; /* the workers, and then the clusters of each simple layout */
    uint32_t current;
    uint32_t workers_in_use; /* the caller sets it */
    double length;           /* in seconds; it doubles as the run goes on */
    double steps[EPOCHS];
    epoch_load *loads; /* by epoch, then column */
    double events;
    double squares; /* of their costs */
    layout_figures crossing[SIMPLE_LAYOUTS];
} epochs;

/* `config` must stay where it is. False if out of memory. */
bool epochs_init(epochs *epochs, const run_config_record *config, arena *memory);

/* What is added after this belongs to one more step, which began at that time of the run. */
void epochs_begin_step(epochs *epochs, double elapsed);

void epochs_add_work(epochs *epochs, uint32_t worker, double seconds);
void epochs_add_sample(epochs *epochs, uint32_t worker, uint32_t lp, uint32_t sender,
                       epoch_load load);

/* It changes the epochs. */
load_shape epochs_conclude(epochs *epochs, const analysis *result);
