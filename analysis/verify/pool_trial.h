/* Puts a pool through made-up traffic, and checks what it gives out. */
#pragma once

#include "core/engine/settings.h"

/* Fails with a message that says what the pool did wrong. A faulty pool may also crash or hang the
 * process. `blocks` gets the number that were checked. Call it once. */
status pool_trial_run(const settings *settings, uint64_t *blocks, failure *failure);
