/* How a process gets into a recording made by `lockstep record`, which traces no process that has
 * not asked. MPI ranks ask like any other, so it does not matter who started them. */
#pragma once

#include <sys/socket.h>
#include <sys/un.h>

/* Returns once the recorder has admitted this process, or at once if there is no recorder.
 * The result is NULL, or says why the process is not being recorded although it should be. */
const char *enlist_with_recorder(void);

/* The address of the recorder called `name`. It is abstract, so it leaves no file behind. */
socklen_t enlist_address(const char *name, struct sockaddr_un *address);
