#include "analysis/metrics/sums/model_sums.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/read/batches.h"
#include "core/base/share.h"

/* Kinds of event whose least delays are within this factor hold the steps short together. */
#define ALIKE 1.25

enum {
    MOST_KINDS = 1024
};

static bool is_lp(const analysis *result, uint32_t id)
{
    return id < result->config.lps;
}

static status add_type(analysis *result, lp_type_record type, failure *failure)
{
    if (type.index >= MOST_LP_TYPES)
        return damaged(failure, "an LP's type");
    if (!arena_keep_text(&result->memory, &type.name))
        return out_of_memory(failure);
    result->lp_types[type.index] = type.name;
    result->lp_type_count =
        type.index < result->lp_type_count ? result->lp_type_count : type.index + 1;
    return STATUS_OK;
}

static status add_name(model_sums *sums, analysis *result, event_name_record name, failure *failure)
{
    if (!arena_keep_text(&result->memory, &name.name) ||
        !ARRAY_RESERVE(sums->names, sums->name_capacity, sums->name_count + 1))
        return out_of_memory(failure);
    sums->names[sums->name_count++] = name;
    return STATUS_OK;
}

static status add_kind(model_sums *sums, const analysis *result,
                       const handler_totals_record *totals, failure *failure)
{
    if (totals->mailed == 0)
        return STATUS_OK;
    if (!is_lp(result, totals->from) || !is_lp(result, totals->to) || !(totals->least_delay >= 0))
        return damaged(failure, "a mailed event");
    mailed_kind added = {
        totals->lp_type,   {result->lps[totals->to].type, totals->event_type, totals->is_lump != 0},
        totals->from,      totals->to,
        totals->mailed,    totals->least_delay,
        totals->delay_sum, false};
    for (mailed_kind *kind = sums->kinds; kind < END_OF(sums->kinds, sums->kind_count); kind++) {
        if (kind->sender_type != added.sender_type ||
            kind->receiver.event_type != added.receiver.event_type)
            continue;
        uint64_t events = kind->events + added.events;
        double delays = kind->mean_delay + added.mean_delay;
        *kind = added.least_delay < kind->least_delay ? added : *kind;
        kind->events = events;
        kind->mean_delay = delays;
        return STATUS_OK;
    }
    if (!ARRAY_RESERVE(sums->kinds, sums->kind_capacity, sums->kind_count + 1))
        return out_of_memory(failure);
    if (sums->kind_count < MOST_KINDS)
        sums->kinds[sums->kind_count++] = added;
    return STATUS_OK;
}

static status add_class(analysis *result, const link_class_record *class, failure *failure)
{
    lookahead_figures *figures = &result->lookahead;
    if ((!is_lp(result, class->from) && class->from != ANY_LP) ||
        (!is_lp(result, class->to) && class->to != ANY_LP) || !(class->lookahead >= 0))
        return damaged(failure, "a link");
    if (class->lookahead < figures->shortest.lookahead)
        figures->shortest = *class;
    if (class->is_cut && figures->class_count < MOST_LINK_CLASSES)
        figures->classes[figures->class_count++] = *class;
    return STATUS_OK;
}

static status add_mail(analysis *result, const pairs_record *mail, failure *failure)
{
    uint32_t workers = result->config.workers;
    uint32_t rows = result->traffic_rows;
    for (uint32_t i = 0; result->traffic != NULL && i < mail->count; i++) {
        if (mail->from[i] >= workers || mail->to[i] >= workers)
            return damaged(failure, "a worker's number");
        result->traffic[share_holding(workers, rows, (uint32_t)mail->from[i]) * rows +
                        share_holding(workers, rows, (uint32_t)mail->to[i])] += mail->values[i];
    }
    return STATUS_OK;
}

status model_sums_add(model_sums *sums, analysis *result, const trace_event *event,
                      failure *failure)
{
    switch (event->kind) {
    case TRACE_LP_TYPE:
        return add_type(result, event->lp_type, failure);
    case TRACE_EVENT_NAME:
        return add_name(sums, result, event->event_name, failure);
    case TRACE_HANDLER_TOTALS:
        return add_kind(sums, result, &event->handler_totals, failure);
    case TRACE_LINK_CLASS:
        return add_class(result, &event->link_class, failure);
    case TRACE_WORKER_MAIL:
        return add_mail(result, &event->pairs, failure);
    default:
        return STATUS_OK;
    }
}

static int shortest_first(const void *left, const void *right)
{
    return COMPARE(((const link_class_record *)left)->lookahead,
                   ((const link_class_record *)right)->lookahead);
}

static int quickest_first(const void *left, const void *right)
{
    return COMPARE(((const mailed_kind *)left)->least_delay,
                   ((const mailed_kind *)right)->least_delay);
}

/* A short link that leads only one way holds nobody back, so the counts decide where there are any.
 */
static void find_limiting_links(analysis *result)
{
    lookahead_figures *figures = &result->lookahead;
    qsort(figures->classes, figures->class_count, sizeof *figures->classes, shortest_first);
    const link_class_record *end = figures->classes + figures->class_count;
    const link_class_record *limiting = figures->classes;
    for (const link_class_record *class = figures->classes; class < end; class ++)
        limiting = class->held_back > limiting->held_back ? class : limiting;
    figures->limiting = (size_t)(limiting - figures->classes);
    figures->held_share =
        fmin(1, (double)limiting->held_back / fmax(1, (double)result->adaptation.shared_steps));
    figures->next_lookahead = INFINITY;
    for (const link_class_record *class = limiting; class < end; class ++) {
        if (class->lookahead > limiting->lookahead)
            figures->next_lookahead = fmin(figures->next_lookahead, class->lookahead);
    }
}

static void find_limiting_kinds(lookahead_figures *figures, bool is_hosted)
{
    double lookahead = figures->classes[figures->limiting].lookahead;
    double least = INFINITY;
    figures->next_delay = INFINITY;
    for (mailed_kind *kind = figures->kinds; kind < END_OF(figures->kinds, figures->kind_count);
         kind++) {
        kind->mean_delay /= (double)kind->events;
        if (!is_hosted && is_below_lookahead(kind->least_delay, lookahead))
            continue; /* it has links of its own, which hold nobody back */
        least = fmin(least, kind->least_delay);
        kind->is_limiting = kind->least_delay <= ALIKE * least;
        if (!kind->is_limiting)
            figures->next_delay = fmin(figures->next_delay, kind->least_delay);
    }
}

bool model_sums_conclude(model_sums *sums, analysis *result)
{
    lookahead_figures *figures = &result->lookahead;
    if (!ARENA_ARRAY(&result->memory, result->event_names, sums->name_count + 1) ||
        !ARENA_ARRAY(&result->memory, figures->kinds, sums->kind_count + 1))
        return false;
    for (; result->event_name_count < sums->name_count; result->event_name_count++)
        result->event_names[result->event_name_count] = sums->names[result->event_name_count];
    for (; figures->kind_count < sums->kind_count; figures->kind_count++)
        figures->kinds[figures->kind_count] = sums->kinds[figures->kind_count];
    qsort(figures->kinds, figures->kind_count, sizeof *figures->kinds, quickest_first);
    find_limiting_links(result);
    find_limiting_kinds(figures, result->detail.is_hosted);
    return true;
}

void model_sums_free(model_sums *sums)
{
    free(sums->names);
    free(sums->kinds);
}
