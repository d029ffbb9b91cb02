/* Gives each target the inputs that are kept for it: seeds, and those that once found a fault. */
#include <glob.h>
#include <limits.h>
#include <stdio.h>

#include "tests/fuzz/targets.h"

static void replay(const fuzz_target *target, const char *path)
{
    static uint8_t bytes[1 << 16];
    FILE *file = fopen(path, "rbe");
    REQUIRE(file != NULL);
    size_t size = fread(bytes, 1, sizeof bytes, file);
    REQUIRE(feof(file));
    fclose(file);
    fprintf(stderr, "%s\n", path);
    fuzz_one(target, bytes, size);
}

int main(int count, char **words)
{
    REQUIRE(count == 2);
    for (const choice *const *target = fuzz_targets; *target != NULL; target++) {
        char pattern[PATH_MAX];
        glob_t found;
        snprintf(pattern, sizeof pattern, "%s/%s/*", words[1], (*target)->name);
        REQUIRE(glob(pattern, 0, NULL, &found) == 0);
        for (size_t i = 0; i < found.gl_pathc; i++)
            replay((const fuzz_target *)*target, found.gl_pathv[i]);
        globfree(&found);
    }
    return 0;
}
