/* The recorder's side of probes/enlist.h: a thread that admits to the session whoever asks. */
#pragma once

#include <pthread.h>

#include "analysis/record/session.h"

typedef struct doorman {
    const session *session;
    int door;
    pthread_t thread;
} doorman;

/* Sets the variable that tells programs where to ask. The session is the doorman's until it stops,
 * since liblttng-ctl is not thread-safe. After a failure there is nothing to stop. */
status doorman_start(doorman *doorman, const session *session, failure *failure);
void doorman_stop(doorman *doorman);
