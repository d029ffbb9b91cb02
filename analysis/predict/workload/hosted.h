/* Predicting for a hosted model, which places its own LPs and may send below its lookahead. */
#pragma once

#include "analysis/predict/workload/workload.h"
#include "core/mapping/mapping.h"

/* For a workload's own network. It gives the recorded placement on the recorded number of workers,
 * and blocks on any other. */
extern const mapper recorded_mapper;

/* What a conservative run with this mapping could have: the declared lookahead, unless an event
 * between two clusters is quicker. It is before any change. */
double hosted_lookahead(const workload *workload, const mapping *mapping);
