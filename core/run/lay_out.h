/* From workers to clusters, threads and CPUs. */
#pragma once

#include "core/run/backend.h"

/* Maps the built model, and completes a layout that has its workers and CPUs. `mapping` must be
 * freed either way. */
status lay_out(const settings *settings, const network *network, mapping *mapping, layout *layout,
               failure *failure);

/* Whether LPs could move during such a run. */
bool layout_can_adapt(const settings *settings);

/* The one that was chosen, or `auto` if that adapts and the run cannot. */
const mapper *mapper_in_force(const settings *settings);
