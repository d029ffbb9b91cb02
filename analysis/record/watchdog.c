#include "analysis/record/watchdog.h"

#include <signal.h>

/* Its group has its consumer daemon too. */
static void kill_daemon(union sigval leader)
{
    kill(-leader.sival_int, SIGKILL);
}

watchdog watchdog_start(const session_daemon *daemon)
{
    struct sigevent expiry = {.sigev_notify = SIGEV_THREAD,
                              .sigev_notify_function = kill_daemon,
                              .sigev_value.sival_int = daemon->child};
    watchdog watchdog = {0};
    watchdog.is_set =
        daemon->child > 0 && timer_create(CLOCK_MONOTONIC, &expiry, &watchdog.timer) == 0;
    if (watchdog.is_set)
        timer_settime(watchdog.timer, 0, &(struct itimerspec){.it_value.tv_sec = WATCHDOG_SECONDS},
                      NULL);
    return watchdog;
}

bool watchdog_stop(const watchdog *watchdog)
{
    if (!watchdog->is_set)
        return false;
    struct itimerspec left = {0};
    timer_gettime(watchdog->timer, &left);
    timer_delete(watchdog->timer);
    return left.it_value.tv_sec == 0 && left.it_value.tv_nsec == 0;
}
