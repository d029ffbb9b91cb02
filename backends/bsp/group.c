#include "backends/bsp/group.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "backends/bsp/launcher.h"
#include "backends/bsp/tether.h"
#include "core/base/system/machine.h"

MPI_Comm mpi_ranks = MPI_COMM_NULL;

static const char *const rank_variables[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", NULL};
static const char *const size_variables[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", NULL};

/* Asks the environment, because starting MPI to find out takes a third of a second. */
static const char *first_set(const char *const *variables)
{
    const char *text = NULL;
    for (; text == NULL && *variables != NULL; variables++)
        text = getenv(*variables);
    return text;
}

/* 0 if the launcher does not say. */
static uint32_t first_number(const char *const *variables)
{
    const char *text = first_set(variables);
    return text != NULL ? (uint32_t)strtoul(text, NULL, 10) : 0;
}

/* Slurm lists the hosts' counts, the largest first as a rule. */
static uint32_t given_ranks_on_host(void)
{
    uint32_t count = first_number((const char *const[]){
        "OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_STEP_TASKS_PER_NODE", NULL});
    return count > 0 ? count : machine_cpu_count();
}

static bool is_member(void)
{
    return mpi_ranks != MPI_COMM_NULL || first_set(rank_variables) != NULL;
}

static void adopt(const void *communicator)
{
    MPI_Comm_dup(*(const MPI_Comm *)communicator, &mpi_ranks);
    MPI_Comm_set_errhandler(mpi_ranks, MPI_ERRORS_ARE_FATAL);
}

static uint32_t given_rank(void)
{
    return first_number(rank_variables);
}

void abort_ranks(const char *cause)
{
    fprintf(stderr, "lockstep: rank %u: %s\n", given_rank(), cause);
    tether_say(STATUS_FAILED);
    MPI_Abort(mpi_ranks, STATUS_FAILED);
    abort();
}

/* A launcher may have bound each rank to its own core, so a host's CPUs are its ranks' union. */
static void count_cpus(layout *layout)
{
    MPI_Comm host = MPI_COMM_NULL;
    int rank_on_host = 0;
    MPI_Comm_split_type(mpi_ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_rank(host, &rank_on_host);
    MPI_Allreduce(MPI_IN_PLACE, &layout->cpu_set, sizeof(cpu_set_t), MPI_BYTE, MPI_BOR, host);
    MPI_Comm_free(&host);
    layout->cpus = rank_on_host == 0 ? (uint32_t)CPU_COUNT(&layout->cpu_set) : 0;
    MPI_Allreduce(MPI_IN_PLACE, &layout->cpus, 1, MPI_UINT32_T, MPI_SUM, mpi_ranks);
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

static atomic_bool is_in_run;

static void engage(bool is_engaged)
{
    is_in_run = is_engaged;
}

/* A process that exits with an error, or from within a model, may be alone in that, and must not
 * wait for the others. */
static void leave_on_exit(int exit_status, void *unused)
{
    (void)unused;
    if (exit_status == 0 && !is_in_run)
        leave();
}

static status start_mpi(failure *failure)
{
    int size = 0;
    tether_say(TETHER_JOINING);
    if (MPI_Init(NULL, NULL) != MPI_SUCCESS)
        return give_up(failure, "MPI did not start");
    tether_say(TETHER_JOINED);
    on_exit(leave_on_exit, NULL);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (size == 1 && first_number(size_variables) > 1)
        return reject(failure,
                      "the ranks did not find each other, as when the launcher is another MPI's; "
                      "start them with %s",
                      launcher_in_use().program);
    return STATUS_OK;
}

static status join(layout *layout, failure *failure)
{
    int started = 0;
    MPI_Initialized(&started);
    if (!started)
        TRY(start_mpi(failure));
    if (mpi_ranks == MPI_COMM_NULL)
        adopt(&(MPI_Comm){MPI_COMM_WORLD});
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(mpi_ranks, &rank);
    MPI_Comm_size(mpi_ranks, &size);
    layout->process = (uint32_t)rank;
    layout->processes = (uint32_t)size;
    count_cpus(layout);
    return STATUS_OK;
}

static void share(void *data, size_t size)
{
    MPI_Bcast(data, (int)size, MPI_BYTE, 0, mpi_ranks);
}

static bool is_common(uint64_t value)
{
    uint64_t bits[] = {value, ~value};
    MPI_Allreduce(MPI_IN_PLACE, bits, 2, MPI_UINT64_T, MPI_BOR, mpi_ranks);
    return (bits[0] & bits[1]) == 0;
}

static double greatest(double value)
{
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, mpi_ranks);
    return value;
}

/* Whether no process that failed did so at an earlier key. Every process calls it. */
static bool failed_first(bool failed, const event_key *key)
{
    double time = failed ? key->time : INFINITY;
    MPI_Allreduce(MPI_IN_PLACE, &time, 1, MPI_DOUBLE, MPI_MIN, mpi_ranks);
    failed &= key->time == time;
    const uint64_t fields[] = {key->depth, key->sender, key->serial};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        int64_t least = failed ? (int64_t)fields[i] : INT64_MAX;
        MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_INT64_T, MPI_MIN, mpi_ranks);
        failed &= least == (int64_t)fields[i];
    }
    return failed;
}

static status agree(status mine, const event_key *at, failure *failure)
{
    int any_failed = mine != STATUS_OK;
    MPI_Allreduce(MPI_IN_PLACE, &any_failed, 1, MPI_INT, MPI_MAX, mpi_ranks);
    if (!any_failed)
        return STATUS_OK;
    int first_failed = INT_MAX;
    if (failed_first(mine != STATUS_OK, at != NULL ? at : &KEY_BEFORE_ALL))
        MPI_Comm_rank(mpi_ranks, &first_failed);
    MPI_Allreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, mpi_ranks);
    MPI_Bcast(failure, sizeof *failure, MPI_BYTE, first_failed, mpi_ranks);
    return failure->status;
}

static void reduce(uint64_t *value, MPI_Op operation)
{
    MPI_Allreduce(MPI_IN_PLACE, value, 1, MPI_UINT64_T, operation, mpi_ranks);
}

/* For data of which each field is zero in all processes but one, so that OR moves it unchanged. */
static void overlay(void *data, size_t size)
{
    const size_t piece = (size_t)1 << 20;
    for (size_t done = 0; done < size; done += piece)
        MPI_Allreduce(MPI_IN_PLACE, (char *)data + done,
                      (int)(size - done < piece ? size - done : piece), MPI_BYTE, MPI_BOR,
                      mpi_ranks);
}

static bool is_first(void)
{
    int rank = 0;
    MPI_Comm_rank(mpi_ranks, &rank);
    return rank == 0;
}

/* False if out of memory. */
typedef bool taker(void *subject, const char *bytes, size_t size);

static bool receive(int rank, taker *take, void *subject)
{
    MPI_Status envelope;
    int words = 0;
    MPI_Probe(rank, 0, mpi_ranks, &envelope);
    MPI_Get_count(&envelope, MPI_UINT64_T, &words);
    size_t size = (size_t)words * sizeof(uint64_t);
    char *bytes = malloc(size + 1);
    if (bytes == NULL)
        return false;
    MPI_Recv(bytes, words, MPI_UINT64_T, rank, 0, mpi_ranks, MPI_STATUS_IGNORE);
    bool is_taken = take(subject, bytes, size);
    free(bytes);
    return is_taken;
}

/* Has the first rank take the bytes of each other one, which are whole words. The messages fall
 * between two supersteps' own, since each rank's arrive in order. False if out of memory. */
static bool gather(const void *bytes, size_t size, taker *take, void *subject)
{
    if (!is_first())
        return size / sizeof(uint64_t) <= INT_MAX &&
               MPI_Send(bytes, (int)(size / sizeof(uint64_t)), MPI_UINT64_T, 0, 0, mpi_ranks) ==
                   MPI_SUCCESS;
    int ranks = 0;
    bool is_whole = true;
    MPI_Comm_size(mpi_ranks, &ranks);
    for (int from = 1; is_whole && from < ranks; from++)
        is_whole = receive(from, take, subject);
    return is_whole;
}

static bool take_collector(void *collector, const char *bytes, size_t size)
{
    return collector_unpack(collector, bytes, size);
}

static void gather_collectors(outcome *outcome)
{
    size_t size = 0;
    char *bytes = is_first() ? NULL : collector_pack(&outcome->collector, &size);
    if ((!is_first() && bytes == NULL) ||
        !gather(bytes, size, take_collector, &outcome->collector) ||
        !collector_conclude(&outcome->collector, outcome->time))
        abort_ranks("out of memory for the quantiles and series");
    free(bytes);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature */
static void merge_waiters(void *other, void *into, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int i = 0; i < *count; i++)
        waiters_merge((waiters *)into + i, (const waiters *)other + i);
}

static void combine_waiters(waiters *own)
{
    MPI_Datatype type = MPI_DATATYPE_NULL;
    MPI_Op merge = MPI_OP_NULL;
    MPI_Type_contiguous(sizeof *own, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    MPI_Op_create(merge_waiters, true, &merge);
    MPI_Allreduce(MPI_IN_PLACE, own, 1, type, merge, mpi_ranks);
    MPI_Op_free(&merge);
    MPI_Type_free(&type);
}

static void combine(outcome *outcome)
{
    reduce(&outcome->events, MPI_SUM);
    reduce(&outcome->digest, MPI_SUM);
    reduce(&outcome->peak_rss_bytes, MPI_SUM);
    reduce(&outcome->gauged_events, MPI_SUM);
    reduce(&outcome->gauged_ns, MPI_SUM);
    for (protocol_count count = 0; count < PROTOCOL_COUNTS; count++)
        reduce(&outcome->protocol_counts[count], MPI_SUM);
    reduce(&outcome->wall_ns, MPI_MAX);
    reduce(&outcome->setup_ns, MPI_MAX);
    overlay(outcome->statistics, outcome->statistic_count * sizeof *outcome->statistics);
    overlay(outcome->link_watches, outcome->link_watch_count * sizeof *outcome->link_watches);
    combine_waiters(&outcome->waiters);
    if (outcome->collector.plan.subjects > 0)
        gather_collectors(outcome);
}

static bool take_log(void *log, const char *bytes, size_t size)
{
    return log == NULL || log_unpack(log, bytes, size);
}

static void gather_log(model_log *log, moment gst)
{
    size_t size = 0;
    bool is_sent = log != NULL && !is_first();
    char *bytes = is_sent ? log_pack(log, gst, &size) : NULL;
    if ((is_sent && bytes == NULL) || !gather(bytes, size, take_log, log))
        abort_ranks("out of memory for the log");
    free(bytes);
}

const process_group mpi_group = {
    .is_member = is_member,
    .adopt = adopt,
    .given_rank = given_rank,
    .given_ranks_on_host = given_ranks_on_host,
    .launch = launch_ranks,
    .join = join,
    .share = share,
    .is_common = is_common,
    .greatest = greatest,
    .agree = agree,
    .combine = combine,
    .gather_log = gather_log,
    .engage = engage,
    .leave = leave,
};
