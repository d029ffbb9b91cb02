/* LTTng's calls have no deadline, so one to a daemon that is stuck would never return. A watchdog
 * kills such a daemon, which makes the call fail. It spares one that this process did not start. */
#pragma once

#include <stdbool.h>
#include <time.h>

#include "analysis/record/daemon.h"

enum {
    WATCHDOG_SECONDS = 60
};

typedef struct watchdog {
    bool is_set;
    timer_t timer;
} watchdog;

watchdog watchdog_start(const session_daemon *daemon);

/* Returns whether it has killed the daemon. */
bool watchdog_stop(const watchdog *watchdog);
