#include "analysis/read/trace_files.h"

#include <byteswap.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/memory.h"

#define METADATA_MAGIC 0x75d11d57U
#define STREAM_MAGIC 0xc1fc1fc1U

enum {
    RECORD_SEPARATOR = 0x1e /* with which the metadata of CTF 2 begins */
};

/* Whether it begins as a stream or as metadata does. One that cannot be opened may. */
static bool may_be_ctf(int folder, const char *name)
{
    uint32_t magic = 0;
    int file = openat(folder, name, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return true;
    bool is_read = read(file, &magic, sizeof magic) == sizeof magic;
    close(file);
    if (strcmp(name, "metadata") != 0)
        return is_read && (magic == STREAM_MAGIC || magic == bswap_32(STREAM_MAGIC));
    return is_read &&
           (magic == METADATA_MAGIC || magic == bswap_32(METADATA_MAGIC) ||
            memcmp(&magic, "/* C", sizeof magic) == 0 || *(const char *)&magic == RECORD_SEPARATOR);
}

/* False if it is no trace, but only has a file called `metadata`. */
static bool measure_folder(trace_folder *folder)
{
    DIR *listing = opendir(folder->path);
    if (listing == NULL)
        return true; /* reading it will say why */
    bool is_trace = false;
    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        struct stat about;
        if (fstatat(dirfd(listing), entry->d_name, &about, 0) != 0 || !S_ISREG(about.st_mode))
            continue;
        is_trace = is_trace || may_be_ctf(dirfd(listing), entry->d_name);
        folder->files++;
        if (strcmp(entry->d_name, "metadata") != 0 &&
            (size_t)about.st_size > folder->largest_stream_bytes)
            folder->largest_stream_bytes = (size_t)about.st_size;
    }
    closedir(listing);
    return is_trace;
}

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static bool add_folder(trace_folders *folders, const FTSENT *metadata)
{
    if (!ARRAY_RESERVE(folders->folders, folders->capacity, folders->count + 1))
        return false;
    trace_folder folder = {.path = strndup(metadata->fts_path, (size_t)(metadata->fts_pathlen -
                                                                        metadata->fts_namelen))};
    if (folder.path == NULL)
        return false;
    if (measure_folder(&folder))
        folders->folders[folders->count++] = folder;
    else
        free(folder.path);
    return true;
}

status trace_folders_find(const char *root, trace_folders *folders, failure *failure)
{
    struct stat about;
    if (stat(root, &about) != 0)
        return reject(failure, "%s", strerror(errno));
    if (!S_ISDIR(about.st_mode))
        return reject(failure, "not a folder; a trace is the folder that was recorded into");
    FTS *walk = fts_open((char *[]){(char *)root, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    if (walk == NULL)
        return give_up(failure, "%s", strerror(errno));
    status status = STATUS_OK;
    for (const FTSENT *entry; status == STATUS_OK && (entry = fts_read(walk)) != NULL;) {
        if (entry->fts_info == FTS_DNR)
            status =
                reject(failure, "cannot read %s: %s", entry->fts_path, strerror(entry->fts_errno));
        else if (entry->fts_info == FTS_F && strcmp(entry->fts_name, "metadata") == 0 &&
                 !add_folder(folders, entry))
            status = out_of_memory(failure);
    }
    fts_close(walk);
    return status;
}

void trace_folder_free(trace_folder *folder)
{
    for (size_t i = 0; i < folder->stream_count; i++)
        free(folder->streams[i]);
    free(folder->streams);
    free(folder->path);
}

void trace_folders_free(trace_folders *folders)
{
    for (size_t i = 0; i < folders->count; i++)
        trace_folder_free(&folders->folders[i]);
    free(folders->folders);
}

/* CTF 1.8, section 7.1. The packets of CTF 2 begin in the same way. */
typedef struct metadata_header {
    uint32_t magic;
    uint8_t uuid[16];
    uint32_t checksum;
    uint32_t content_bits;
    uint32_t packet_bits;
    uint8_t schemes[3];
    uint8_t major;
} metadata_header;

enum {
    HEADER_BYTES = 37
};

static bool packets_are_whole(FILE *file, long size, bool *is_ctf_2)
{
    for (long at = 0; at < size;) {
        metadata_header header;
        if (fseek(file, at, SEEK_SET) != 0 || fread(&header, sizeof header, 1, file) != 1)
            return false;
        if (header.magic != METADATA_MAGIC) {
            /* Plain text, or another byte order: for Babeltrace to judge. */
            *is_ctf_2 = *(const char *)&header == RECORD_SEPARATOR;
            return at == 0;
        }
        if (header.content_bits / CHAR_BIT < HEADER_BYTES ||
            header.content_bits > header.packet_bits)
            return false;
        *is_ctf_2 = header.major == 2;
        at += header.packet_bits / CHAR_BIT;
        if (at > size)
            return false;
    }
    return size > 0;
}

status trace_folder_inspect(const trace_folder *folder, bool *is_ctf_2, failure *failure)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%smetadata", folder->path);
    FILE *file = fopen(path, "rbe");
    if (file == NULL)
        return reject(failure, "cannot read %s: %s", path, strerror(errno));
    bool whole = fseek(file, 0, SEEK_END) == 0 && packets_are_whole(file, ftell(file), is_ctf_2);
    fclose(file);
    if (!whole)
        return reject(failure,
                      "%s is cut short or damaged; if LTTng is still recording, stop it first",
                      path);
    return STATUS_OK;
}
