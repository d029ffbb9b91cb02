/* The lockstep program, run again and again with each of its allocations and thread creations
 * failing in turn. Each run must give a clear error, or print what an undisturbed one does, and
 * keep nothing.
 *
 * OUTPUT names a file to compare instead, which a failed run must leave as it was. Digits are not
 * compared if TIMED is set. Jansson's thousands of allocations all take one path, so only a sample
 * of them fails. */
#include <ctype.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/scarcity.h"

enum {
    UNDISTURBED = 64, /* these are added to a child's exit status */
    LEAKED = 32,
    PATIENCE_S = 60
};

static json_malloc_t programs_allocator;

static void *allocate_json(size_t size)
{
    static unsigned calls;
    calls++;
    bool may_fail = (calls & (calls - 1)) == 0;
    return may_fail ? programs_allocator(size) : scarcity_spare(size);
}

/* The linker's --wrap chooses these names. */
int __real_main(int count, char **words);
int __wrap_main(int count, char **words);
void __real_json_set_alloc_funcs(json_malloc_t allocate, json_free_t release);

void __wrap_json_set_alloc_funcs(json_malloc_t allocate, json_free_t release)
{
    programs_allocator = allocate;
    __real_json_set_alloc_funcs(allocate_json, release);
}

static int run_once(int count, char **words, uint64_t failing)
{
    pid_t child = fork();
    if (child == 0) {
        if (freopen("starved.out", "w", stdout) == NULL ||
            freopen("starved.err", "w", stderr) == NULL)
            _exit(127);
        alarm(PATIENCE_S);
        scarcity_begin(failing, false);
        int status = __real_main(count, words);
        shortage shortage = scarcity_end();
        _exit(status + (shortage.has_struck ? 0 : UNDISTURBED) + (shortage.leaks > 0 ? LEAKED : 0));
    }
    int how = 0;
    return waitpid(child, &how, 0) == child && WIFEXITED(how) ? WEXITSTATUS(how) : -1;
}

static char *read_all(const char *path, bool with_digits)
{
    char *text = NULL;
    FILE *file = fopen(path, "re");
    if (file == NULL || getdelim(&text, &(size_t){0}, '\0', file) < 0) {
        free(text);
        text = strdup("");
    }
    if (file != NULL)
        fclose(file);
    char *end = text;
    for (const char *at = text; *at != '\0'; at++) {
        if (with_digits || (!isdigit((unsigned char)*at) && strchr(".e+-", *at) == NULL))
            *end++ = *at;
    }
    *end = '\0';
    return text;
}

static char *read_output(void)
{
    const char *path = getenv("OUTPUT");
    return read_all(path != NULL ? path : "starved.out", getenv("TIMED") == NULL);
}

static bool is_acceptable(int status, const char *expected)
{
    char *output = read_output();
    char *errors = read_all("starved.err", true);
    bool is_clear =
        strstr(errors, "memory") != NULL || strstr(errors, "cannot create thread") != NULL;
    bool is_fine = (status == 0 || (status == 1 && is_clear)) &&
                   (strcmp(output, expected) == 0 || (status != 0 && getenv("OUTPUT") == NULL));
    if (!is_fine)
        fprintf(stderr, "status %d: %s\n", status, status == 0 ? "another output" : errors);
    free(output);
    free(errors);
    return is_fine;
}

int __wrap_main(int count, char **words)
{
    int status = run_once(count, words, UINT64_MAX);
    char *expected = read_output();
    bool is_fine = status == UNDISTURBED && expected[0] != '\0';
    uint64_t failing = 0;
    for (; is_fine && (status = run_once(count, words, failing)) != UNDISTURBED; failing++)
        is_fine = is_acceptable(status, expected);
    free(expected);
    fprintf(stderr, "%s %s, with %llu requests tried\n", words[1], is_fine ? "passed" : "FAILED",
            (unsigned long long)failing);
    return is_fine && failing > 10 ? 0 : 1;
}
