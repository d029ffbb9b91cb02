#include "analysis/metrics/samples/sample_sums.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/metrics/samples/blame.h"
#include "analysis/metrics/samples/epochs.h"
#include "analysis/metrics/samples/lp_estimate.h"
#include "analysis/read/batches.h"

/* No CPU is so much slower than another, so such an event has more to do than its handler's others.
 */
#define UNLIKE_OTHERS 4

/* A thread's samples wait here until its step's record says which worker it was. */
typedef struct early_samples {
    uint64_t *words;
    size_t count;
    size_t capacity;
} early_samples;

struct sample_sums {
    run_config_record config; /* only its numbers are valid */
    arena memory;
    early_samples *early; /* per thread */
    lp_evidence *lps;
    epochs epochs;
    blame_sums blame;
    handler_sums handlers;
};

sample_sums *sample_sums_create(const run_config_record *config)
{
    sample_sums *sums = calloc(1, sizeof *sums);
    if (sums == NULL)
        return NULL;
    sums->config = *config;
    if (ARENA_ARRAY(&sums->memory, sums->early, config->threads) &&
        ARENA_ARRAY(&sums->memory, sums->lps, config->lps) &&
        epochs_init(&sums->epochs, &sums->config, &sums->memory))
        return sums;
    sample_sums_destroy(sums);
    return NULL;
}

void sample_sums_destroy(sample_sums *sums)
{
    if (sums == NULL)
        return;
    for (uint32_t thread = 0; sums->early != NULL && thread < sums->config.threads; thread++)
        free(sums->early[thread].words);
    blame_free(&sums->blame);
    free(sums->handlers.all);
    arena_free(&sums->memory);
    free(sums);
}

status sample_sums_add_early(sample_sums *sums, const words_record *batch, failure *failure)
{
    if (batch->thread >= sums->config.threads)
        return damaged(failure, "a thread's number");
    early_samples *early = &sums->early[batch->thread];
    if (!ARRAY_RESERVE(early->words, early->capacity, early->count + batch->count))
        return out_of_memory(failure);
    for (uint32_t i = 0; i < batch->count; i++)
        early->words[early->count++] = batch->words[i];
    return STATUS_OK;
}

static bool add_sample(sample_sums *sums, const handler_sample *sample, uint32_t worker,
                       const analysis *result)
{
    handler_sum *handler =
        handler_sums_find(&sums->handlers, (handler_id){result->lps[sample->lp].type,
                                                        sample->event_type, sample->is_lump});
    if (handler == NULL)
        return false;
    double cost = (double)sample->cost_ns * 1e-9;
    double weight = sample->weight;
    handler_sum_add(handler, cost, weight);
    double usual = weighted_mean(&handler->samples);
    lp_evidence_add(&sums->lps[sample->lp], cost, weight, usual);
    double standard = cost > UNLIKE_OTHERS * usual ? cost : usual;
    epochs_add_sample(&sums->epochs, worker, sample->lp, sample->sender,
                      (epoch_load){weight * cost, weight, weight * standard, 0});
    return sums->config.workers == 1 ||
           blame_hold(&sums->blame,
                      (held_sample){worker, sample->lp, (uint32_t)(handler - sums->handlers.all),
                                    (float)(weight * cost)});
}

static status add_samples(sample_sums *sums, const uint64_t *words, size_t count, uint32_t worker,
                          const analysis *result, failure *failure)
{
    for (size_t at = 0; at < count; at += SAMPLE_WORDS) {
        handler_sample sample;
        TRY(batch_read_sample(words + at, count - at, sums->config.lps, &sample, failure));
        if (!add_sample(sums, &sample, worker, result))
            return out_of_memory(failure);
    }
    return STATUS_OK;
}

status sample_sums_add_span(sample_sums *sums, const step_record *span, uint32_t workers,
                            const analysis *result, failure *failure)
{
    early_samples *early = &sums->early[span->thread];
    sums->epochs.workers_in_use = workers;
    epochs_add_work(&sums->epochs, span->worker, (double)span->phase_ns[PHASE_WORK] * 1e-9);
    TRY(add_samples(sums, early->words, early->count, span->worker, result, failure));
    early->count = 0;
    return add_samples(sums, span->samples, span->count, span->worker, result, failure);
}

status sample_sums_add_totals(sample_sums *sums, const handler_totals_record *totals,
                              failure *failure)
{
    if (totals->lp_type >= MOST_LP_TYPES)
        return damaged(failure, "an LP's type");
    if (totals->executed == 0 && totals->undone == 0)
        return STATUS_OK;
    handler_sum *handler = handler_sums_find(
        &sums->handlers, (handler_id){totals->lp_type, totals->event_type, totals->is_lump != 0});
    if (handler == NULL)
        return out_of_memory(failure);
    handler->executed += totals->executed;
    handler->undone += totals->undone;
    return STATUS_OK;
}

bool sample_sums_end_step(sample_sums *sums, uint32_t slowest, double waits, double elapsed)
{
    epochs_begin_step(&sums->epochs, elapsed);
    return blame_end_step(&sums->blame, &sums->handlers, slowest, waits);
}

bool sample_sums_estimate(sample_sums *sums, analysis *result)
{
    return handler_sums_conclude(&sums->handlers, result) && estimate_lps(sums->lps, result);
}

bool sample_sums_conclude(sample_sums *sums, analysis *result)
{
    result->shape = epochs_conclude(&sums->epochs, result);
    return blame_conclude(&sums->blame, &sums->handlers, result);
}
