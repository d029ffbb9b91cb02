/* Waiting until a condition holds. One watcher at a time is woken, since what it does may make the
 * others' conditions false again. */
#pragma once

#include "core/engine/process/coroutine.h"

/* After an event: wakes the first watcher whose condition holds, unless one is being woken. */
void conditions_review(ls_lp *lp);

/* For the event that does. The watcher goes on if its condition still holds, and otherwise keeps
 * its place. */
void condition_confirm(coroutine *watcher);

void condition_withdraw(coroutine *watcher);
bool condition_holds(const coroutine *watcher);
