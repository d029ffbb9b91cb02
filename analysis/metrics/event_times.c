#include "analysis/metrics/event_times.h"

#include <stdlib.h>

#include "analysis/read/batches.h"
#include "analysis/read/trace_reader.h"

/* The marks for one thread's next batch. */
typedef struct thread_marks {
    int64_t emitted_ns;
    uint64_t *words;
    size_t count;
    size_t capacity;
} thread_marks;

typedef struct gatherer {
    event_times *times;
    const analysis *run;
    double from;
    double to;
    uint32_t *next_sends;
    thread_marks *threads;
} gatherer;

static int64_t bounded(uint64_t nanoseconds)
{
    return (int64_t)(nanoseconds & MOST_EVENT_NS);
}

static int64_t start_without_marks(const gatherer *gatherer, const words_record *batch,
                                   int64_t now_ns)
{
    event_cursor cursor = event_cursor_at(batch, gatherer->run->config.lps, NULL);
    for (traced_event event; event_cursor_next(&cursor, &event);)
        now_ns -= bounded(event.cost_ns) + bounded(gatherer->run->detail.clock_overhead_ns);
    return now_ns;
}

static bool keep(gatherer *gatherer, const traced_event *event, uint32_t thread, int64_t began_ns)
{
    event_times *times = gatherer->times;
    if (event->time < gatherer->from || event->time > gatherer->to)
        return true;
    times->is_cut = times->count == MOST_TIMED_EVENTS;
    if (times->is_cut || !ARRAY_RESERVE(times->events, times->capacity, times->count + 1))
        return times->is_cut;
    times->events[times->count++] =
        (timed_event){began_ns,          began_ns + bounded(event->cost_ns),
                      event->time,       thread,
                      event->lp,         event->type,
                      event->sender,     event->serial,
                      event->first_send, event->sends,
                      NO_CAUSE};
    return true;
}

static status take_batch(gatherer *gatherer, const words_record *batch, int64_t now_ns,
                         failure *failure)
{
    thread_marks *marks = &gatherer->threads[batch->thread];
    int64_t began_ns = marks->count > 0 ? 0 : start_without_marks(gatherer, batch, now_ns);
    event_cursor cursor = event_cursor_at(batch, gatherer->run->config.lps, gatherer->next_sends);
    size_t used = 0;
    uint32_t place = 0;
    for (traced_event event; event_cursor_next(&cursor, &event); place++) {
        if (used < marks->count && time_mark_unpack(marks->words[used]).place == place)
            began_ns = marks->emitted_ns - bounded(time_mark_unpack(marks->words[used++]).ago_ns);
        if (event.is_cancelled)
            continue;
        gatherer->times->are_exact &= used > 0;
        if (!keep(gatherer, &event, batch->thread, began_ns))
            return out_of_memory(failure);
        began_ns += bounded(event.cost_ns) + bounded(gatherer->run->detail.clock_overhead_ns);
    }
    marks->count = 0;
    return event_cursor_check(&cursor, failure);
}

static status take_event(void *subject, const trace_event *event, failure *failure)
{
    gatherer *gatherer = subject;
    const words_record *batch = &event->words;
    int64_t now_ns = event->timestamp_ns - gatherer->run->began_ns;
    if (event->kind != TRACE_EVENT_TIMES && event->kind != TRACE_EVENT_BATCH)
        return STATUS_OK;
    if (batch->thread >= gatherer->run->config.threads)
        return damaged(failure, "a thread's number");
    if (event->kind == TRACE_EVENT_BATCH)
        return take_batch(gatherer, batch, now_ns, failure);
    thread_marks *marks = &gatherer->threads[batch->thread];
    if (!ARRAY_RESERVE(marks->words, marks->capacity, batch->count))
        return out_of_memory(failure);
    for (marks->count = 0; marks->count < batch->count; marks->count++)
        marks->words[marks->count] = batch->words[marks->count];
    marks->emitted_ns = now_ns;
    return STATUS_OK;
}

static int as_they_ran(const void *left, const void *right)
{
    const timed_event *a = left;
    const timed_event *b = right;
    return a->thread != b->thread ? COMPARE(a->thread, b->thread)
                                  : COMPARE(a->began_ns, b->began_ns);
}

/* The sends of one event. */
typedef struct send_range {
    uint32_t lp;
    uint32_t first;
    uint32_t count;
    uint32_t event;
} send_range;

/* Ranges that overlap are equal, so a search with one send finds the range that holds it. */
static int by_sends(const void *left, const void *right)
{
    const send_range *a = left;
    const send_range *b = right;
    if (a->lp != b->lp)
        return COMPARE(a->lp, b->lp);
    return (uint64_t)a->first + a->count <= b->first ? -1
                                                     : (uint64_t)b->first + b->count <= a->first;
}

static bool find_causes_of(event_times *times)
{
    send_range *ranges = calloc(times->count + 1, sizeof *ranges);
    if (ranges == NULL)
        return false;
    size_t count = 0;
    for (uint32_t i = 0; i < times->count; i++) {
        const timed_event *event = &times->events[i];
        if (event->sends > 0)
            ranges[count++] = (send_range){event->lp, event->first_send, event->sends, i};
    }
    qsort(ranges, count, sizeof *ranges, by_sends);
    for (timed_event *event = times->events; event < END_OF(times->events, times->count); event++) {
        send_range key = {event->sender, event->serial, 1, 0};
        const send_range *found = bsearch(&key, ranges, count, sizeof *ranges, by_sends);
        event->cause = found != NULL ? found->event : NO_CAUSE;
    }
    free(ranges);
    return true;
}

/* Each batch is placed by its own timestamp, so two of them can overlap by nanoseconds. */
static void keep_apart(event_times *times)
{
    qsort(times->events, times->count, sizeof(timed_event), as_they_ran);
    for (timed_event *event = times->events; event < END_OF(times->events, times->count); event++) {
        if (event > times->events && event[-1].thread == event->thread &&
            event->began_ns < event[-1].ended_ns)
            event->began_ns = event[-1].ended_ns;
        event->ended_ns = event->ended_ns > event->began_ns ? event->ended_ns : event->began_ns + 1;
    }
}

status event_times_read(event_times *times, const char *path, const analysis *run, double from,
                        double to, failure *failure)
{
    gatherer gatherer = {times,
                         run,
                         from,
                         to,
                         calloc((size_t)run->config.lps + 1, sizeof(uint32_t)),
                         calloc(run->config.threads, sizeof(thread_marks))};
    times->are_exact = true;
    status status = gatherer.next_sends != NULL && gatherer.threads != NULL
                        ? trace_read_run(path, run->run, take_event, &gatherer, NULL, failure)
                        : out_of_memory(failure);
    for (uint32_t thread = 0; gatherer.threads != NULL && thread < run->config.threads; thread++)
        free(gatherer.threads[thread].words);
    free(gatherer.threads);
    free(gatherer.next_sends);
    if (status != STATUS_OK || times->count == 0)
        return status;
    keep_apart(times);
    return find_causes_of(times) ? STATUS_OK : out_of_memory(failure);
}
