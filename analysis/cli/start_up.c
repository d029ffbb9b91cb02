#include "analysis/cli/start_up.h"

#include <fcntl.h>
#include <jansson.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "analysis/cli/crash.h"
#include "backends/tether.h"
#include "core/base/number.h"

/* Otherwise the next file to be opened would take the stream's place, and get what is printed. */
static void plug_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (fcntl(stream, F_GETFD) < 0)
            (void)open("/dev/null", O_RDONLY);
    }
}

/* A write past `ulimit -f` then fails like any other. Unlike SIG_IGN, children do not inherit it.
 */
static void pass_over(int signal)
{
    (void)signal;
}

/* Short of memory, Jansson leaves members out of copies, or calls good text bad. */
static void *allocate_json(size_t size)
{
    void *memory = malloc(size);
    if (memory == NULL) {
        fputs("lockstep: out of memory\n", stderr);
        _exit(STATUS_FAILED);
    }
    return memory;
}

void start_up(void)
{
    plug_closed_streams();
    tether_attach();
    use_plain_numbers(); /* a plugin may set a locale */
    signal(SIGXFSZ, pass_over);
    crash_catch();
    setvbuf(stderr, NULL, _IOLBF, 0);
    json_set_alloc_funcs(allocate_json, free);
}

void restart_with_tls_room(char **command_line)
{
    const char *present = getenv(TUNABLES_VARIABLE);
    char *wanted = NULL;
    char program[PATH_MAX];
    if ((present != NULL && strstr(present, TLS_TUNABLE) != NULL) ||
        realpath("/proc/self/exe", program) == NULL ||
        asprintf(&wanted, "%s%s" TLS_TUNABLE, present != NULL ? present : "",
                 present != NULL ? ":" : "") < 0)
        return;
    if (setenv(TUNABLES_VARIABLE, wanted, 1) == 0)
        execv(program, command_line);
    free(wanted);
}
