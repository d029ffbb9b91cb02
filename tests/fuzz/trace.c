/* Trace events as Babeltrace might hand them over from a damaged file, from the merge to the views.
 *
 * The input is 64-bit words. An event is a word that gives its kind, its host and its length, and
 * then that many more. */
#include <stdio.h>
#include <string.h>

#include "analysis/metrics/sums/figures.h"
#include "analysis/predict/workload/causes.h"
#include "analysis/read/host_merge.h"
#include "analysis/report/json/json.h"
#include "analysis/report/text/text.h"
#include "tests/fuzz/targets.h"

enum {
    LPS = 8,
    HOSTS = 2,
    MOST_EVENTS = 64
};

static void copy_into(void *record, size_t size, const uint64_t *words, uint32_t count)
{
    memcpy(record, words, count * sizeof *words < size ? count * sizeof *words : size);
}

static void fill_declaration(trace_event *event, const uint64_t *words, uint32_t count,
                             uint8_t small)
{
    switch (event->kind) {
    case TRACE_HANDLER_TOTALS:
    case TRACE_LINK_CLASS:
    case TRACE_MIGRATION:
    case TRACE_PAUSE:
        copy_into(&event->handler_totals, sizeof event->handler_totals, words,
                  count); /* the larger */
        return;
    case TRACE_PROTOCOL_COUNTER:
        event->protocol_counter = (protocol_counter_record){small, "name", "label", ""};
        return;
    case TRACE_PROTOCOL_OPTION:
        event->protocol_option =
            (protocol_option_record){&"any of so many names for an option"[small % 32], "",
                                     count > 0 ? real_of_bits(words[0]) : NAN, small / 32 % 2};
        return;
    case TRACE_LP_TYPE:
        event->lp_type = (lp_type_record){small + count, "type"};
        return;
    case TRACE_EVENT_NAME:
        event->event_name = (event_name_record){small % 2 - 1U, small / 2, "event"};
        return;
    case TRACE_PROFILE_FRAME:
        event->profile_frame = (profile_frame_record){small % 4,
                                                      small / 4 % 8,
                                                      small / 32,
                                                      count > 0 ? words[0] : 0,
                                                      "object",
                                                      &"cluster_step"[count % 13],
                                                      count % 3 > 0 ? "file" : "",
                                                      count % 5,
                                                      count % 2,
                                                      count % 3,
                                                      count % 7};
        return;
    case TRACE_POOL_HOLDER:
        copy_into(&event->pool_holder, sizeof event->pool_holder, words, count);
        return;
    case TRACE_MEMORY_SAMPLE:
        copy_into(&event->memory_sample, sizeof event->memory_sample, words, count);
        event->memory_sample.process = small / 128;
        event->memory_sample.count = count / 2;
        event->memory_sample.holders = words;
        event->memory_sample.holder_bytes = words + count / 2;
        return;
    default:
        event->kind = TRACE_UNKNOWN;
    }
}

static void fill(trace_event *event, const uint64_t *words, uint32_t count, uint8_t small)
{
    size_t third = count / 3;
    size_t fifth = count / 5;
    switch (event->kind) {
    case TRACE_LP_STINTS:
    case TRACE_EVENT_BATCH:
    case TRACE_COUNTERS:
    case TRACE_HANDLER_SAMPLES:
        event->words = (words_record){small % 4, small / 4, count, words};
        return;
    case TRACE_TRAFFIC:
    case TRACE_ROLLBACKS:
    case TRACE_WORKER_MAIL:
    case TRACE_POOL_SIZES:
    case TRACE_POOL_LIFETIMES:
    case TRACE_POOL_DRIFT:
        event->pairs = (pairs_record){count / 3, words, words + third, words + 2 * third};
        return;
    case TRACE_LP_LOAD:
        event->lp_load = (lp_load_record){small,
                                          count / 5,
                                          words,
                                          words + fifth,
                                          words + 2 * fifth,
                                          words + 3 * fifth,
                                          words + 4 * fifth};
        return;
    case TRACE_CHANNELS:
        event->channels = (channels_record){small,
                                            count / 5,
                                            words,
                                            words + fifth,
                                            words + 2 * fifth,
                                            words + 3 * fifth,
                                            words + 4 * fifth};
        return;
    case TRACE_SPAWN_COSTS:
        event->spawn_costs = (spawn_costs_record){0, small, count, words};
        return;
    case TRACE_LP_NAMES:
        event->lp_names = (lp_names_record){small % 16, small / 16, count % 2, "lp", count / 2};
        return;
    case TRACE_RUN_END:
        copy_into(&event->run_end, sizeof event->run_end, words, count);
        event->run_end.stop_reason = "end-time";
        return;
    case TRACE_RUN_BEGIN:
    case TRACE_STEP:
    case TRACE_THREAD_END:
    case TRACE_THREAD_USAGE:
    case TRACE_POOL_WATCH:
        copy_into(&event->step, sizeof event->step, words, count); /* the largest of them */
        if (event->kind == TRACE_STEP || event->kind == TRACE_THREAD_END) {
            uint32_t own = count < sizeof event->step / sizeof *words
                               ? count
                               : sizeof event->step / sizeof *words;
            event->step.samples = words + own;
            event->step.count = count - own;
        }
        return;
    case TRACE_PROTOCOL_SPAN:
        copy_into(&event->protocol_span, sizeof event->protocol_span, words, count);
        event->protocol_span.own_counts = words;
        event->protocol_span.count = count;
        return;
    default:
        fill_declaration(event, words, count, small);
    }
}

static bool check_stint(void *subject, const stint *stint, uint64_t step)
{
    (void)subject, (void)step;
    REQUIRE(stint->lp < LPS && isfinite(stint->time));
    return true;
}

static bool check_traffic(void *subject, uint32_t from, uint32_t to, uint64_t events)
{
    (void)subject, (void)events;
    REQUIRE(from < LPS && to < LPS && from != to);
    return true;
}

static bool keep_piece(void *subject, const stint *stint, uint64_t step)
{
    piece **end = subject;
    *(*end)++ = (piece){stint->time, {(uint32_t)step}, stint->lp};
    return true;
}

/* However the serials are damaged, each event is in one list, after its cause. */
static void check_causes(const trace_event *batch)
{
    piece pieces[UINT8_MAX];
    piece *end = pieces;
    origins origins;
    causes causes = {0};
    REQUIRE(origins_open(&origins, LPS, COUNT_OF(pieces)));
    REQUIRE(origins_add(&origins, &batch->words, &(failure){0}) == STATUS_OK);
    batch_tell_load(batch, LPS, &(load_listener){keep_piece, NULL, &end}, &(failure){0});
    size_t unlisted = origins.count;
    REQUIRE(unlisted == (size_t)(end - pieces) && causes_find(&causes, &origins, pieces));
    for (size_t list = 0; list < LPS + (size_t)(end - pieces); list++) {
        for (uint32_t next = list < LPS ? causes.first_root[list] : causes.first_effect[list - LPS];
             next != NO_PIECE; next = causes.next[next])
            REQUIRE(unlisted-- > 0 && next + LPS > list);
    }
    REQUIRE(unlisted == 0);
    causes_free(&causes);
}

static status open_run(run_sums *sums, bool is_optimistic, failure *failure)
{
    TRY(run_sums_open(
        sums,
        &(trace_event){TRACE_RUN_CONFIG,
                       .run_config = {TRACE_SCHEMA, 0, 1, "", "", "", "posix", "window", "", "", "",
                                      "", .cpus = 2, .workers = 2, .threads = 2, .clusters = 2,
                                      .lps = LPS}},
        failure));
    TRY(run_sums_add(sums,
                     &(trace_event){TRACE_PROTOCOL_CONFIG,
                                    .protocol_config = {1, is_optimistic, .cancellation = ""}},
                     failure));
    return run_sums_add(
        sums,
        &(trace_event){TRACE_RUN_DETAIL,
                       .run_detail = {LEVEL_EVENT, .counters = "events", .counter_problems = ""}},
        failure);
}

static status add_events(run_sums *sums, const uint64_t *at, const uint64_t *end, failure *failure)
{
    static trace_event events[HOSTS][MOST_EVENTS];
    size_t counts[HOSTS] = {0};
    for (int taken = 0; at < end && taken < MOST_EVENTS; taken++) {
        uint64_t head = *at++;
        uint32_t count =
            (uint8_t)(head >> 8) < end - at ? (uint8_t)(head >> 8) : (uint32_t)(end - at);
        size_t host = head >> 7 & 1;
        trace_event *event = memset(&events[host][counts[host]++], 0, sizeof *event);
        event->kind =
            (trace_event_kind)(head % 32 +
                               (head % 32 == 31 ? (head >> 5 & 3) + (head >> 24 & 3) * 4 : 0));
        event->timestamp_ns = 1 + (int64_t)(head >> 24 << 21);
        fill(event, at, count, (uint8_t)(head >> 16));
        at += count;
    }
    merged_host hosts[HOSTS] = {{counts[0] > 0 ? events[0] : NULL, .began_ns = 0},
                                {counts[1] > 0 ? events[1] : NULL, .began_ns = 0}};
    for (size_t host; (host = hosts_take_next(hosts, HOSTS)) < HOSTS;) {
        TRY(run_sums_add(sums, hosts[host].next, failure));
        TRY(batch_tell_load(hosts[host].next, LPS,
                            &(load_listener){check_stint, check_traffic, NULL}, failure));
        if (hosts[host].next->kind == TRACE_EVENT_BATCH)
            check_causes(hosts[host].next);
        hosts[host].next = --counts[host] > 0 ? hosts[host].next + 1 : NULL;
    }
    return STATUS_OK;
}

static void show(const analysis *analysis)
{
    char *text = NULL;
    FILE *out = open_memstream(&text, &(size_t){0});
    REQUIRE(out != NULL);
    json_stream stream = json_stream_start(out);
    json_analysis(&stream, analysis, NULL);
    REQUIRE(json_stream_finish(&stream, &(failure){0}) == STATUS_OK);
    text_analysis(analysis, NULL, out);
    fclose(out);
    free(text);
}

void fuzz_trace(char *text, size_t size)
{
    const uint64_t *words = (const uint64_t *)text;
    run_sums sums;
    analysis analysis = {0};
    failure failure = {0};
    REQUIRE(open_run(&sums, size % 2 == 1, &failure) == STATUS_OK);
    if (succeeded(add_events(&sums, words, words + size / sizeof *words, &failure), &failure)) {
        critical_path path;
        /* Closing would skip this, since such a trace is hardly ever complete. */
        if (succeeded(figures_from_sums(&sums, &(trace_notes){0}, &analysis, &failure), &failure) &&
            !analysis.complete)
            succeeded(path_feeder_conclude(sums.paths, &path, &failure), &failure);
        if (failure.status == STATUS_OK)
            show(&analysis);
    }
    run_sums_free(&sums);
    arena_free(&analysis.memory);
}
