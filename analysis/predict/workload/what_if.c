#include "analysis/predict/workload/what_if.h"

#include "core/base/choice.h"
#include "core/base/text/number.h"
#include "core/base/text/text.h"

#define GREATEST_FACTOR 1e12

static bool is_called(const analysis *run, const handler_cost *handler, const char *name)
{
    const char *type = analysis_lp_type(run, handler->id.lp_type);
    handler_label numbered = {""};
    APPEND_TEXT(numbered.text, "%.255s.%u", type != NULL ? type : "", handler->id.event_type);
    return strcmp(name, analysis_handler_name(run, handler->id).text) == 0 ||
           (!handler->id.is_lump && strcmp(name, numbered.text) == 0);
}

static status find_handler(const analysis *run, const char *name, const handler_cost **found,
                           failure *failure)
{
    if (run->handler_count == 0)
        return reject(failure, "the trace does not tell of handlers; record the run again");
    const handler_cost *nearest = run->handlers;
    size_t least = SIZE_MAX;
    for (*found = run->handlers; *found < END_OF(run->handlers, run->handler_count); ++*found) {
        if (is_called(run, *found, name))
            return STATUS_OK;
        size_t distance = edit_distance(name, analysis_handler_name(run, (*found)->id).text);
        nearest = distance < least ? *found : nearest;
        least = distance < least ? distance : least;
    }
    return reject(failure,
                  "no event of the run went to a handler '%.200s'; the nearest is '%.200s'", name,
                  analysis_handler_name(run, nearest->id).text);
}

static status add_cost(what_if *what_if, const char *name, double factor, const analysis *run,
                       failure *failure)
{
    cost_change added = {NULL, factor};
    TRY(find_handler(run, name, &added.handler, failure));
    size_t place = 0;
    while (place < what_if->count && what_if->costs[place].handler != added.handler)
        place++;
    if (place == MOST_COST_CHANGES)
        return reject(failure, "at most %d handlers can be changed at once", MOST_COST_CHANGES);
    what_if->costs[place] = added;
    what_if->count += place == what_if->count;
    return STATUS_OK;
}

static status add(what_if *what_if, const char *text, const analysis *run, failure *failure)
{
    const char *equals = strrchr(text, '=');
    equals = equals != NULL ? equals : text;
    handler_label name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)(equals - text), text);
    bool is_cost = starts_with(name.text, "cost:");
    if (strcmp(name.text, "delay") == 0)
        return parse_real("the delay", equals + 1, 0, INFINITY, &what_if->delay, failure);
    if (!is_cost && strcmp(name.text, "lookahead") != 0)
        return reject(failure,
                      "it must be cost:LPTYPE.EVENT=FACTOR, lookahead=FACTOR or delay=TIME");
    double factor = 0;
    TRY(parse_real("the factor", equals + 1, 0, GREATEST_FACTOR, &factor, failure));
    if (is_cost)
        return add_cost(what_if, name.text + strlen("cost:"), factor, run, failure);
    what_if->lookahead = factor;
    return STATUS_OK;
}

status what_if_add(what_if *what_if, const char *text, const analysis *run, failure *failure)
{
    status status = add(what_if, text, run, failure);
    if (status != STATUS_OK)
        failure_prefix(failure, "--what-if '%.200s'", text);
    return status;
}
