#include "analysis/read/trace_reader.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "analysis/read/guard.h"
#include "analysis/read/host_merge.h"
#include "analysis/read/host_reader.h"

typedef struct reader {
    trace_visitor *visit; /* NULL to stop at the first event */
    void *subject;
    const uint32_t *only_run;
    const bool *enough;
    bool found;
    trace_notes notes;
    plugins plugins;
    trace_folders folders;
    host_reader *hosts; /* each with room for one for each folder */
    merged_host *merged;
} reader;

static status try_alone(const reader *reader, trace_folder *folder, failure *failure)
{
    TRY(trace_folder_inspect(folder, failure));
    if (reader->folders.count == 1)
        return STATUS_OK;
    host_reader alone = {0};
    status status = host_reader_open(&alone, &reader->plugins, folder, 1, failure);
    host_reader_close(&alone);
    if (status != STATUS_OK)
        failure_prefix(failure, "%s", folder->path);
    return status;
}

/* One process that was killed too early to describe its events must not cost the others'. */
static status drop_unreadable(reader *reader, failure *failure)
{
    trace_folders *folders = &reader->folders;
    size_t kept = 0;
    status trouble = STATUS_OK; /* that is no fault of a folder's */
    for (size_t i = 0; i < folders->count; i++) {
        struct failure flaw;
        status status =
            trouble == STATUS_OK ? try_alone(reader, &folders->folders[i], &flaw) : STATUS_OK;
        if (status == STATUS_FAILED) {
            *failure = flaw;
            trouble = status;
        }
        if (status != STATUS_BAD_INPUT) {
            folders->folders[kept++] = folders->folders[i];
            continue;
        }
        if (reader->notes.unreadable++ == 0)
            reader->notes.first_flaw = flaw;
        free(folders->folders[i].path);
    }
    folders->count = kept;
    if (kept == 0)
        *failure = reader->notes.first_flaw;
    return kept > 0 ? trouble : STATUS_BAD_INPUT;
}

static int by_host(const void *left, const void *right)
{
    const trace_folder *a = left;
    const trace_folder *b = right;
    int order = strcmp(a->host, b->host);
    return order != 0 ? order : strcmp(a->path, b->path);
}

static status advance(reader *reader, size_t index, failure *failure)
{
    host_reader *host = &reader->hosts[index];
    TRY(host_reader_advance(host, &reader->notes, failure));
    reader->merged[index].next = host->has_event ? &host->event : NULL;
    return STATUS_OK;
}

static status open_hosts(reader *reader, failure *failure)
{
    trace_folder *folders = reader->folders.folders;
    size_t count = reader->folders.count;
    reader->hosts = calloc(count, sizeof *reader->hosts);
    reader->merged = calloc(count, sizeof *reader->merged);
    if (reader->hosts == NULL || reader->merged == NULL)
        return out_of_memory(failure);
    qsort(folders, count, sizeof *folders, by_host);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && strcmp(folders[end].host, folders[first].host) == 0)
            end++;
        size_t index = reader->notes.hosts++;
        TRY(host_reader_open(&reader->hosts[index], &reader->plugins, folders + first, end - first,
                             failure));
        TRY(advance(reader, index, failure));
    }
    return STATUS_OK;
}

static status read_folders(reader *reader, failure *failure)
{
    TRY(plugins_find(&reader->plugins, failure));
    TRY(drop_unreadable(reader, failure));
    TRY(open_hosts(reader, failure));
    size_t count = reader->notes.hosts;
    for (size_t index; (index = hosts_take_next(reader->merged, count)) < count;) {
        const trace_event *event = &reader->hosts[index].event;
        reader->found = true;
        if (reader->visit != NULL && (reader->only_run == NULL || event->run == *reader->only_run))
            TRY(reader->visit(reader->subject, event, failure));
        if (reader->enough != NULL && *reader->enough)
            break;
        TRY(advance(reader, index, failure));
    }
    reader->notes.clock_offset_ns = hosts_clock_spread(reader->merged, count);
    return STATUS_OK;
}

/* LTTng makes a file for each process and CPU, and Babeltrace holds them all open. */
static void allow_many_files(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
}

static status read_path(reader *reader, const char *path, failure *failure)
{
    status status = trace_folders_find(path, &reader->folders, failure);
    if (status == STATUS_OK && reader->folders.count > 0) {
        allow_many_files();
        guard_begin(path);
        status = read_folders(reader, failure);
        guard_end();
    } else if (status == STATUS_OK && reader->visit != NULL) {
        status = reject(failure, "it holds no trace; make one with `lockstep record`");
    }
    for (uint32_t index = 0; index < reader->notes.hosts; index++)
        host_reader_close(&reader->hosts[index]);
    free(reader->hosts);
    free(reader->merged);
    plugins_free(&reader->plugins);
    trace_folders_free(&reader->folders);
    return status;
}

status trace_read(const char *path, trace_visitor *visit, void *subject, trace_notes *notes,
                  failure *failure)
{
    reader reader = {.visit = visit, .subject = subject};
    status status = read_path(&reader, path, failure);
    *notes = reader.notes;
    return status;
}

status trace_read_run(const char *path, uint32_t run, trace_visitor *visit, void *subject,
                      const bool *enough, failure *failure)
{
    reader reader = {.visit = visit, .subject = subject, .only_run = &run, .enough = enough};
    status status = read_path(&reader, path, failure);
    if (status != STATUS_OK)
        failure_prefix(failure, "trace '%s'", path);
    return status;
}

status trace_has_events(const char *path, bool *found, failure *failure)
{
    reader reader = {0};
    reader.enough = &reader.found;
    status status = read_path(&reader, path, failure);
    *found = reader.found;
    return status;
}
