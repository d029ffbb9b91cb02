#include "core/engine/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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
    return key_before(&a->key, &b->key) || (!key_before(&b->key, &a->key) && a->number < b->number);
}

static bool push(model_log *log, log_line *line)
{
    if (!ARRAY_RESERVE(log->lines, log->capacity, log->count + 1)) {
        free(line);
        return false;
    }
    size_t hole = log->count++;
    for (; hole > 0 && line_before(line, log->lines[(hole - 1) / 2]); hole = (hole - 1) / 2)
        log->lines[hole] = log->lines[(hole - 1) / 2];
    log->lines[hole] = line;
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

bool log_add(model_log *log, log_line *line)
{
    pthread_mutex_lock(&log->lock);
    line->number = log->numbered++;
    bool added = push(log, line);
    pthread_mutex_unlock(&log->lock);
    return added;
}

void log_end_at(model_log *log, event_key key)
{
    log_line *line = log->sink != NULL ? malloc(sizeof *line) : NULL;
    if (line == NULL)
        return;
    *line = (log_line){.key = key, .number = LAST_LINE, .bytes = sizeof *line};
    pthread_mutex_lock(&log->lock);
    push(log, line);
    pthread_mutex_unlock(&log->lock);
}

void log_release(model_log *log, const network *network, moment gst)
{
    pthread_mutex_lock(&log->lock);
    while (log->count > 0 &&
           (isinf(gst.time) ||
            moment_before((moment){log->lines[0]->key.time, log->lines[0]->key.depth}, gst))) {
        log_line *line = pop(log);
        log->has_ended |= line->number == LAST_LINE;
        if (!log->has_ended)
            log->sink(log->argument, line->time,
                      network_lp_name(network, (ls_lp_id)line->key.lp).text, line->text);
        free(line);
    }
    pthread_mutex_unlock(&log->lock);
}

char *log_pack(model_log *log, size_t *size)
{
    *size = 0;
    for (size_t i = 0; i < log->count; i++)
        *size += log->lines[i]->bytes;
    char *bytes = malloc(*size + 1);
    for (char *end = bytes; bytes != NULL && log->count > 0;) {
        log_line *line = log->lines[--log->count];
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
    log_line *line = length >= 0 ? calloc(1, bytes) : NULL;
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
    model_log *log = &cluster->simulation->log;
    if (log->sink == NULL)
        return;
    va_list arguments;
    va_start(arguments, format);
    log_line *line = format_line(format, arguments);
    va_end(arguments);
    if (line != NULL) {
        line->key = cluster_running_key(cluster);
        line->time = lp->now.time;
    }
    if (line == NULL || !log_add(log, line))
        cluster_out_of_memory(cluster);
}
