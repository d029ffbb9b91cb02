#include "analysis/cli/process/crash.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <ucontext.h>
#include <unistd.h>

#include "backends/bsp/tether.h"
#include "core/base/text/number.h"
#include "core/base/text/text.h"
#include "core/engine/simulation.h"

enum {
    SPARE_STACK_BYTES = 128 << 10,
    LOG_PATIENCE_S = 2
};

static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};

/* A handler can reach nothing but globals. */
static _Thread_local const worker *own_worker;
static _Thread_local const char *model_being_built;
static _Thread_local void *spare_stack;
static bool is_caught;            /* set before there are threads */
static const char *pool_on_trial; /* likewise */
static failure last_words;
static int fatal_signal; /* 0 after a call of exit */

/* A stack overflow leaves the handler no room on the thread's own. */
static void keep_spare_stack(bool is_wanted)
{
    if (is_wanted == (spare_stack != NULL))
        return;
    void *made = is_wanted ? mmap(NULL, SPARE_STACK_BYTES, PROT_READ | PROT_WRITE,
                                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0)
                           : NULL;
    if (made == MAP_FAILED)
        return;
    sigaltstack(&(stack_t){made, is_wanted ? 0 : SS_DISABLE, SPARE_STACK_BYTES}, NULL);
    if (spare_stack != NULL)
        munmap(spare_stack, SPARE_STACK_BYTES);
    spare_stack = made;
}

void crash_note_worker(const worker *worker)
{
    own_worker = worker;
    keep_spare_stack(is_caught && worker != NULL);
}

void crash_note_building(const char *model)
{
    model_being_built = model;
    keep_spare_stack(is_caught && model != NULL);
}

static void say_and_die(int unused);

void crash_note_pool_trial(const char *pool, unsigned patience_s)
{
    pool_on_trial = pool;
    failure_set(&last_words, STATUS_FAILED, "pool '%.300s' is faulty. It hangs, or is very slow",
                pool != NULL ? pool : "");
    signal(SIGALRM, say_and_die);
    alarm(patience_s);
}

static const cluster *running_cluster(void)
{
    const cluster *cluster = own_worker != NULL ? own_worker->cluster : NULL;
    return cluster != NULL && cluster->running.handle.record != NULL ? cluster : NULL;
}

/* The engine does not mark where a callback ends, so the fault may lie just after it. */
static void describe(const char *what)
{
    const cluster *cluster = running_cluster();
    char process[2 * sizeof(process_name)] = "";
    if (cluster != NULL && cluster->coroutine != NULL && !cluster->coroutine->is_alone)
        snprintf(process, sizeof process, " in process '%s'",
                 coroutine_name(cluster->coroutine).text);
    if (tether_last_word() == TETHER_JOINING)
        failure_set(&last_words, STATUS_FAILED, "MPI %s while it was starting", what);
    else if (pool_on_trial != NULL)
        failure_set(&last_words, STATUS_FAILED,
                    "pool '%.300s' is faulty. It %s. To find the line, run `lockstep verify "
                    "--pool` under gdb",
                    pool_on_trial, what);
    else if (model_being_built != NULL)
        failure_set(&last_words, STATUS_FAILED, "model %.300s %s while it was being built",
                    model_being_built, what);
    else if (cluster != NULL)
        failure_set(
            &last_words, STATUS_FAILED,
            "LP '%s' at time %s: model %.100s %s%s%s. To find the line, run it under gdb with "
            "--backend sequential",
            network_lp_name(cluster->simulation->network, cluster->running.handle.record->id).text,
            format_exact(cluster->running.now.time).text, cluster->simulation->network->model->name,
            what, process,
            cluster->speculation.effects != NULL
                ? ", in an event that the protocol might have undone"
                : "");
    if (own_worker != NULL && own_worker->simulation->settings.pool_file != NULL)
        APPEND_TEXT(last_words.message,
                    ". The pool '%.200s' may be the cause; `lockstep verify` checks it",
                    own_worker->simulation->settings.pool_file);
}

static void say_and_die(int unused)
{
    (void)unused;
    /* Not stdio, which may wait for a lock that malloc held when it aborted. */
    struct iovec parts[] = {{"lockstep: ", strlen("lockstep: ")},
                            {last_words.message, strlen(last_words.message)},
                            {"\n", 1}};
    /* NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c): a bare system call, like write */
    (void)!writev(STDERR_FILENO, parts, COUNT_OF(parts));
    /* NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c): it only calls getpid and send */
    tether_say(fatal_signal != 0 ? 128 + fatal_signal : STATUS_FAILED);
    if (fatal_signal != 0) {
        signal(fatal_signal, SIG_DFL);
        raise(fatal_signal);
    }
    _exit(STATUS_FAILED);
}

/* The log's last lines are the best clue. Letting them out, like naming the LP, relies on locks and
 * memory that the crash may have spoilt, hence the alarm. */
static void end_with(int number, const char *what)
{
    static atomic_flag is_ending = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&is_ending))
        sleep(1); /* another thread has crashed first, or this one for a second time */
    fatal_signal = number;
    failure_set(&last_words, STATUS_FAILED, "the program %s", what);
    signal(SIGALRM, say_and_die);
    alarm(LOG_PATIENCE_S);
    describe(what);
    for (char *letter = last_words.message; *letter != '\0'; letter++)
        if ((unsigned char)*letter < ' ')
            *letter = '?';
    const cluster *cluster = running_cluster();
    if (cluster != NULL && cluster->simulation->log.sink != NULL) {
        moment now = cluster->running.now;
        log_release(&cluster->simulation->log, cluster->simulation->network,
                    cluster->is_finishing ? MOMENT_NEVER : (moment){now.time, now.depth + 1});
    }
    fflush(stdout);
    say_and_die(0);
}

static bool is_stack_overflow(const siginfo_t *about, const ucontext_t *context)
{
#if defined(__x86_64__)
    intptr_t distance = (intptr_t)about->si_addr - (intptr_t)context->uc_mcontext.gregs[REG_RSP];
    return about->si_signo == SIGSEGV && distance > -4096 && distance < 65536;
#else
    (void)about, (void)context;
    return false;
#endif
}

static void on_fatal_signal(int number, siginfo_t *about, void *context)
{
    char what[96];
    snprintf(what, sizeof what, "crashed (%s)",
             is_stack_overflow(about, context) ? "stack overflow" : sigdescr_np(number));
    end_with(number, what);
}

static void on_early_exit(int exit_status, void *unused)
{
    (void)unused;
    char what[96];
    snprintf(what, sizeof what, "called exit(%d)", exit_status);
    bool has_said_why = tether_last_word() >= 0; /* and MPI_Abort has called exit */
    if (!has_said_why && (own_worker != NULL || model_being_built != NULL || pool_on_trial != NULL))
        end_with(0, what);
}

/* A sanitizer has been there first, and has more to say. */
void crash_catch(void)
{
    struct sigaction action;
    on_exit(on_early_exit, NULL);
    is_caught = sigaction(SIGSEGV, NULL, &action) == 0 && action.sa_handler == SIG_DFL;
    action = (struct sigaction){.sa_sigaction = on_fatal_signal,
                                .sa_flags = (int)(SA_SIGINFO | SA_ONSTACK | SA_NODEFER)};
    for (size_t i = 0; is_caught && i < COUNT_OF(fatal_signals); i++)
        sigaction(fatal_signals[i], &action, NULL);
}

bool crash_was_reported(int exit_status)
{
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        if (exit_status == 128 + fatal_signals[i])
            return true;
    }
    return false;
}
