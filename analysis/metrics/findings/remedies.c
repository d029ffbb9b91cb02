#include "analysis/metrics/findings/remedies.h"

#include <assert.h>
#include <stdlib.h>

#include "analysis/metrics/findings/run_model.h"
#include "core/base/text/text.h"

/* A lesser gain is within the error of the prediction, and might be a loss. */
#define LEAST_GAIN 1.15
/* Of the loss to a fixed option of the protocol, what its tuning is taken to win back. */
#define TUNED_SHARE 0.7

typedef enum cause {
    PARALLELISM = 1,
    MAPPING_TIME = 2,
    POOL = 4
} cause;

typedef struct candidate {
    remedy remedy;
    unsigned cures; /* causes */
} candidate;

typedef struct adviser {
    analysis *analysis;
    run_model model;
    size_t count;
    candidate candidates[MOST_REMEDIES];
} adviser;

static void add_option(remedy *remedy, bool is_needed, const char *words)
{
    if (is_needed)
        APPEND_TEXT(remedy->options, "%s%s", remedy->options[0] != '\0' ? " " : "", words);
}

static void add_number(remedy *remedy, bool is_needed, const char *option, uint32_t number)
{
    add_option(remedy, is_needed, option);
    if (is_needed)
        APPEND_TEXT(remedy->options, " %u", number);
}

static void offer(adviser *adviser, remedy remedy, unsigned cures, double wall)
{
    const analysis *analysis = adviser->analysis;
    double saved = cures & MAPPING_TIME ? (double)analysis->end.mapping_ns * 1e-9 : 0;
    remedy.gain = (setup_time(analysis) + adviser->model.wall) /
                  (fmax(0, setup_time(analysis) - saved) + wall);
    assert(adviser->count < MOST_REMEDIES);
    if (remedy.options[0] != '\0' && remedy.gain >= LEAST_GAIN && isfinite(remedy.gain))
        adviser->candidates[adviser->count++] = (candidate){remedy, cures};
}

/* The options say only what differs from the run as it was. */
static void offer_layout(adviser *adviser, simple_layout layout)
{
    const analysis *analysis = adviser->analysis;
    const run_config_record *config = &analysis->config;
    uint32_t workers = usable_workers(config);
    uint32_t clusters = workers * (layout == STOLEN_BLOCKS ? BLOCKS_PER_THIEF : 1);
    const char *mapping = layout == IN_TURN ? "round-robin" : "block";
    if (config->lps < clusters)
        return;
    remedy remedy = {"", 0};
    if (layout == STOLEN_BLOCKS)
        add_option(&remedy, !is_named(config->backend, "cilk"), "--backend cilk");
    else
        add_option(&remedy, !is_named(config->backend, "posix"), "--backend posix");
    add_option(&remedy, !is_named(config->protocol, "window"), "--protocol window");
    add_number(&remedy, config->workers > workers, "--workers", workers);
    add_option(&remedy, !is_named(config->mapping, mapping), "--mapping");
    add_option(&remedy, !is_named(config->mapping, mapping), mapping);
    uint32_t threshold = (config->lps - 1) / clusters + 1;
    add_number(&remedy,
               (layout == STOLEN_BLOCKS || config->threshold > 0) && threshold != config->threshold,
               "--threshold", threshold);
    add_option(&remedy, is_named(config->wait, "sleep"), "--wait hybrid");
    offer(adviser, remedy, PARALLELISM | (is_named(config->mapping, mapping) ? 0 : MAPPING_TIME),
          run_model_under(&adviser->model, layout));
}

static void offer_tuning(adviser *adviser, const char *option, const char *code,
                         const char *other_code)
{
    const finding *found = finding_with(adviser->analysis, code);
    found = found != NULL ? found : finding_with(adviser->analysis, other_code);
    remedy remedy = {"", 0};
    APPEND_TEXT(remedy.options, "--%s auto", option);
    if (found != NULL &&
        !isnan(protocol_option_number(&adviser->analysis->protocol.declared, option)))
        offer(adviser, remedy, PARALLELISM,
              adviser->model.wall * (1 - TUNED_SHARE * found->cost / adviser->analysis->wall));
}

static void offer_protocols(adviser *adviser)
{
    const analysis *analysis = adviser->analysis;
    for (const protocol_outlook *outlook = analysis->outlooks;
         outlook < analysis->outlooks + analysis->outlook_count; outlook++) {
        remedy remedy = {"", 0};
        APPEND_TEXT(remedy.options, "--protocol %s", outlook->name);
        offer(adviser, remedy, PARALLELISM, adviser->model.wall * outlook->time_ratio);
    }
    if (analysis->outlook_count == 0 && is_named(analysis->config.backend, "posix") &&
        !analysis->protocol.declared.traits.optimistic && !analysis->detail.has_processes &&
        !analysis->detail.has_facilities)
        offer(adviser, (remedy){"--protocol time-warp", 0}, PARALLELISM,
              run_model_optimistic(&adviser->model));
}

static void offer_all(adviser *adviser, const losses *losses)
{
    analysis *analysis = adviser->analysis;
    const run_config_record *config = &analysis->config;
    const run_model *model = &adviser->model;
    const finding *misses = finding_with(analysis, "pool-misses");
    if (misses != NULL && !is_named(config->pool, "per-worker"))
        offer(adviser, (remedy){"--pool per-worker", 0}, POOL, model->wall - misses->cost);
    if (analysis->end.steps == 0)
        return;
    bool is_free = !analysis->detail.is_hosted; /* to have another backend and mapping */
    if (is_free)
        offer(adviser, (remedy){"--backend sequential", 0}, PARALLELISM | MAPPING_TIME,
              model->work);
    if (usable_workers(config) == 1 || is_throttled(analysis) || analysis->hosts > 1)
        return;
    for (simple_layout layout = 0; is_free && layout < SIMPLE_LAYOUTS; layout++)
        offer_layout(adviser, layout);
    if (!analysis->adaptation.is_adaptive && config->processes == 1 && config->threshold == 0 &&
        is_named(config->protocol, "window"))
        offer(adviser, (remedy){"--mapping adaptive", 0}, PARALLELISM | MAPPING_TIME,
              run_model_adaptive(model));
    if (!losses->is_parallel)
        return;
    if (is_named(config->wait, "sleep") && !analysis->protocol.declared.traits.asynchronous)
        offer(adviser, (remedy){"--wait hybrid", 0}, PARALLELISM, run_model_without_sleep(model));
    offer_protocols(adviser);
    offer_tuning(adviser, "optimism", "rollbacks", "held-back");
    offer_tuning(adviser, "save-every", "state-saving", "state-saving");
}

static unsigned cause_of(const analysis *analysis, const finding *finding)
{
    /* Options cannot help the first three, and the rest come with their own. */
    static const char *const passed_over[] = {"hot-handler", "growing-cost", "tracing-heavy",
                                              "pool-lock",   "pool-drift",   "pool-waste",
                                              "pile-up",     "page-faults"};
    for (size_t i = 0; i < COUNT_OF(passed_over); i++) {
        if (is_named(finding->code, passed_over[i]))
            return 0;
    }
    if (is_named(finding->code, "oversubscribed"))
        return analysis->config.processor_time ? PARALLELISM : 0;
    if (is_named(finding->code, "set-up"))
        return analysis->end.mapping_ns > analysis->end.setup_ns / 5 ? MAPPING_TIME : 0;
    return is_named(finding->code, "pool-misses") ? POOL : PARALLELISM;
}

/* Of two with much the same gain, the shorter is the better advice. */
static int best_first(const void *left, const void *right)
{
    const remedy *a = &((const candidate *)left)->remedy;
    const remedy *b = &((const candidate *)right)->remedy;
    return a->gain != b->gain ? COMPARE(b->gain, a->gain)
                              : COMPARE(strlen(a->options), strlen(b->options));
}

/* A finding gets no remedy that a later one's would beat, so the first that has one has the best.
 */
static void hand_out(adviser *adviser)
{
    analysis *analysis = adviser->analysis;
    double least = 0;
    unsigned causes = 0;
    for (finding *finding = analysis->findings + analysis->finding_count;
         finding-- > analysis->findings;) {
        unsigned cause = cause_of(analysis, finding);
        causes |= cause;
        for (size_t i = adviser->count; i-- > 0;) {
            if ((adviser->candidates[i].cures & cause) != 0 &&
                adviser->candidates[i].remedy.gain >= least)
                finding->remedy = adviser->candidates[i].remedy;
        }
        least = cause != 0 ? fmax(least, finding->remedy.gain) : least;
    }
    for (size_t i = 0; i < adviser->count; i++) {
        if ((adviser->candidates[i].cures & causes) != 0)
            analysis->remedies[analysis->remedy_count++] = adviser->candidates[i].remedy;
    }
}

void find_remedies(analysis *analysis, const losses *losses)
{
    if (!analysis->shape.is_known || analysis->end.events == 0)
        return;
    adviser adviser = {analysis, run_model_fit(analysis, losses), .count = 0};
    offer_all(&adviser, losses);
    qsort(adviser.candidates, adviser.count, sizeof(candidate), best_first);
    hand_out(&adviser);
}
