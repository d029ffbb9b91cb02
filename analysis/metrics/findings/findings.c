#include "analysis/metrics/findings/findings.h"

#include <stdlib.h>

#include "analysis/metrics/findings/load_findings.h"
#include "analysis/metrics/findings/memory_findings.h"
#include "analysis/metrics/findings/protocol_findings.h"
#include "analysis/metrics/findings/remedies.h"
#include "analysis/metrics/findings/step_findings.h"
#include "core/base/text/text.h"

#define NOTABLE_FOR_MAIL 0.20
/* Of the whole time: no greater loss goes unexplained. */
#define LARGE_LOSS 0.15
#define SHORTEST_SET_UP 0.05 /* seconds */

/* From the workers' totals. Under an optimistic protocol only those tell what was committed. */
static load_shape plain_shape(const analysis *analysis)
{
    load_shape shape = {.mean_work = work_in(analysis->costs) / analysis->config.workers,
                        .least_work = INFINITY};
    for (uint32_t worker = 0; worker < analysis->config.workers; worker++) {
        double work = work_in(analysis->workers[worker].costs);
        shape.busiest = work > shape.most_work ? worker : shape.busiest;
        shape.idlest = work < shape.least_work ? worker : shape.idlest;
        shape.most_work = fmax(shape.most_work, work);
        shape.least_work = fmin(shape.least_work, work);
    }
    shape.imbalance = shape.most_work - shape.mean_work;
    return shape;
}

static losses measure_losses(const analysis *analysis)
{
    const run_config_record *config = &analysis->config;
    load_shape plain = plain_shape(analysis);
    losses losses = {analysis->shape.is_known && !analysis->protocol.declared.traits.optimistic
                         ? analysis->shape
                         : plain,
                     .crowding = analysis_crowding(analysis),
                     .is_parallel = config->workers > 1 && config->workers <= config->cpus &&
                                    analysis->end.steps > 0};
    const load_shape *shape = &losses.shape;
    double uneven = fmax(
        0, fmax(plain.imbalance, analysis->efficiency.transfer * analysis->wall - plain.mean_work) -
               per_worker(analysis, COST_PARKED));
    losses.serialization = fmax(0, uneven - shape->imbalance - shape->moving - shape->speed);
    losses.barrier = fmax(0, per_worker(analysis, COST_BARRIER) - uneven);
    losses.quiet_wall = fmax(fmin(shape->most_work + shape->moving, analysis->wall),
                             analysis->wall - losses.crowding * config->workers);
    return losses;
}

static void find_lost_events(analysis *analysis)
{
    finding *found = add_finding(
        analysis, "lost-events", per_worker(analysis, COST_MISSING),
        "The trace is incomplete: %s, %s trace events are known to be lost, and %s of the time is "
        "missing. No other cause can be judged.",
        analysis->closed ? "it does not match the run's totals" : "it has no closing totals",
        words_count(analysis->lost_events).text,
        share_of_wall(analysis, per_worker(analysis, COST_MISSING)).text);
    advise(found, true,
           "Record it again with `lockstep record`, which stalls instead of losing events, and let "
           "the run end. With plain lttng, enlarge the buffers, and enable a whole level.");
}

/* A thread that the quota holds back counts as waiting for a CPU, just as if another had it. */
static bool find_throttling(analysis *analysis, double lost)
{
    const run_config_record *config = &analysis->config;
    double allowed = analysis->cpu_quota * fmax(1, analysis->hosts);
    if (!is_throttled(analysis) || !is_notable(analysis, lost, NOTABLE))
        return false;
    finding *found = add_finding(
        analysis, "oversubscribed", lost,
        "A CPU quota allows %u worker%s the time of only %s CPU%s, so the run stood still "
        "whenever it ran out. That lost %s of the time.",
        config->workers, plural(config->workers), words_number(allowed).text,
        allowed == 1 ? "" : "s", share_of_wall(analysis, lost).text);
    advise(found, true,
           config->workers > 1 ? "Leave --workers out, or raise the control group's CPU quota."
                               : "Raise the control group's CPU quota.");
    return true;
}

static void find_crowding(analysis *analysis, const losses *losses)
{
    const run_config_record *config = &analysis->config;
    double beyond_work = analysis->wall - work_in(analysis->costs) / usable_workers(config);
    if (find_throttling(analysis, config->processor_time ? beyond_work : losses->crowding))
        return;
    if (config->workers > config->cpus && analysis->adaptation.mean_workers < config->cpus + 0.5)
        return; /* the mapping has parked the excess */
    if (config->workers > config->cpus) {
        finding *found = add_finding(
            analysis, "oversubscribed", beyond_work,
            "%u workers share %u CPU%s, so every step waits for each to get its turn. The CPUs "
            "simulate for %s of the time.",
            config->workers, config->cpus, plural(config->cpus),
            share_of_wall(analysis, analysis->wall - beyond_work).text);
        advise(found, true, "Use no more workers than there are CPUs.");
    } else if (config->processor_time &&
               is_notable(analysis, beyond_work - losses->shape.imbalance, NOTABLE)) {
        finding *found = add_finding(
            analysis, "oversubscribed", beyond_work - losses->shape.imbalance,
            "%u kernel threads share %u CPU%s. The kernel switched threads %s times.",
            config->threads, config->cpus, plural(config->cpus),
            words_count(analysis->usage.voluntary_switches + analysis->usage.involuntary_switches)
                .text);
        advise(found, true,
               "Raise --threshold or leave it out. The threads of the backend active are cheaper "
               "to switch.");
    } else if (is_notable(analysis, losses->crowding, NOTABLE)) {
        finding *found = add_finding(
            analysis, "oversubscribed", losses->crowding,
            "Other processes had the CPUs: the workers waited for one for %s of the time, and were "
            "preempted %s times.%s",
            share_of_wall(analysis, losses->crowding).text,
            words_count(analysis->usage.involuntary_switches).text,
            losses->shape.is_known ? " The handlers and the load are judged by processor time."
                                   : "");
        advise(
            found, true,
            analysis->detail.level > LEVEL_STEP
                ? "LTTng's consumer is one of them. Leave it a CPU, or record a --time-range; time "
                  "the run itself at --level step."
            : config->workers > 1 ? "Run it on a quiet machine, or with fewer workers."
                                  : "Run it on a quiet machine.");
    }
}

static void find_overheads(analysis *analysis)
{
    static const char *const plurals[SPAWN_KIND_COUNT] = {"thread creations", "task spawns",
                                                          "steals", "switches"};
    spawn_kind dearest = 0;
    for (spawn_kind kind = 1; kind < SPAWN_KIND_COUNT; kind++)
        dearest = analysis->spawns[kind].total > analysis->spawns[dearest].total ? kind : dearest;
    double spawn = per_worker(analysis, COST_SPAWN);
    if (analysis->spawns[dearest].count > 0 && is_notable(analysis, spawn, NOTABLE)) {
        finding *found = add_finding(
            analysis, "spawn-heavy", spawn,
            "Scheduling %u clusters takes %s of the time. The largest part is %s %s, of %s each.",
            analysis->config.clusters, share_of_wall(analysis, spawn).text,
            words_count(analysis->spawns[dearest].count).text, plurals[dearest],
            words_seconds(analysis->spawns[dearest].mean).text);
        advise(found, true, "A higher --threshold makes fewer and larger tasks.");
    }
    double mail = per_worker(analysis, COST_MAIL);
    if (is_notable(analysis, mail, NOTABLE_FOR_MAIL)) {
        bool mails_all = analysis->protocol.declared.traits.mails_within_clusters;
        finding *found =
            add_finding(analysis, "mail-heavy", mail,
                        "%s of %s events went through the mail, which takes %s of the time.",
                        words_count(analysis->mail).text, words_count(analysis->end.events).text,
                        share_of_wall(analysis, mail).text);
        advise(found, true,
               mails_all ? "The protocol window mails only between clusters."
                         : "Keep LPs that talk much in one cluster.");
        if (!mails_all)
            advise_remapping(found, analysis);
    }
    double tracing = per_worker(analysis, COST_TRACING);
    if (is_notable(analysis, tracing, NOTABLE)) {
        finding *found =
            add_finding(analysis, "tracing-heavy", tracing,
                        "Recording takes %s of the time, and the tracer blocked a thread %s times.",
                        share_of_wall(analysis, tracing).text, words_count(analysis->stalls).text);
        advise(found, analysis->detail.level > LEVEL_STEP,
               "Record at a lower --level, or only a --time-range.");
        advise(found, analysis->stalls > 0, "Record to a faster disk.");
        advise(found, true, "Time the run itself without recording.");
    }
}

static void find_set_up(analysis *analysis)
{
    double setup = setup_time(analysis);
    double build = (double)analysis->end.build_ns * 1e-9;
    double mapping = (double)analysis->end.mapping_ns * 1e-9;
    double starting = fmax(0, setup - build - mapping);
    if (setup < SHORTEST_SET_UP || setup < LARGE_LOSS * whole_time(analysis))
        return;
    finding *found =
        add_finding(analysis, "set-up", setup, "Setting up takes %s, and simulating %s.",
                    words_seconds(setup).text, words_seconds(analysis->wall).text);
    if (build > 0)
        APPEND_TEXT(found->message,
                    " Building the model takes %s of that, mapping it %s, and starting the LPs %s.",
                    words_seconds(build).text, words_seconds(mapping).text,
                    words_seconds(starting).text);
    advise(found, build > setup / 3,
           "Make the model's build function quicker, or have it declare fewer links.");
    advise(found, mapping > setup / 3,
           "The mapping works through every link, and takes longer than it is worth for so short a "
           "run.");
    advise(found, build > 0 && starting > setup / 3,
           "Make the LPs' states smaller, or their init quicker.");
    advise(found, true, "In a longer run the set-up counts for less.");
    advise(found, build + mapping > setup / 2,
           "--replications builds and maps the model only once.");
}

typedef struct part {
    const char *name;
    double cost;
} part;

static int largest_first(const void *left, const void *right)
{
    return COMPARE(((const part *)right)->cost, ((const part *)left)->cost);
}

/* A finding about the model's own code explains none of the loss, which is all that is not work. */
static void find_small_losses(analysis *analysis, const losses *losses)
{
    const load_shape *shape = &losses->shape;
    double setup = setup_time(analysis) >= SHORTEST_SET_UP ? setup_time(analysis) : 0;
    double loss =
        setup + analysis->wall - work_in(analysis->costs) / usable_workers(&analysis->config);
    double left = loss - losses->crowding * (analysis->config.workers - 1) *
                             (finding_with(analysis, "oversubscribed") != NULL);
    for (const finding *found = analysis->findings;
         found < analysis->findings + analysis->finding_count; found++)
        left -= is_named(found->code, "hot-handler") || is_named(found->code, "growing-cost")
                    ? 0
                    : found->cost;
    if (!is_share_of(setup + analysis->wall, loss, LARGE_LOSS) ||
        (left < loss / 2 && left < LARGE_LOSS * (setup + analysis->wall)))
        return;
    double lopsided = fmin(shape->imbalance + shape->moving + shape->speed,
                           waiting_in(analysis->costs) / analysis->config.workers);
    part parts[] = {
        {"set-up", setup},
        {"an uneven load", shape->imbalance},
        {"a moving load", shape->moving},
        {"one CPU being slower than another", shape->speed},
        {"uneven steps",
         analysis->protocol.declared.traits.asynchronous ? 0 : losses->serialization},
        {"barriers", losses->barrier},
        {"being blocked", per_worker(analysis, COST_BLOCKED) - lopsided},
        {"mail", per_worker(analysis, COST_MAIL)},
        {"spawning", per_worker(analysis, COST_SPAWN)},
        {"recording", per_worker(analysis, COST_TRACING)},
        {"saving states", per_worker(analysis, COST_SAVING)},
        {"rollbacks", per_worker(analysis, COST_UNDONE) + per_worker(analysis, COST_ROLLBACK)},
        {"migrations", per_worker(analysis, COST_MIGRATION)},
        {"parked workers", per_worker(analysis, COST_PARKED)},
        {"other things", per_worker(analysis, COST_OTHER)}};
    qsort(parts, COUNT_OF(parts), sizeof *parts, largest_first);
    finding *found = add_finding(analysis, "small-losses", left,
                                 "The run loses %s of its time in all, to several causes:",
                                 words_percent(loss / (setup + analysis->wall)).text);
    for (size_t i = 0; i == 0 || (i < COUNT_OF(parts) && parts[i].cost >= loss / 20); i++)
        APPEND_TEXT(found->message, "%s %s to %s", i > 0 ? "," : "",
                    words_percent(parts[i].cost / (setup + analysis->wall)).text, parts[i].name);
    APPEND_TEXT(found->message, ".");
    advise(found, true,
           "Most such losses shrink when the steps hold more work, "
           "as in a larger model or with more lookahead.");
}

/* By insertion, so that of two with one cost the first found, which is the cause, stays first. */
static void rank_findings(analysis *analysis)
{
    finding *findings = analysis->findings;
    for (size_t i = 1; i < analysis->finding_count; i++) {
        finding moved = findings[i];
        size_t at = i;
        for (; at > 0 && findings[at - 1].cost < moved.cost; at--)
            findings[at] = findings[at - 1];
        findings[at] = moved;
    }
}

void find_causes(analysis *analysis)
{
    analysis->finding_count = analysis->remedy_count = 0;
    if (!analysis->complete)
        find_lost_events(analysis);
    if (isnan(analysis->efficiency.parallel))
        return;
    losses losses = measure_losses(analysis);
    find_crowding(analysis, &losses);
    if (losses.is_parallel)
        find_uneven_load(analysis, &losses);
    find_slow_handlers(analysis, &losses);
    const protocol_traits_record *traits = &analysis->protocol.declared.traits;
    if (traits->asynchronous || traits->optimistic || traits->has_channels)
        find_protocol_troubles(analysis, &losses);
    else if (losses.is_parallel)
        find_step_troubles(analysis, &losses);
    find_parked_workers(analysis);
    find_overheads(analysis);
    find_pool_misses(analysis);
    find_set_up(analysis);
    find_small_losses(analysis, &losses);
    find_memory_troubles(analysis);
    rank_findings(analysis);
    find_remedies(analysis, &losses);
}
