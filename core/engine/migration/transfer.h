/* Moving LPs to other clusters between two steps. Their states, memory and stacks stay where they
 * are; their records and pending events go to clusters that are made anew.
 *
 * It is safe at any step, even one at which some clusters are far ahead. That an LP has had all its
 * events up to its own time is a fact of the model, whichever mapping was used to learn it. */
#pragma once

#include "core/engine/simulation.h"

/* Sets the simulation's `opening`, and counts what moved in `record`. `next` must last as long as
 * it is the simulation's. False, with nothing changed, if memory is too short to begin. */
bool transfer_lps(simulation *simulation, const mapping *next, migration_record *record);
