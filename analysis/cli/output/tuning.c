#include "analysis/cli/output/tuning.h"

#include "analysis/report/json/json.h"
#include "analysis/report/json/json_protocol.h"
#include "analysis/report/text/table.h"
#include "core/base/text/words.h"
#include "core/engine/trace/describe.h"
#include "core/run/lay_out.h"

#define PLAINLY_SLOWER 1.5
#define SHORTEST_FOR_HINT 0.1 /* seconds */

typedef struct cut {
    uint64_t links;
    uint64_t cut;
} cut;

/* If all LPs are linked, every ordered pair of them counts as a link. */
static cut count_cut(const run *run)
{
    uint64_t lps = run->network.lp_count;
    if (isinf(run->network.any_lookahead))
        return (cut){run->network.link_count, run->mapping.cut_links};
    cut all = {lps * (lps - 1), 0};
    for (uint32_t cluster = 0; cluster < run->mapping.cluster_count; cluster++) {
        uint64_t size = mapping_cluster_size(&run->mapping, cluster);
        all.cut += size * (lps - size);
    }
    return all;
}

static link_findings findings_of(const run *run)
{
    return link_watches_summarise(&run->network, run->outcome.link_watches,
                                  run->outcome.link_watch_count);
}

static void print_link(const network *network, const link_finding *finding, FILE *out)
{
    if (finding->link == NO_LINK) {
        fputs("any LP -> any LP", out);
    } else {
        print_plain(network_lp_name(network, network->links[finding->link].from).text, out);
        fputs(" -> ", out);
        print_plain(network_lp_name(network, network->links[finding->link].to).text, out);
    }
    fprintf(out, " (lookahead %g", finding->lookahead);
}

static void print_protocol_counts(const run *run, FILE *out)
{
    double events = (double)run->outcome.events;
    const char *before = run->layout.is_asynchronous ? "asynchronous: " : "in supersteps: ";
    bool has_printed = false;
    for (const protocol_counter_record *counter = settings_protocol(&run->settings)->counters;
         counter != NULL && counter->name != NULL; counter++) {
        uint64_t count = run->outcome.protocol_counts[counter->slot];
        if (counter->headline[0] == '\0')
            continue;
        fprintf(out, "%s%s %s", has_printed ? ", " : before, counter->headline,
                words_count(count).text);
        if (counter->slot == NULL_MESSAGES)
            fprintf(out, " (%s for each event)",
                    words_number((double)count / fmax(1, events)).text);
        if (counter->slot == UNDONE_EVENTS)
            fprintf(out, " (%s of all that ran)",
                    words_percent((double)count / fmax(1, events + (double)count)).text);
        has_printed = true;
    }
    if (has_printed)
        fputc('\n', out);
}

static bool has_adapted(const run *run)
{
    return ((const mapper *)run->settings.mapping)->adapter != NULL && run->layout.workers > 1;
}

static void print_adaptation(const run *run, FILE *out)
{
    const adaptation *adaptation = &run->outcome.adaptation;
    fprintf(
        out, "mapping %s: %s", run->settings.mapping->name,
        adaptation_tell(adaptation->mean_workers, run->layout.workers, adaptation->obstacle).text);
    if (adaptation->migrations > 0)
        fprintf(out, "; %s migration%s took %s of the time",
                words_count(adaptation->migrations).text, plural(adaptation->migrations),
                words_percent((double)adaptation->cost_ns / (double)run->outcome.wall_ns).text);
    if (adaptation->has_lacked_memory)
        fputs("; a move was left out for want of memory", out);
    fputc('\n', out);
}

/* From the timed handlers, and a generous guess at the engine's part, which grows as the LPs
 * outgrow the caches. */
static double lone_seconds(const run *run)
{
    const outcome *outcome = &run->outcome;
    double engine_ns = 30 + 15 * log2(1 + run->network.lp_count / 8192.0);
    return (double)outcome->events * 1e-9 *
           ((double)outcome->gauged_ns / (double)outcome->gauged_events + engine_ns);
}

void tuning_hint(const run *run, FILE *out)
{
    double wall = (double)run->outcome.wall_ns * 1e-9;
    if (has_adapted(run) || run->outcome.gauged_events == 0 || wall < SHORTEST_FOR_HINT ||
        !(wall > PLAINLY_SLOWER * lone_seconds(run)))
        return;
    fprintf(out, "hint: one worker would take about %s, not %s; try %s\n",
            words_seconds(lone_seconds(run)).text, words_seconds(wall).text,
            layout_can_adapt(&run->settings) ? "--mapping adaptive" : "--backend sequential");
}

void tuning_text(const run *run, FILE *out)
{
    cut cut = count_cut(run);
    link_findings findings = findings_of(run);
    if (has_adapted(run))
        print_adaptation(run, out);
    else if (run->layout.clusters > 1 || run->layout.workers > 1)
        fprintf(out, "mapping %s: %u cluster%s, %s of %s links cut (%s), balance %s\n",
                run->settings.mapping->name, run->layout.clusters, plural(run->layout.clusters),
                words_count(cut.cut).text, words_count(cut.links).text,
                words_percent(cut.links > 0 ? (double)cut.cut / (double)cut.links : 0).text,
                words_percent(run->mapping.balance).text);
    print_protocol_counts(run, out);
    if (!isnan(findings.quickest.least_delay)) {
        fprintf(out, "least delay between LPs: %g, on ", findings.quickest.least_delay);
        print_link(&run->network, &findings.quickest, out);
        fputs(")\n", out);
    }
    if (run->layout.workers > 1 && run->network.lp_count > 1 &&
        run->network.notice < run->network.least_lookahead)
        fprintf(out,
                "no shared step is longer than the notice of %g that the model gives of a stop\n",
                run->network.notice);
    if (findings.limiting.held_back == 0)
        return;
    uint64_t lone_steps = run->outcome.adaptation.lone_steps;
    fprintf(out, "window limited in %s of the %ssteps by ",
            words_percent((double)findings.limiting.held_back /
                          (double)(run->outcome.steps - lone_steps))
                .text,
            lone_steps > 0 ? "shared " : "");
    print_link(&run->network, &findings.limiting, out);
    if (isnan(findings.limiting.least_delay))
        fputs(", never used)\n", out);
    else
        fprintf(out, ", least delay %g)\n", findings.limiting.least_delay);
}

static json_t *link_object(const network *network, const link_finding *finding)
{
    json_t *from = json_null();
    json_t *to = json_null();
    if (finding->link != NO_LINK) {
        from = json_text(network_lp_name(network, network->links[finding->link].from).text);
        to = json_text(network_lp_name(network, network->links[finding->link].to).text);
    }
    return json_pack("{so so so so sI}", "from", from, "to", to, "lookahead",
                     json_figure(finding->lookahead), "least_delay",
                     json_figure(finding->least_delay), "limited_steps",
                     (json_int_t)finding->held_back);
}

void tuning_json(const run *run, json_stream *stream)
{
    cut cut = count_cut(run);
    link_findings findings = findings_of(run);
    const network *network = &run->network;
    bool sent = !isnan(findings.quickest.least_delay);
    bool limited = findings.limiting.held_back > 0;
    protocol_description protocol = describe_protocol(&run->settings, &run->layout);
    json_protocol_counts(stream, &protocol, run->outcome.protocol_counts);
    const adaptation *adaptation = &run->outcome.adaptation;
    json_stream_merge(stream, json_adaptation(adaptation->migrations, adaptation->mean_workers,
                                              run->layout.workers, adaptation->obstacle));
    json_stream_put(stream, "partition",
                    json_pack("{sI sI sf}", "links", (json_int_t)cut.links, "cut_links",
                              (json_int_t)cut.cut, "balance", run->mapping.balance));
    json_stream_put(stream, "lookahead",
                    json_pack("{so so so}", "least_delay",
                              json_figure(findings.quickest.least_delay), "quickest_link",
                              sent ? link_object(network, &findings.quickest) : json_null(),
                              "limiting_link",
                              limited ? link_object(network, &findings.limiting) : json_null()));
}
