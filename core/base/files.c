#include "core/base/files.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool make_folders(const char *path)
{
    char partial[PATH_MAX];
    size_t length = strlen(path);
    if (length == 0 || length >= sizeof partial) {
        errno = length == 0 ? ENOENT : ENAMETOOLONG;
        return false;
    }
    for (size_t end = 1; end <= length; end++) {
        if (path[end] != '/' && path[end] != '\0')
            continue;
        memcpy(partial, path, end);
        partial[end] = '\0';
        if (mkdir(partial, 0777) != 0 && errno != EEXIST)
            return false;
    }
    return true;
}

static int remove_if_empty(const char *path, const struct stat *about, int kind, struct FTW *where)
{
    (void)about;
    (void)where;
    if (kind == FTW_DP)
        rmdir(path);
    return 0;
}

void remove_empty_folders(const char *path)
{
    nftw(path, remove_if_empty, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

status scratch_create(scratch_folder *scratch, failure *failure)
{
    const char *base = getenv("TMPDIR");
    if (base == NULL || base[0] != '/' || strlen(base) > 40)
        base = "/tmp";
    snprintf(scratch->path, sizeof scratch->path, "%s/lockstep-XXXXXX", base);
    if (mkdtemp(scratch->path) == NULL)
        return give_up(failure, "cannot make a scratch folder in %s: %s; set TMPDIR", base,
                       strerror(errno));
    return STATUS_OK;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *where)
{
    (void)about;
    (void)kind;
    (void)where;
    remove(path);
    return 0;
}

void remove_folder(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

void scratch_remove(const scratch_folder *scratch)
{
    remove_folder(scratch->path);
}
