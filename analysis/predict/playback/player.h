/* A run of the stand-in, whose clusters take their turns one at a time, and what those cost. */
#pragma once

#include "analysis/predict/bill.h"
#include "analysis/predict/playback/stand_in.h"
#include "core/engine/simulation.h"

typedef struct player {
    played_clock clock; /* first, so that reading it finds the rest */
    stand_in *stand_in;
    simulation *simulation;
    bill bill;
    step step;     /* the latest */
    double effort; /* that the playback has taken, in about the time of a turn */
    double most_effort;
} player;

/* What all turns so far add up to. */
typedef struct spending {
    double seconds;  /* in handlers and on the history */
    double messages; /* from other workers, the protocol's own included */
} spending;

spending player_spent(const player *player);

bool player_goes_on(const player *player);

/* Takes the steps of an asynchronous run, and bills them. False if out of memory. */
bool play_asynchronously(player *player);
