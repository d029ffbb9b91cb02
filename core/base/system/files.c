#include "core/base/system/files.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "core/base/text/text.h"

enum {
    /* The usual hard limit. It can also be a billion, and some programs loop up to theirs. */
    ENOUGH_FILES = 524288
};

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

size_t existing_part(const char *path)
{
    char partial[PATH_MAX];
    size_t length = strnlen(path, sizeof partial - 1);
    for (; length > 0; length--) {
        memcpy(partial, path, length);
        partial[length] = '\0';
        if ((path[length] == '/' || path[length] == '\0') && access(partial, F_OK) == 0)
            break;
    }
    return length;
}

void unmake_folders(const char *path, size_t kept)
{
    char partial[PATH_MAX];
    for (size_t end = strnlen(path, sizeof partial - 1); end > kept; end--) {
        memcpy(partial, path, end);
        partial[end] = '\0';
        if (strstr(partial + kept, "/../") == NULL && (path[end] == '/' || path[end] == '\0'))
            rmdir(partial);
    }
}

uint64_t most_open_files(void)
{
    struct rlimit files = {0};
    getrlimit(RLIMIT_NOFILE, &files);
    rlim_t wanted = files.rlim_cur > ENOUGH_FILES ? files.rlim_cur : ENOUGH_FILES;
    return wanted < files.rlim_max ? wanted : files.rlim_max;
}

void allow_many_files(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){most_open_files(), files.rlim_max});
}

uint64_t free_room(const char *folder)
{
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0 || access(folder, W_OK) != 0)
        return 0;
    return disk.f_blocks > 0 ? disk.f_bavail * disk.f_frsize : UINT64_MAX;
}

uint64_t free_shared_memory(void)
{
    return free_room("/dev/shm");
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

void read_kernel_value(const char *path, const char *key, char *value, size_t size)
{
    value[0] = '\0';
    FILE *file = fopen(path, "re");
    if (file == NULL)
        return;
    char line[256];
    while (value[0] == '\0' && fgets(line, sizeof line, file) != NULL) {
        if (!starts_with(line, key))
            continue;
        const char *rest = line + strlen(key);
        rest += strspn(rest, " \t:");
        snprintf(value, size, "%.*s", (int)strcspn(rest, "\n"), rest);
    }
    fclose(file);
}
