#include "analysis/read/trace_files.h"

#include <errno.h>
#include <fts.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "core/base/memory.h"

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static bool add_folder(trace_folders *folders, const FTSENT *metadata)
{
    if (!ARRAY_RESERVE(folders->folders, folders->capacity, folders->count + 1))
        return false;
    char *path =
        strndup(metadata->fts_path, (size_t)(metadata->fts_pathlen - metadata->fts_namelen));
    if (path != NULL)
        folders->folders[folders->count++] = (trace_folder){.path = path};
    return path != NULL;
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

void trace_folders_free(trace_folders *folders)
{
    for (size_t i = 0; i < folders->count; i++)
        free(folders->folders[i].path);
    free(folders->folders);
}

/* CTF 1.8, section 7.1. */
typedef struct metadata_header {
    uint32_t magic;
    uint8_t uuid[16];
    uint32_t checksum;
    uint32_t content_bits;
    uint32_t packet_bits;
} metadata_header;

#define METADATA_MAGIC 0x75d11d57U

enum {
    HEADER_BYTES = 37,
    TOP_BYTES = 4096
};

/* Also gathers the first TOP_BYTES of the text in `top`, which starts zeroed. */
static bool packets_are_whole(FILE *file, long size, char *top)
{
    size_t gathered = 0;
    for (long at = 0; at < size;) {
        metadata_header header;
        if (fseek(file, at, SEEK_SET) != 0 || fread(&header, sizeof header, 1, file) != 1)
            return false;
        if (header.magic !=
            METADATA_MAGIC) { /* plain text, or another byte order: for Babeltrace to judge */
            rewind(file);
            return at == 0 && fread(top, 1, TOP_BYTES, file) > 0;
        }
        size_t content = header.content_bits / CHAR_BIT;
        if (content < HEADER_BYTES || header.content_bits > header.packet_bits ||
            fseek(file, at + HEADER_BYTES, SEEK_SET) != 0)
            return false;
        content -= HEADER_BYTES;
        gathered += fread(top + gathered, 1,
                          content < TOP_BYTES - gathered ? content : TOP_BYTES - gathered, file);
        at += header.packet_bits / CHAR_BIT;
        if (at > size)
            return false;
    }
    return size > 0;
}

/* The host's name, and the clock's id, which changes when it boots. LTTng puts both near the top.
 */
static void find_host(const char *top, trace_folder *folder)
{
    static const char *const marks[] = {"hostname = \"", "\"monotonic\";\n\tuuid = \""};
    for (size_t i = 0, used = 0; i < COUNT_OF(marks); i++, used = strlen(folder->host)) {
        const char *mark = strstr(top, marks[i]);
        const char *value = mark != NULL ? mark + strlen(marks[i]) : "";
        snprintf(folder->host + used, sizeof folder->host - used, "%.*s ",
                 (int)strcspn(value, "\""), value);
    }
}

status trace_folder_inspect(trace_folder *folder, failure *failure)
{
    char path[PATH_MAX];
    char top[TOP_BYTES + 1] = "";
    snprintf(path, sizeof path, "%smetadata", folder->path);
    FILE *file = fopen(path, "rbe");
    if (file == NULL)
        return reject(failure, "cannot read %s: %s", path, strerror(errno));
    bool whole = fseek(file, 0, SEEK_END) == 0 && packets_are_whole(file, ftell(file), top);
    fclose(file);
    if (!whole)
        return reject(failure,
                      "%s is cut short or damaged; if LTTng is still recording, stop it first",
                      path);
    find_host(top, folder);
    return STATUS_OK;
}
