/* Seeded random models with awkward numbers: decimal lookaheads whose sums round, declared links
 * beside ls_link_all, and every pattern of delays.h, from times at which a lookahead is a few
 * roundings long or none. They use timers, memory, statistics and the log, and die out by
 * themselves.
 *
 * `shape` picks the model. With `processes=1` every second LP is one. With `fails=1` some events
 * fail; with 0 those go on, and all else is the same. */
#pragma once

#include <lockstep/model.h>

enum {
    AWKWARD_MOST_LPS = 150,
    AWKWARD_EVENTS = 1500 /* about; an LP sends nothing more once it has had its share */
};

extern const ls_model awkward_model;

/* If set, it is told of each event: its number at its LP, and a hash of the LP's history so far. */
extern void (*awkward_witness)(ls_lp *lp, uint32_t number, uint64_t history);
