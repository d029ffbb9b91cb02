#include "analysis/cli/results/request.h"

#include <stdio.h>
#include <string.h>

#include "core/base/text/number.h"

const choice *const result_tables[] = {
    [TABLE_LPS] = &(choice){"lps", "each statistic of each LP"},
    [TABLE_GROUPS] = &(choice){"groups", "the statistics of each group, with any --quantiles"},
    [TABLE_SERIES] = &(choice){"series", "each point of each series"},
    [TABLE_HISTOGRAMS] = &(choice){"histograms", "each bin of each histogram"},
    [TABLE_CHOSEN] = &(choice){"chosen", "each --statistic"},
    NULL};

static status add_quantile(quantile_list *list, const char *text, size_t length, failure *failure)
{
    if (list->count == MOST_QUANTILES)
        return reject(failure, "--quantiles takes at most %d", MOST_QUANTILES);
    char *name = list->names[list->count];
    if (length >= sizeof *list->names)
        return reject(failure, "the quantile '%.40s...' has too many digits", text);
    snprintf(name, sizeof *list->names, "%.*s", (int)length, text);
    TRY(parse_real("each of --quantiles", name, 0, 1, &list->shares[list->count], failure));
    size_t first = 0;
    while (strcmp(list->names[first], name) != 0)
        first++;
    list->count += first == list->count;
    return STATUS_OK;
}

status quantiles_parse(const char *text, quantile_list *list, failure *failure)
{
    list->count = 0;
    for (;; text++) {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        size_t kept = length;
        while (kept > 0 && text[kept - 1] == ' ')
            kept--;
        TRY(add_quantile(list, text, kept, failure));
        if (*(text += length) == '\0')
            return STATUS_OK;
    }
}

static status choose_table(results_request *request, failure *failure)
{
    bool has_quantiles = request->quantiles.count > 0;
    bool has_series = request->interval > 0;
    if (has_quantiles + has_series + request->histograms > 1)
        return reject(failure, "a CSV holds one table; choose it with --table, or use --json");
    request->table = result_tables[has_quantiles         ? TABLE_GROUPS
                                   : has_series          ? TABLE_SERIES
                                   : request->histograms ? TABLE_HISTOGRAMS
                                                         : TABLE_LPS];
    return STATUS_OK;
}

status request_settle(results_request *request, bool is_json, failure *failure)
{
    const char *option = request->is_csv ? "--csv" : "--table";
    request->is_csv |= request->table != NULL;
    if (request->is_csv && is_json)
        return reject(failure, "choose one of --json and %s", option);
    if (request->is_csv && request->is_brief)
        return reject(failure, "--brief leaves out the statistics, which are all that %s prints",
                      option);
    return request->is_csv && request->table == NULL ? choose_table(request, failure) : STATUS_OK;
}

results_wanted request_wants(const results_request *request)
{
    if (request->is_brief && request->page == NULL)
        return (results_wanted){.distributions = false};
    return (results_wanted){.distributions = request->quantiles.count > 0 || request->histograms ||
                                             request->page != NULL ||
                                             request->table == result_tables[TABLE_HISTOGRAMS],
                            .series = request->interval > 0 || request->page != NULL ||
                                      request->table == result_tables[TABLE_SERIES],
                            .interval = request->interval};
}
