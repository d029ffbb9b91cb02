/* The sums and figures of null-message and time-warp. */
#include "analysis/metrics/ledger.h"

static status add_counts(ledger *ledger, const protocol_span_record *span, failure *failure)
{
    protocol_figures *figures = &ledger->result.protocol;
    if (span->worker >= ledger->result.config.workers)
        return damaged(failure, "a worker's number");
    for (protocol_count count = 0; count < PROTOCOL_COUNTS; count++) {
        ledger->workers[span->worker].counts[count] += span->counts[count];
        figures->counts[count] += span->counts[count];
    }
    ledger->lag.samples += span->samples;
    ledger->lag.lag_sum += span->lag_sum;
    ledger->lag.lag_max = fmax(ledger->lag.lag_max, span->lag_max);
    ledger->lag.window_sum += span->window_sum;
    return STATUS_OK;
}

static status add_rollbacks(ledger *ledger, const pairs_record *rollbacks, failure *failure)
{
    analysis *result = &ledger->result;
    for (uint32_t i = 0; i < rollbacks->count; i++) {
        uint64_t from = rollbacks->from[i];
        uint64_t to = rollbacks->to[i];
        if (from >= result->config.lps || to >= result->config.lps)
            return damaged(failure, "an LP's id");
        result->lps[to].undone_events += rollbacks->values[i];
        histogram_add(&ledger->histograms->rollback_lengths, rollbacks->values[i]);
        if (!pair_tally_add(
                &ledger->culprits,
                (pair_sums){(uint32_t)from, (uint32_t)to, rollbacks->values[i], 1, {0}}))
            return out_of_memory(failure);
    }
    return STATUS_OK;
}

static status add_channels(ledger *ledger, const channels_record *inputs, failure *failure)
{
    uint32_t lps = ledger->result.config.lps;
    for (uint32_t i = 0; i < inputs->count; i++) {
        if ((inputs->from[i] >= lps && inputs->from[i] != ANY_LP) ||
            (inputs->to[i] >= lps && inputs->to[i] != ANY_LP))
            return damaged(failure, "an LP's id");
        ledger->result.protocol.blocked += (double)inputs->blocked_ns[i] * 1e-9;
        if (!pair_tally_add(&ledger->channels,
                            (pair_sums){(uint32_t)inputs->source[i],
                                        inputs->cluster,
                                        inputs->blocked_ns[i],
                                        inputs->null_messages[i],
                                        {(uint32_t)inputs->from[i], (uint32_t)inputs->to[i]}}))
            return out_of_memory(failure);
    }
    return STATUS_OK;
}

status ledger_add_protocol(ledger *ledger, const trace_event *event, failure *failure)
{
    protocol_figures *figures = &ledger->result.protocol;
    if (event->kind == TRACE_PROTOCOL_SPAN)
        return add_counts(ledger, &event->counted, failure);
    if (event->kind == TRACE_ROLLBACKS)
        return add_rollbacks(ledger, &event->pairs, failure);
    if (event->kind == TRACE_CHANNELS)
        return add_channels(ledger, &event->channels, failure);
    figures->config = event->protocol;
    figures->config.cancellation =
        arena_copy_text(&ledger->result.memory, event->protocol.cancellation);
    figures->is_known = figures->config.cancellation != NULL;
    return figures->is_known ? STATUS_OK : out_of_memory(failure);
}

/* Moves up to `seconds` from one cost to another, for the worker and for the run. */
static void move_cost(analysis *result, uint32_t worker, cost from, cost to, double seconds)
{
    double *costs = result->workers[worker].costs;
    double moved = fmin(seconds, costs[from]);
    costs[from] -= moved;
    costs[to] += moved;
    result->costs[from] = fmax(0, result->costs[from] - moved);
    result->costs[to] += moved;
}

/* The LPs tell what share of the handlers' time was undone, and the workers' counts where. */
static void book_waste(const ledger *ledger, analysis *result)
{
    double undone = 0;
    for (uint32_t lp = 0; lp < result->config.lps; lp++)
        undone += result->lps[lp].undone_busy;
    double each = undone > 0 && result->protocol.counts[UNDONE_EVENTS] > 0
                      ? result->costs[COST_EVENTS] * undone / (undone + result->all_busy) /
                            (double)result->protocol.counts[UNDONE_EVENTS]
                      : 0;
    for (uint32_t worker = 0; worker < result->config.workers; worker++) {
        const uint64_t *counts = ledger->workers[worker].counts;
        move_cost(result, worker, COST_EVENTS, COST_UNDONE, each * (double)counts[UNDONE_EVENTS]);
        move_cost(result, worker, COST_ENGINE, COST_ROLLBACK, (double)counts[ROLLBACK_NS] * 1e-9);
        move_cost(result, worker, COST_ENGINE, COST_SAVING,
                  (double)(counts[SAVING_NS] + counts[FOSSIL_NS]) * 1e-9);
    }
}

static void list_culprits(ledger *ledger, protocol_figures *figures)
{
    pair_tally_rank(&ledger->culprits);
    pair_tally_rank(&ledger->channels);
    for (size_t i = 0; i < ledger->culprits.count && i < LISTED_CULPRITS; i++) {
        const pair_sums *pair = &ledger->culprits.pairs[i];
        figures->links[figures->link_count++] =
            (rollback_link){pair->from, pair->to, pair->count, pair->weight};
    }
    for (size_t i = 0; i < ledger->channels.count && i < LISTED_CULPRITS; i++) {
        const pair_sums *pair = &ledger->channels.pairs[i];
        figures->channels[figures->channel_count++] =
            (channel_wait){pair->from,      pair->to,    pair->labels[0],
                           pair->labels[1], pair->count, (double)pair->weight * 1e-9};
    }
}

void ledger_close_protocol(ledger *ledger, analysis *result)
{
    protocol_figures *figures = &result->protocol;
    double samples = ledger->lag.samples > 0 ? (double)ledger->lag.samples : NAN;
    figures->mean_lag = ledger->lag.lag_sum / samples;
    figures->max_lag = isnan(samples) ? NAN : ledger->lag.lag_max;
    figures->mean_window = ledger->lag.window_sum / samples;
    figures->rollback_lengths = histogram_summarise(&ledger->histograms->rollback_lengths, 1);
    list_culprits(ledger, figures);
    book_waste(ledger, result);
}
