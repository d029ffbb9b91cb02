/* The engine's side of an adaptive mapping: it gives the adapter its readings, pauses the run when
 * asked to, and accounts for the moves. All but the first two do nothing in a run that has none. */
#pragma once

#include "core/engine/outcome.h"
#include "core/mapping/mapping.h"

struct simulation;
typedef struct migrator migrator;

/* Whether the run should stop before `next`, for migrator_act. Only the thread that makes that step
 * calls it, while no cluster is running. */
bool migrator_review(const struct simulation *simulation, const step *next);

/* Moves LPs if the adapter still wants to, and readies the simulation for its backend to go on. The
 * first thread calls it, while the others wait. */
void migrator_act(struct simulation *simulation);

/* False if out of memory; it must be closed all the same. */
bool migrator_open(struct simulation *simulation);
void migrator_close(migrator *migrator);

void migrator_begin(struct simulation *simulation);
adaptation migrator_conclude(const struct simulation *simulation);

/* The latest mapping that had several clusters, or else the present one. */
const mapping *migrator_last_spread(const struct simulation *simulation);
