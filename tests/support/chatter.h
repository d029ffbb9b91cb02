#pragma once

#include <lockstep/model.h>

/* Clients and servers in a ring, as processes, and watchdogs as handlers. They use guards,
 * timeouts, timers that are cancelled or not, ties and the log. */
extern const ls_model chatter_model;
