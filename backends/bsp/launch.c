#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backends/bsp/group.h"
#include "core/base/child.h"
#include "core/base/files.h"

enum {
    POLL_MS = 100
};

// clang-format off
static const char *const open_mpi_options[] = {
    "--quiet",                  /* a failed rank has said why; no banner on top of that */
    "--allow-run-as-root",      /* harmless for other users */
    "--oversubscribe",          /* more workers than cores is allowed */
    "--bind-to", "none",        /* or one or two ranks would be bound, whatever the mask */
    "--stdin", "none",
    "--mca", "plm", "isolated", /* this host only, even inside a Slurm job */
    "--mca", "ras", "^slurm",
    "--mca", "pml", "ob1",
    "--mca", "btl", "self,vader",
    "--mca", "btl_vader_single_copy_mechanism", "none", /* containers often forbid it */
    "--mca", "btl_vader_eager_limit", "32768",          /* most buffers go with no handshake */
    "--mca", "mpi_yield_when_idle", "0",                /* --wait decides that */
};
// clang-format on

/* Copies until the ranks have ended, or until `interrupt`, which may be NULL. True in that case. */
static bool copy_output(int from, const atomic_bool *interrupt, int *error)
{
    char bytes[16384];
    while (interrupt == NULL || !*interrupt) {
        if (poll(&(struct pollfd){from, POLLIN, 0}, 1, POLL_MS) <= 0)
            continue;
        ssize_t size = TEMP_FAILURE_RETRY(read(from, bytes, sizeof bytes));
        if (size <= 0)
            return false;
        if (fwrite(bytes, 1, (size_t)size, stdout) < (size_t)size || fflush(stdout) != 0)
            *error = errno;
    }
    return true;
}

/* The ranks' output passes through this process, because mpirun hides a failure to write it. */
static status supervise(char *const *command, const monitor *monitor, int *exit_status,
                        failure *failure)
{
    int output[2];
    if (pipe2(output, O_CLOEXEC) != 0)
        return give_up(failure, "cannot run mpirun: %s", strerror(errno));
    pid_t launcher = 0;
    int error = 0;
    status status = child_start_into(command, CHILD_OWN_GROUP, (int[]){output[1], STDERR_FILENO},
                                     &launcher, failure);
    close(output[1]);
    if (status == STATUS_OK && copy_output(output[0], &monitor->interrupt, &error)) {
        kill(launcher, LAUNCHER_INTERRUPT);
        copy_output(output[0], NULL, &error);
    }
    close(output[0]);
    if (status == STATUS_OK)
        *exit_status = child_wait(launcher);
    else
        failure_prefix(failure, "the bsp backend needs Open MPI (Debian: openmpi-bin)");
    return error == 0 ? status : give_up(failure, "cannot write the output: %s", strerror(error));
}

static status run_mpirun(char *const *command, uint32_t count, const char *scratch,
                         const monitor *monitor, int *exit_status, failure *failure)
{
    char ranks[16];
    snprintf(ranks, sizeof ranks, "%u", count);
    const char *own_options[] = {"--mca", "orte_tmpdir_base", scratch, "-n", ranks};
    size_t length = 0;
    while (command[length] != NULL)
        length++;
    const char **words =
        calloc(2 + COUNT_OF(open_mpi_options) + COUNT_OF(own_options) + length, sizeof *words);
    if (words == NULL)
        return out_of_memory(failure);
    words[0] = "mpirun";
    void *end = mempcpy(words + 1, open_mpi_options, sizeof open_mpi_options);
    end = mempcpy(end, own_options, sizeof own_options);
    memcpy(end, command, length * sizeof *command);

    status status = supervise((char *const *)words, monitor, exit_status, failure);
    free(words);
    return status;
}

status launch_ranks(char *const *command, uint32_t count, const monitor *monitor, int *exit_status,
                    failure *failure)
{
    /* A killed mpirun leaves files behind, so they go where they can be removed. */
    scratch_folder scratch;
    TRY(scratch_create(&scratch, failure));
    status status = run_mpirun(command, count, scratch.path, monitor, exit_status, failure);
    scratch_remove(&scratch);
    return status;
}
