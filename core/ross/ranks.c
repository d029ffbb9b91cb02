/* The ranks of a ROSS model, and how they end. */
#include <ross.h>

#include "core/ross/fatal.h"

static bool is_lent; /* the communicator, by the model */

static bool is_in_mpi(void)
{
    int started = 0;
    int finished = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    return started && !finished;
}

void tw_comm_set(MPI_Comm communicator)
{
    MPI_COMM_ROSS = communicator;
    is_lent = true;
}

/* Models call it for every event. */
unsigned int tw_nnodes(void)
{
    static int count;
    if (count == 0 && g_tw_pe != NULL)
        MPI_Comm_size(MPI_COMM_ROSS, &count);
    return count > 0 ? (unsigned int)count : 1;
}

void tw_net_barrier(void)
{
    MPI_Barrier(MPI_COMM_ROSS);
}

void tw_net_abort(void)
{
    fflush(NULL);
    if (is_in_mpi() && (tw_nnodes() > 1 || is_lent))
        MPI_Abort(MPI_COMM_ROSS, STATUS_FAILED);
    if (is_in_mpi())
        MPI_Finalize();
    exit(STATUS_FAILED);
}

void leave_ranks(void)
{
    if (!is_lent && is_in_mpi())
        MPI_Finalize();
}

static void say(const char *message)
{
    fflush(stdout);
    fprintf(stderr, "lockstep: %s\n", message);
}

void fatal(const char *format, ...)
{
    failure failure;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&failure, STATUS_FAILED, format, arguments);
    va_end(arguments);
    if (tw_nnodes() > 1)
        failure_prefix(&failure, "rank %lu", g_tw_mynode);
    say(failure.message);
    tw_net_abort();
}

/* Ranks outside a lent communicator know nothing of this, and might wait for ever. */
void fatal_everywhere(const failure *failure)
{
    if (tw_ismaster())
        say(failure->message);
    tw_net_barrier();
    if (is_lent)
        MPI_Abort(MPI_COMM_ROSS, (int)failure->status);
    leave_ranks();
    exit((int)failure->status);
}

void *needed(void *memory)
{
    if (memory == NULL)
        fatal("out of memory");
    return memory;
}
