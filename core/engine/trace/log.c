#include "core/engine/trace/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/engine/lp/tentative.h"
#include "core/engine/simulation.h"

void log_init(model_log *log, ls_log_sink *sink, void *argument)
{
    *log = (model_log){.sink = sink, .argument = argument, .lock = PTHREAD_MUTEX_INITIALIZER};
}

void log_free(model_log *log)
{
    while (log->count > 0)
        free(log->lines[--log->count]);
    free(log->lines);
    pthread_mutex_destroy(&log->lock);
}

static bool line_before(const log_line *a, const log_line *b)
{
    return key_before(a->key, b->key) || (!key_before(b->key, a->key) && a->number < b->number);
}

/* There must be room for it. */
static void insert(model_log *log, log_line *line)
{
    size_t hole = log->count++;
    for (; hole > 0 && line_before(line, log->lines[(hole - 1) / 2]); hole = (hole - 1) / 2)
        log->lines[hole] = log->lines[(hole - 1) / 2];
    log->lines[hole] = line;
}

static bool push(model_log *log, log_line *line)
{
    if (!ARRAY_RESERVE(log->lines, log->capacity, log->count + 1)) {
        free(line);
        return false;
    }
    insert(log, line);
    return true;
}

static log_line *pop(model_log *log)
{
    log_line **lines = log->lines;
    log_line *first = lines[0];
    log_line *last = lines[--log->count];
    size_t hole = 0;
    for (size_t child = 1; child < log->count; hole = child, child = 2 * hole + 1) {
        child += child + 1 < log->count && line_before(lines[child + 1], lines[child]);
        if (!line_before(lines[child], last))
            break;
        lines[hole] = lines[child];
    }
    lines[hole] = last;
    return first;
}

/* Takes the running callback's line over. NULL stands for one that there was no memory for. */
static void add_line(cluster *cluster, log_line *line)
{
    model_log *log = &cluster->simulation->log;
    if (line == NULL) {
        cluster_out_of_memory(cluster);
        return;
    }
    line->key = cluster_running_key(cluster);
    line->lp = cluster->running.handle.record->id;
    line->time = cluster->running.now.time;
    line->earlier =
        cluster->speculation.effects != NULL ? cluster->speculation.effects->lines : NULL;
    pthread_mutex_lock(&log->lock);
    line->number = line->ends_log ? UINT64_MAX : log->numbered++; /* after its callback's others */
    bool added = push(log, line);
    pthread_mutex_unlock(&log->lock);
    if (!added) {
        cluster_out_of_memory(cluster);
    } else if (cluster->speculation.effects != NULL) {
        cluster->speculation.effects->lines = line;
        cluster->speculation.effects->is_used = true;
    }
}

void log_end_here(cluster *cluster)
{
    if (cluster->simulation->log.sink == NULL)
        return;
    log_line *line = malloc(sizeof *line);
    if (line != NULL)
        *line = (log_line){.ends_log = true, .bytes = sizeof *line};
    add_line(cluster, line);
}

static void clear_out_withdrawn(model_log *log)
{
    size_t count = log->count;
    log->count = log->withdrawals = 0;
    for (size_t i = 0; i < count; i++) {
        if (log->lines[i]->is_withdrawn)
            free(log->lines[i]);
        else
            insert(log, log->lines[i]);
    }
}

void log_withdraw(model_log *log, log_line *newest)
{
    pthread_mutex_lock(&log->lock);
    for (log_line *line = newest; line != NULL; line = line->earlier, log->withdrawals++)
        line->is_withdrawn = true;
    if (2 * log->withdrawals > log->count)
        clear_out_withdrawn(log);
    pthread_mutex_unlock(&log->lock);
}

static bool is_final(const log_line *line, moment gst)
{
    return isinf(gst.time) || moment_before(key_moment(line->key), gst);
}

void log_release(model_log *log, const network *network, moment gst)
{
    pthread_mutex_lock(&log->lock);
    while (log->count > 0 && is_final(log->lines[0], gst)) {
        log_line *line = pop(log);
        log->has_ended |= line->ends_log && !line->is_withdrawn;
        if (!log->has_ended && !line->is_withdrawn)
            log->sink(log->argument, line->time, network_lp_name(network, line->lp).text,
                      line->text);
        free(line);
    }
    pthread_mutex_unlock(&log->lock);
}

char *log_pack(model_log *log, moment gst, size_t *size)
{
    *size = 0;
    for (size_t i = 0; i < log->count; i++)
        *size += is_final(log->lines[i], gst) ? log->lines[i]->bytes : 0;
    char *bytes = malloc(*size + 1);
    for (char *end = bytes; bytes != NULL && log->count > 0 && end < bytes + *size;) {
        log_line *line = pop(log);
        end = mempcpy(end, line, line->bytes);
        free(line);
    }
    return bytes;
}

bool log_unpack(model_log *log, const char *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        const log_line *packed = (const log_line *)(bytes + at);
        log_line *line = malloc(packed->bytes);
        if (line == NULL || !push(log, memcpy(line, packed, packed->bytes)))
            return false;
        at += packed->bytes;
    }
    return true;
}

static log_line *format_line(const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    size_t bytes = round_up(sizeof(log_line) + (size_t)length + 1, 8);
    log_line *line = length >= 0 && memory_claim(bytes) ? calloc(1, bytes) : NULL;
    if (line != NULL) {
        line->bytes = bytes;
        vsnprintf(line->text, (size_t)length + 1, format, again);
        if (length > 0 && line->text[length - 1] == '\n')
            line->text[length - 1] = '\0';
    }
    va_end(again);
    return line;
}

void ls_log(ls_lp *lp, const char *format, ...)
{
    cluster *cluster = cluster_of(lp);
    if (cluster->simulation->log.sink == NULL || cluster->speculation.is_replaying)
        return;
    va_list arguments;
    va_start(arguments, format);
    add_line(cluster, format_line(format, arguments));
    va_end(arguments);
}
