#include "analysis/verify/verdict.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/report/json/json_stream.h"
#include "analysis/report/text/table.h"

static bool same_logs(FILE *a, FILE *b)
{
    char *lines[2] = {NULL, NULL};
    size_t capacities[2] = {0, 0};
    bool same = true;
    rewind(a);
    for (bool more = true; more && same;) {
        more = next_log_line(a, &lines[0], &capacities[0]);
        same = more == next_log_line(b, &lines[1], &capacities[1]) &&
               (!more || strcmp(lines[0], lines[1]) == 0);
    }
    free(lines[0]);
    free(lines[1]);
    return same;
}

static const char *first_odd_statistic(json_t *ours, const json_t *theirs)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(ours, key, value)
    {
        if (!json_equal(value, json_object_get(theirs, key)))
            return key;
    }
    return NULL;
}

void judge(trial *trial, const child_output *reference, const child_output *run)
{
    if (run->result == NULL) {
        snprintf(trial->difference, sizeof trial->difference, "failed: %s", run->complaint);
        return;
    }
    const json_t *digest = json_object_get(run->result, "digest");
    snprintf(trial->digest, sizeof trial->digest, "%s",
             json_is_string(digest) ? json_string_value(digest) : "");
    const char *statistic = first_odd_statistic(json_object_get(reference->result, "statistics"),
                                                json_object_get(run->result, "statistics"));
    if (!json_equal(digest, json_object_get(reference->result, "digest")))
        snprintf(trial->difference, sizeof trial->difference, "other events");
    else if (statistic != NULL)
        snprintf(trial->difference, sizeof trial->difference, "other statistics, first %s",
                 statistic);
    else if (run != reference && !same_logs(reference->errors, run->errors))
        snprintf(trial->difference, sizeof trial->difference, "another log");
}

typedef struct cause {
    const char *code;
    const char *message;
} cause;

static cause likely_cause(const verdict *verdict)
{
    if (verdict->pool_fault[0] != '\0')
        return (cause){"pool", verdict->pool_fault};
    if (verdict->change_fault[0] != '\0')
        return (cause){"unannounced-change", verdict->change_fault};
    bool threads_agree = true;
    bool any_threads = false;
    for (const trial *trial = verdict->trials + 2; trial < verdict->trials + verdict->count;
         trial++) {
        any_threads |= trial->shares_memory;
        threads_agree &= !trial->shares_memory || trial->difference[0] == '\0';
    }
    if (verdict->first_odd == &verdict->trials[1])
        return (cause){
            "outside-input",
            "Two sequential runs differ, so the model reads something from outside: a clock, a "
            "random source other than ls_random_*, an address, or memory that it never set."};
    if (!verdict->divergence.found)
        return (cause){"race",
                       "The difference comes and goes, so LPs on different threads probably race "
                       "for a static or global variable. Keep what changes in each LP's state."};
    if (any_threads && threads_agree)
        return (cause){
            "shared-memory",
            "Only separate processes differ, so LPs share memory: a pointer in a payload, or a "
            "static or global variable. Send values, and keep what changes in each LP's state."};
    return (cause){"shared-state",
                   "The LP acted differently after the same events, so it uses something that "
                   "other LPs change: a static or global variable, their config, or a function "
                   "such as rand(). Keep what changes in each LP's state."};
}

void print_trial(const trial *trial, FILE *out)
{
    fprintf(out, "%-10s  %-12s  %-11s  %2u worker%s  %-16s  ", trial->backend, trial->protocol,
            trial->mapping, trial->workers, trial->workers == 1 ? " " : "s", trial->digest);
    print_plain(trial->difference[0] != '\0' ? trial->difference : "ok", out);
    fputc('\n', out);
    fflush(out);
}

static void print_divergence(const verdict *verdict, FILE *out)
{
    const divergence *divergence = &verdict->divergence;
    const log_entry *event = &divergence->event;
    fprintf(out, "The first to diverge is LP '%s' at time %s, ", event->lp, event->time);
    if (event->text[0] != '\0')
        fprintf(out, "as it %s:\n", event->text);
    else
        fputs("in its init or finish:\n", out);
    table table = table_start("l");
    for (int side = 0; side < 2; side++) {
        const log_entry *line = &divergence->lines[side];
        TABLE_ROW(&table, "", side == 0 ? verdict->trials[0].backend : verdict->first_odd->backend,
                  line->lp, line->text[0] != '\0' ? line->text : "(the run has ended)");
    }
    table_finish(&table, NULL, out);
    const log_entry *payload = &divergence->odd_payload;
    if (payload->text[0] != '\0')
        fprintf(out,
                "Before that, LP '%s' sent other bytes at time %s. Unless they are padding, look "
                "there first.\n",
                payload->lp, payload->time);
}

void print_verdict(const verdict *verdict, FILE *out)
{
    if (verdict->pool_fault[0] != '\0' || verdict->change_fault[0] != '\0') {
        fprintf(out, "%sCause: ", verdict->count > 0 ? "\n" : "");
        print_plain(likely_cause(verdict).message, out);
        fputc('\n', out);
        return;
    }
    if (verdict->first_odd == NULL) {
        fprintf(out, "\nAll %zu runs gave the same events, statistics and log.\n", verdict->count);
        if (verdict->has_checked_changes)
            fputs("The handlers announced every change.\n", out);
        return;
    }
    fputs("\nThe runs differ. ", out);
    if (verdict->divergence.found)
        print_divergence(verdict, out);
    else
        fputs("They did not when repeated event by event.\n", out);
    fprintf(out, "\nLikely cause: %s\n", likely_cause(verdict).message);
    if (verdict->variables[0] != '\0') {
        fputs("The plugin's static and global variables are: ", out);
        print_plain(verdict->variables, out);
        fputc('\n', out);
    }
}

static json_t *text_if_any(const char *text)
{
    return text[0] != '\0' ? json_text(text) : json_null();
}

static json_t *divergence_json(const divergence *divergence)
{
    if (!divergence->found)
        return json_null();
    return json_pack("{so so so so so}", "lp", json_text(divergence->event.lp), "time",
                     json_figure(strtod(divergence->event.time, NULL)), "event",
                     text_if_any(divergence->event.text), "expected",
                     text_if_any(divergence->lines[0].text), "actual",
                     text_if_any(divergence->lines[1].text));
}

status verdict_json(const verdict *verdict, FILE *out, failure *failure)
{
    json_stream stream = json_stream_start(out);
    json_stream_put(&stream, "same", json_boolean(verdict_is_good(verdict)));
    json_stream_open(&stream, "runs", '[');
    for (const trial *trial = verdict->trials; trial < verdict->trials + verdict->count; trial++)
        json_stream_put(&stream, NULL,
                        json_pack("{ss ss ss sI so so}", "backend", trial->backend, "protocol",
                                  trial->protocol, "mapping", trial->mapping, "workers",
                                  (json_int_t)trial->workers, "digest", text_if_any(trial->digest),
                                  "difference", text_if_any(trial->difference)));
    json_stream_close(&stream, ']');
    json_stream_put(&stream, "divergence", divergence_json(&verdict->divergence));
    cause cause = likely_cause(verdict);
    json_stream_put(&stream, "cause",
                    verdict_is_good(verdict) ? json_null()
                                             : json_pack("{ss so}", "code", cause.code, "message",
                                                         json_text(cause.message)));
    return json_stream_finish(&stream, failure);
}
