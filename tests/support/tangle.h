#pragma once

#include <lockstep/model.h>

/* A random network, chosen by the parameter `shape`, that is made to catch protocols out: ties,
 * zero-delay cycles, delays that round away, LPs with no inputs, and payloads of many sizes.
 * Every LP's statistics depend on the order and the bytes of all that it has received.
 *
 * With `hoards=1` the LPs also keep a list in memory of their own, set and cancel timers, and log.
 * With `naps=1` some handlers sleep, so that other workers get ahead. With `breaks=1` some
 * fail, and leave their LP in a state that would abort the next. */
extern const ls_model tangle_model;
