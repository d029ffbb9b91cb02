#include "analysis/metrics/findings/rules.h"

#include <assert.h>
#include <stdarg.h>

#include "core/base/text/text.h"

finding *finding_with(analysis *analysis, const char *code)
{
    for (size_t i = 0; i < analysis->finding_count; i++) {
        if (is_named(analysis->findings[i].code, code))
            return &analysis->findings[i];
    }
    return NULL;
}

finding *add_finding(analysis *analysis, const char *code, double cost, const char *format, ...)
{
    assert(analysis->finding_count < COUNT_OF(analysis->findings));
    finding *finding = &analysis->findings[analysis->finding_count++];
    *finding = (struct finding){
        .code = code, .cost = fmin(fmax(cost, 0), whole_time(analysis)), .remedy.gain = NAN};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->message, sizeof finding->message, format, arguments);
    va_end(arguments);
    return finding;
}

void advise(finding *finding, bool applies, const char *format, ...)
{
    if (!applies)
        return;
    if (finding->advice[0] != '\0')
        APPEND_TEXT(finding->advice, " ");
    size_t used = strlen(finding->advice);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->advice + used, sizeof finding->advice - used, format, arguments);
    va_end(arguments);
}

void advise_remapping(finding *finding, const analysis *analysis)
{
    advise(finding, analysis->detail.is_hosted,
           "The model places its own LPs, so change its mapping.");
    advise(finding, !analysis->detail.is_hosted,
           "`lockstep remap` makes a mapping from the measured load%s.",
           analysis->detail.level > LEVEL_STEP ? " in this trace" : ", given a trace at level lp");
}

void advise_optimism(finding *finding, const analysis *analysis)
{
    const protocol_outlook *best = NULL;
    if (analysis->protocol.declared.traits.optimistic || analysis->detail.has_processes ||
        analysis->detail.has_facilities)
        return;
    for (const protocol_outlook *outlook = analysis->outlooks;
         outlook < analysis->outlooks + analysis->outlook_count; outlook++)
        best = outlook->is_optimistic && (best == NULL || outlook->time_ratio < best->time_ratio)
                   ? outlook
                   : best;
    if (best == NULL) {
        advise(finding, true,
               "The protocol time-warp needs no lookahead, and may pay if events take "
               "microseconds. %s",
               analysis->detail.level < LEVEL_EVENT
                   ? "Record with --level event, and this finding says what it would gain."
                   : "`lockstep predict --protocol all` says what it would gain.");
        return;
    }
    advise(finding, true,
           "The protocol %s needs no lookahead, %s by a replay it would simulate %s times as fast, "
           "and undo %s of its events.",
           best->name, best->time_ratio < 1 ? "and" : "but",
           words_speedup(1 / best->time_ratio).text, words_percent(best->undone_share).text);
}

/* NULL if none of the handler's lines was sampled. */
static const code_line *costliest_line(const code_profile *profile, const handler_cost *handler)
{
    for (size_t i = 0; i < profile->line_count; i++) {
        if (profile->lines[i].handler == handler)
            return &profile->lines[i];
    }
    return NULL;
}

void advise_on_handler(finding *finding, const analysis *analysis, const handler_cost *handler)
{
    advise(finding, analysis->detail.profile_period_ns == 0,
           "`lockstep record --profile` finds the slow lines.");
    const code_line *top = costliest_line(&analysis->profile, handler);
    if (top != NULL)
        advise(finding, true, "Its costliest line is %.120s:%u, in %.120s.",
               basename(top->function->file), top->line, top->function->name);
    advise(finding, !handler->id.is_lump,
           "`lockstep predict --what-if` says what a cheaper handler would gain.");
}
