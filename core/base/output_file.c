#include "core/base/output_file.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool starts_with(const char *path, const char *signature)
{
    FILE *file = fopen(path, "rbe");
    if (file == NULL)
        return false;
    while (*signature != '\0' && getc(file) == (unsigned char)*signature)
        signature++;
    fclose(file);
    return *signature == '\0';
}

status output_file_open(output_file *file, const char *path, const char *signature,
                        failure *failure)
{
    *file = (output_file){.given = path};
    struct stat about;
    bool exists = stat(path, &about) == 0;
    if (exists && S_ISREG(about.st_mode) && about.st_size > 0 && !starts_with(path, signature))
        return reject(
            failure,
            "'%.300s' exists, and this command did not write it; choose another name, or remove it",
            path);
    if (exists && !S_ISREG(about.st_mode)) {
        file->stream = fopen(path, "we");
    } else {
        if (!exists || realpath(path, file->path) == NULL) /* a link is followed, not replaced */
            snprintf(file->path, sizeof file->path, "%s", path);
        snprintf(file->temporary, sizeof file->temporary, "%s.%d~", file->path, (int)getpid());
        file->stream = fopen(file->temporary, "wxe");
    }
    return file->stream != NULL
               ? STATUS_OK
               : reject(failure, "cannot write '%.300s': %s", path, strerror(errno));
}

status output_file_finish(output_file *file, status written, failure *failure)
{
    bool is_direct = file->temporary[0] == '\0';
    bool whole = fflush(file->stream) == 0 && !ferror(file->stream);
    whole &= fclose(file->stream) == 0;
    if (written == STATUS_OK && whole && (is_direct || rename(file->temporary, file->path) == 0))
        return STATUS_OK;
    if (written == STATUS_OK)
        written = give_up(failure, "cannot write '%.300s': %s", file->given, strerror(errno));
    if (!is_direct)
        unlink(file->temporary);
    return written;
}
