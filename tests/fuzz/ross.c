/* The command line of a ROSS model, and a file of its options. */
#include <string.h>

#include "core/ross/options/kernel.h"
#include "core/ross/options/parser.h"
#include "core/run/options.h"
#include "tests/fuzz/targets.h"

enum {
    MOST_WORDS = 64
};

static void parse(int count, char **words)
{
    static unsigned int number;
#ifdef __clang__
    /* The parser asks the symbol for its size, to which Clang would add a red zone. */
    __attribute__((no_sanitize("address")))
#endif
    static char text[8];
    static const tw_optdef own[] = {TWOPT_UINT("number", number, ""), TWOPT_FLAG("on", number, ""),
                                    TWOPT_CHAR("text", text, ""), TWOPT_END()};
    command_line line = {.settings = settings_default(), .model_tables = 1, .lookahead = NAN};
    REQUIRE(command_line_add(&line, own) && command_line_add(&line, kernel_options));
    failure failure = {0};
    const char *last = words[count - 1];
    int left = count;
    if (succeeded(command_line_parse(&line, &left, words, &failure), &failure))
        REQUIRE(left >= 1 && left <= count && (left == 1 || words[left - 1] == last));
    REQUIRE(strnlen(text, sizeof text) < sizeof text && !(line.lookahead < 0) &&
            !isnan(g_tw_ts_end));
    command_line_free(&line);
}

/* The file comes first, since the lines are then cut apart. They may name no file of their own. */
void fuzz_ross(char *text, size_t size)
{
    char option[160];
    snprintf(option, sizeof option, "--args-file=%s", write_file("options", text, size).text);
    parse(2, (char *[]){"model", option, NULL});
    char *words[MOST_WORDS + 1] = {"./model"};
    int count = 1;
    while (count < MOST_WORDS && (words[count] = strsep(&text, "\n")) != NULL)
        count += strncmp(words[count], "--a", 3) != 0;
    parse(count, words);
}
