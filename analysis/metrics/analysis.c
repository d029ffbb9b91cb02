#include "analysis/metrics/analysis.h"

#include <stdio.h>
#include <string.h>

#include "core/base/choice.h"

const char *const cost_names[COST_COUNT] = {
    "events",  "engine",  "mail",   "barrier",  "spawn",  "tracing",   "other",  "descheduled",
    "missing", "blocked", "undone", "rollback", "saving", "migration", "parked",
};

const char *const phase_names[PHASE_COUNT] = {"work",  "mail",    "barrier",
                                              "spawn", "tracing", "other"};

const char *const spawn_kind_names[SPAWN_KIND_COUNT] = {"thread", "task", "steal", "switch"};

lp_label analysis_lp_name(const analysis *analysis, uint32_t lp)
{
    const lp_load *load = &analysis->lps[lp];
    lp_label label;
    if (load->name == NULL)
        snprintf(label.text, sizeof label.text, "(LP %u)", lp);
    else if (load->number != UINT32_MAX)
        snprintf(label.text, sizeof label.text, "%s%u", load->name, load->number);
    else
        snprintf(label.text, sizeof label.text, "%s", load->name);
    return label;
}

link_label analysis_link_name(const analysis *analysis, uint32_t from, uint32_t to)
{
    link_label label;
    snprintf(label.text, sizeof label.text, "%s -> %s",
             from != ANY_LP ? analysis_lp_name(analysis, from).text : "any LP",
             to != ANY_LP ? analysis_lp_name(analysis, to).text : "any LP");
    return label;
}

const char *analysis_lp_type(const analysis *analysis, uint32_t type)
{
    return type < analysis->lp_type_count ? analysis->lp_types[type] : NULL;
}

const char *analysis_event_name(const analysis *analysis, handler_id handler)
{
    const char *common = NULL;
    for (size_t i = 0; i < analysis->event_name_count && !handler.is_lump; i++) {
        const event_name_record *named = &analysis->event_names[i];
        if (named->event_type == handler.event_type && named->lp_type == handler.lp_type)
            return named->name;
        if (named->event_type == handler.event_type && named->lp_type == ANY_LP_TYPE)
            common = named->name;
    }
    return common;
}

handler_label analysis_handler_name(const analysis *analysis, handler_id handler)
{
    const char *type = analysis_lp_type(analysis, handler.lp_type);
    const char *event = analysis_event_name(analysis, handler);
    char number[32];
    snprintf(number, sizeof number, handler.is_lump ? "%u+" : "%u", handler.event_type);
    handler_label label;
    snprintf(label.text, sizeof label.text, "%.255s.%.63s", type != NULL ? type : "(unknown)",
             event != NULL ? event : number);
    return label;
}

handler_label analysis_holder_name(const analysis *analysis, const pool_holder_record *holder)
{
    bool is_lump = holder->kind == HOLDER_LUMP;
    handler_label label = analysis_handler_name(
        analysis,
        (handler_id){holder->lp_type, is_lump ? SMALL_EVENT_TYPES : holder->event_type, is_lump});
    const char *type = analysis_lp_type(analysis, holder->lp_type);
    if (holder->kind == HOLDER_PROCESSES)
        snprintf(label.text, sizeof label.text, "%.255s (requests and interrupts)",
                 type != NULL ? type : "(unknown)");
    return label;
}

const handler_cost *analysis_find_handler(const analysis *analysis, handler_id handler)
{
    for (size_t i = 0; i < analysis->handler_count; i++) {
        handler_id id = analysis->handlers[i].id;
        if (id.lp_type == handler.lp_type && (id.is_lump ? handler.event_type >= SMALL_EVENT_TYPES
                                                         : id.event_type == handler.event_type))
            return &analysis->handlers[i];
    }
    return NULL;
}

double analysis_crowding(const analysis *analysis)
{
    if (analysis->config.processor_time || !analysis->has_usage)
        return 0;
    return (double)analysis->usage.queued_ns * 1e-9 / analysis->config.workers;
}

double analysis_running_share(const analysis *analysis)
{
    double queued = analysis_crowding(analysis);
    double running = (double)analysis->usage.running_ns * 1e-9 / analysis->config.workers;
    /* The first release did not record it. */
    return running > 0 ? running / (running + queued) : fmax(0, 1 - queued / analysis->wall);
}

double analysis_work_on_cpu(const analysis *analysis)
{
    return fmax(handlers_time(analysis),
                work_in(analysis->costs) * analysis_running_share(analysis));
}

status analysis_require(const analysis *analysis, trace_level level, const char *purpose,
                        failure *failure)
{
    if (analysis->detail.level < level)
        return reject(
            failure,
            "%s needs a trace at level %s, and this one is at level %s; record it with --level %s",
            purpose, level_name(level), level_name(analysis->detail.level), level_name(level));
    if (!analysis->complete)
        return reject(failure,
                      "%s needs a complete trace, and `lockstep analyze` says what this one lacks",
                      purpose);
    return STATUS_OK;
}

status analysis_find_lp(const analysis *analysis, const char *name, uint32_t *lp, failure *failure)
{
    for (*lp = 0; *lp < analysis->config.lps; ++*lp) {
        if (strcmp(analysis_lp_name(analysis, *lp).text, name) == 0)
            return STATUS_OK;
    }
    lp_label nearest = {""};
    size_t least = SIZE_MAX;
    for (uint32_t id = 0; id < analysis->config.lps && id < 100000; id++) {
        lp_label label = analysis_lp_name(analysis, id);
        size_t distance = edit_distance(name, label.text);
        nearest = distance < least ? label : nearest;
        least = distance < least ? distance : least;
    }
    return reject(failure, "the run has no LP '%.240s'; the nearest is '%s'", name, nearest.text);
}

size_t analysis_busiest_lps(const analysis *analysis, uint32_t *ids, size_t most)
{
    size_t count = 0;
    for (uint32_t lp = 0; lp < analysis->config.lps; lp++) {
        if (analysis->lps[lp].events == 0 ||
            (analysis->config.lps > FEW_LPS && !lp_stands_out(analysis, &analysis->lps[lp])))
            continue;
        size_t at = count;
        for (; at > 0 && analysis->lps[lp].busy > analysis->lps[ids[at - 1]].busy; at--) {
            if (at < most)
                ids[at] = ids[at - 1];
        }
        if (at < most)
            ids[at] = lp;
        count += count < most ? 1 : 0;
    }
    return count;
}
