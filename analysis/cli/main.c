#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "analysis/cli/commands.h"
#include "analysis/cli/crash.h"
#include "analysis/report/table.h"
#include "core/base/number.h"

static const choice *const commands[] = {
    &run_command.choice,     &record_command.choice, &analyze_command.choice,
    &compare_command.choice, &report_command.choice, &export_command.choice,
    &predict_command.choice, &remap_command.choice,  &sweep_command.choice,
    &study_command.choice,   &verify_command.choice, &models_command.choice,
    &costs_command.choice,   &doctor_command.choice, NULL,
};

static void complain(const char *severity, const char *message)
{
    fprintf(stderr, "lockstep: %s", severity);
    print_plain(message, stderr);
    fputc('\n', stderr);
}

void warn(const char *format, ...)
{
    failure warning;
    va_list arguments;
    va_start(arguments, format);
    failure_set_list(&warning, STATUS_OK, format, arguments);
    va_end(arguments);
    complain("warning: ", warning.message);
}

/* Only the loader can make that room, so the program starts over. If it cannot, the pool says what
 * to set. */
static void restart_with_tls_room(char **command_line)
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

static int run_command_line(const command *command, char **words, failure *failure)
{
    arguments arguments;
    int exit_status = (int)arguments_parse(&arguments, command, words, failure);
    bool may_need_room =
        command->takes_lists || ((const pool_strategy *)arguments.settings.pool)->needs_tls_room;
    if (exit_status == 0 && !arguments.help && may_need_room)
        restart_with_tls_room(words - 2);
    if (exit_status == 0 && arguments.help)
        print_help(command, stdout);
    else if (exit_status == 0)
        exit_status = command->run(&arguments, failure);
    arguments_free(&arguments);
    return exit_status;
}

static int dispatch(char **words, failure *failure)
{
    if (words[0] == NULL) {
        print_overview(commands, stderr);
        return STATUS_BAD_INPUT;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("lockstep " LOCKSTEP_VERSION);
        return STATUS_OK;
    }
    bool help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                strcmp(words[0], "help") == 0;
    if (help && words[1] == NULL) {
        print_overview(commands, stdout);
        return STATUS_OK;
    }
    if (!help && words[0][0] == '-') {
        suggestion suggestion = suggestion_start(words[0]);
        suggestion_add(&suggestion, "--help");
        suggestion_add(&suggestion, "--version");
        suggestion_reject(&suggestion, "option before the command", failure);
        return STATUS_BAD_INPUT;
    }
    const choice *found = choice_find(commands, "command", words[help ? 1 : 0], failure);
    if (found == NULL)
        return STATUS_BAD_INPUT;
    return run_command_line((const command *)found, help ? (char *[]){"--help", NULL} : words + 1,
                            failure);
}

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

int main(int count, char **words)
{
    failure failure = {STATUS_OK, ""};
    plug_closed_streams();
    use_plain_numbers(); /* a plugin may set a locale */
    signal(SIGXFSZ, pass_over);
    crash_catch();
    setvbuf(stderr, NULL, _IOLBF, 0);
    int exit_status = dispatch(count > 0 ? words + 1 : words, &failure);
    if ((fflush(stdout) != 0 || ferror(stdout)) && failure.status == STATUS_OK)
        exit_status = give_up(&failure, "cannot write the output: %s", strerror(errno));
    if (!tables_were_whole() && failure.status == STATUS_OK)
        exit_status = out_of_memory(&failure);
    if (failure.status != STATUS_OK)
        complain("", failure.message);
    return exit_status;
}
