#include "analysis/record/doorman.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "probes/enlist.h"
#include "probes/schema.h"

/* Anyone can connect to an abstract socket, so only our own user's processes are let in. */
static void admit(const doorman *doorman, int guest)
{
    struct ucred peer;
    if (getsockopt(guest, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 &&
        peer.uid == geteuid() && session_admit(doorman->session, peer.pid))
        send(guest, "", 1, MSG_NOSIGNAL);
}

static void *keep_door(void *argument)
{
    const doorman *doorman = argument;
    for (;;) {
        int guest = accept4(doorman->door, NULL, NULL, SOCK_CLOEXEC);
        if (guest < 0 && errno != ECONNABORTED && errno != EINTR)
            break;
        if (guest >= 0) {
            admit(doorman, guest);
            close(guest);
        }
    }
    shutdown(doorman->door, SHUT_RDWR); /* later guests are refused, not left waiting */
    return NULL;
}

/* With every signal blocked, so that they interrupt the main thread's wait instead. */
static int start_thread(doorman *doorman)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&doorman->thread, NULL, keep_door, doorman);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

status doorman_start(doorman *doorman, const session *session, failure *failure)
{
    struct sockaddr_un address;
    socklen_t length = enlist_address(session->name, &address);
    doorman->session = session;
    doorman->door = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool open =
        doorman->door >= 0 && bind(doorman->door, (struct sockaddr *)&address, length) == 0 &&
        listen(doorman->door, SOMAXCONN) == 0 && setenv(RECORDER_VARIABLE, session->name, 1) == 0;
    int error = open ? start_thread(doorman) : errno;
    if (error == 0)
        return STATUS_OK;
    if (doorman->door >= 0)
        close(doorman->door);
    return give_up(failure, "cannot listen for the processes to record: %s", strerror(error));
}

void doorman_stop(doorman *doorman)
{
    shutdown(doorman->door, SHUT_RDWR);
    pthread_join(doorman->thread, NULL);
    close(doorman->door);
}
