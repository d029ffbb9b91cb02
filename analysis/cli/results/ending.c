#include "analysis/cli/results/ending.h"

#include <inttypes.h>

#include "analysis/cli/commands/commands.h"
#include "analysis/report/text/table.h"
#include "core/base/text/words.h"

#define EARLY 0.8 /* of the end time */

typedef struct sentence {
    char text[1024];
} sentence;

static bool has_drained_early(const run *run)
{
    return run->outcome.stop == STOP_NO_EVENTS &&
           run->outcome.last_event_time < EARLY * run->outcome.time;
}

static bool has_levels(const network *network)
{
    for (uint32_t index = 0; index < network->merged_count; index++) {
        if (network->merged_metrics[index].kind == LS_LEVEL)
            return true;
    }
    return false;
}

static sentence tell_drain(const run *run)
{
    sentence said;
    snprintf(said.text, sizeof said.text,
             "the last event was at time %s, long before the end at %s%s",
             words_number(run->outcome.last_event_time).text, words_number(run->outcome.time).text,
             has_levels(&run->network)
                 ? ". The levels' means include the quiet time; --end last leaves it out"
                 : "");
    return said;
}

static sentence tell_waiter(const network *network, const waiter *waiter)
{
    sentence said;
    snprintf(said.text, sizeof said.text, "process '%s' of LP '%s' waits since time %s for %s",
             waiter->process, network_lp_name(network, waiter->lp).text,
             words_number(waiter->since).text, waiter->wanted);
    return said;
}

static words which_run(const results *results)
{
    words said = {""};
    if (results->replications != NULL)
        snprintf(said.text, sizeof said.text, " under seed %" PRIu64,
                 results->replications->waiters_seed);
    return said;
}

static void print_waiters(const results *results, FILE *out)
{
    const run *run = results->run;
    const waiters *waiters = &run->outcome.waiters;
    table table = table_start("l");
    for (uint64_t i = 0; i < waiters->listed; i++)
        TABLE_ROW(&table, tell_waiter(&run->network, &waiters->first[i]).text);
    char title[3 * sizeof(words)];
    snprintf(title, sizeof title, "No event is left%s, so %s %s for ever%s",
             which_run(results).text, words_count(waiters->count).text,
             waiters->count == 1 ? "process waits" : "processes wait",
             waiters->count > waiters->listed ? "; these are the first" : "");
    table_finish(&table, title, out);
}

void ending_text(const results *results, FILE *out)
{
    if (has_drained_early(results->run))
        fprintf(out, "%s\n", tell_drain(results->run).text);
    if (results->run->outcome.waiters.count > 0)
        print_waiters(results, out);
}

void ending_json(const results *results, json_stream *stream)
{
    const run *run = results->run;
    const waiters *waiters = &run->outcome.waiters;
    json_stream_put(stream, "last_event_time", json_figure(run->outcome.last_event_time));
    json_stream_put(stream, "waiting_processes", json_count(waiters->count));
    json_stream_open(stream, "waiting", '[');
    for (const waiter *waiter = waiters->first; waiter < waiters->first + waiters->listed; waiter++)
        json_stream_put(
            stream, NULL,
            JSON_OBJECT({"lp", json_text(network_lp_name(&run->network, waiter->lp).text)},
                        {"process", json_text(waiter->process)},
                        {"since", json_figure(waiter->since)}, {"for", json_text(waiter->wanted)}));
    json_stream_close(stream, ']');
}

void ending_warn_of_unread(const results *results)
{
    const waiters *waiters = &results->run->outcome.waiters;
    if (waiters->unread > 0)
        warn("%s event%s started no process, and nobody called ls_receive; one is of type %u, at "
             "LP '%s'",
             words_count(waiters->unread).text, plural(waiters->unread), waiters->unread_type,
             network_lp_name(&results->run->network, waiters->unread_lp).text);
}

void ending_warn(const results *results)
{
    const run *run = results->run;
    const waiters *waiters = &run->outcome.waiters;
    if (has_drained_early(run) && has_levels(&run->network) && !results->request->is_brief)
        warn("%s", tell_drain(run).text);
    if (results->replications == NULL && !is_warm(run->outcome.time, run->settings.warmup))
        warn("the run ended at time %s, within the warm-up", words_number(run->outcome.time).text);
    for (uint64_t i = 0; i < waiters->listed && !waiters->first[i].is_idle; i++)
        warn("no event is left%s, and %s", which_run(results).text,
             tell_waiter(&run->network, &waiters->first[i]).text);
}
