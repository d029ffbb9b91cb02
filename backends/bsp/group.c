#include "backends/bsp/group.h"

#include <limits.h>
#include <mpi.h>
#include <stdlib.h>

/* Asks the environment, because starting MPI to find out takes a third of a second. */
static bool is_member(void)
{
    return getenv("OMPI_COMM_WORLD_SIZE") != NULL || getenv("PMIX_RANK") != NULL ||
           getenv("PMI_RANK") != NULL;
}

/* A launcher may have bound each rank to its own core, so a host's CPUs are its ranks' union. */
static void count_cpus(layout *layout)
{
    MPI_Comm host = MPI_COMM_NULL;
    int rank_on_host = 0;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_rank(host, &rank_on_host);
    MPI_Allreduce(MPI_IN_PLACE, &layout->cpu_set, sizeof(cpu_set_t), MPI_BYTE, MPI_BOR, host);
    MPI_Comm_free(&host);
    layout->cpus = rank_on_host == 0 ? (uint32_t)CPU_COUNT(&layout->cpu_set) : 0;
    MPI_Allreduce(MPI_IN_PLACE, &layout->cpus, 1, MPI_UINT32_T, MPI_SUM, MPI_COMM_WORLD);
}

static void leave(void)
{
    int started = 0;
    int finished = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    if (started && !finished)
        MPI_Finalize();
}

/* A process that exits with an error may be alone in that, and must not wait for the others. */
static void leave_on_exit(int exit_status, void *unused)
{
    (void)unused;
    if (exit_status == 0)
        leave();
}

static status join(layout *layout, failure *failure)
{
    int started = 0;
    MPI_Initialized(&started);
    if (!started && MPI_Init(NULL, NULL) != MPI_SUCCESS)
        return give_up(failure, "MPI did not start");
    if (!started)
        on_exit(leave_on_exit, NULL);
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    layout->process = (uint32_t)rank;
    layout->processes = (uint32_t)size;
    count_cpus(layout);
    return STATUS_OK;
}

static void share(void *data, size_t size)
{
    MPI_Bcast(data, (int)size, MPI_BYTE, 0, MPI_COMM_WORLD);
}

static status agree(status mine, failure *failure)
{
    int first_failed = INT_MAX;
    if (mine != STATUS_OK)
        MPI_Comm_rank(MPI_COMM_WORLD, &first_failed);
    MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first_failed == INT_MAX)
        return STATUS_OK;
    MPI_Bcast(failure, sizeof *failure, MPI_BYTE, first_failed, MPI_COMM_WORLD);
    return failure->status;
}

static void reduce(uint64_t *value, MPI_Op operation)
{
    MPI_Allreduce(MPI_IN_PLACE, value, 1, MPI_UINT64_T, operation, MPI_COMM_WORLD);
}

/* For data of which each field is zero in all processes but one, so that OR moves it unchanged. */
static void overlay(void *data, size_t size)
{
    const size_t piece = (size_t)1 << 20;
    for (size_t done = 0; done < size; done += piece)
        MPI_Allreduce(MPI_IN_PLACE, (char *)data + done,
                      (int)(size - done < piece ? size - done : piece), MPI_BYTE, MPI_BOR,
                      MPI_COMM_WORLD);
}

static void combine(outcome *outcome)
{
    reduce(&outcome->events, MPI_SUM);
    reduce(&outcome->digest, MPI_SUM);
    reduce(&outcome->peak_rss_bytes, MPI_SUM);
    reduce(&outcome->wall_ns, MPI_MAX);
    reduce(&outcome->setup_ns, MPI_MAX);
    overlay(outcome->statistics, outcome->statistic_count * sizeof *outcome->statistics);
    overlay(outcome->link_watches, outcome->link_watch_count * sizeof *outcome->link_watches);
}

static void out_of_memory_for_log(void)
{
    MPI_Comm_call_errhandler(MPI_COMM_WORLD, MPI_ERR_NO_MEM);
}

static void receive_log(model_log *log, int rank)
{
    MPI_Status envelope;
    int words = 0;
    MPI_Probe(rank, 0, MPI_COMM_WORLD, &envelope);
    MPI_Get_count(&envelope, MPI_UINT64_T, &words);
    size_t size = (size_t)words * sizeof(uint64_t);
    char *bytes = malloc(size + 1);
    if (bytes == NULL)
        out_of_memory_for_log();
    MPI_Recv(bytes, words, MPI_UINT64_T, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (log != NULL && !log_unpack(log, bytes, size))
        out_of_memory_for_log();
    free(bytes);
}

/* The messages fall between two supersteps' own, since each rank's arrive in order. */
static void gather_log(model_log *log)
{
    int rank = 0;
    int ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int from = 1; rank == 0 && from < ranks; from++)
        receive_log(log, from);
    if (rank == 0)
        return;
    size_t size = 0;
    char *bytes = log != NULL ? log_pack(log, &size) : NULL;
    if ((log != NULL && bytes == NULL) || size / sizeof(uint64_t) > INT_MAX)
        out_of_memory_for_log();
    MPI_Send(bytes, (int)(size / sizeof(uint64_t)), MPI_UINT64_T, 0, 0, MPI_COMM_WORLD);
    free(bytes);
}

const process_group mpi_group = {
    .is_member = is_member,
    .launch = launch_ranks,
    .join = join,
    .share = share,
    .agree = agree,
    .combine = combine,
    .gather_log = gather_log,
    .leave = leave,
};
