/* From the command line to a run that is ready. */
#pragma once

#include "analysis/cli/arguments.h"
#include "analysis/sweep/launch/invocation.h"
#include "core/models/model_source.h"

typedef struct prepared {
    model_source source;
    run run; /* with --replications, the first of them */
} prepared;

/* `prepared` must be freed even after a failure. */
status prepare_from(const arguments *arguments, prepared *prepared, failure *failure);
void prepared_free(prepared *prepared);

/* `lockstep run` with the user's model and options, and the calibration unless it is 0. It must be
 * freed either way. */
status invocation_make(invocation *invocation, const arguments *arguments, uint64_t calibration,
                       failure *failure);

/* Prints what the model's build warned of. */
void warn_of_model(const run *run);

/* Of a protocol's options that were given, and that the settings' protocol does not take. */
void warn_of_idle_options(const settings *settings);
