#include "analysis/cli/output/highlights.h"

#include <string.h>

#include "analysis/report/text/table.h"
#include "core/base/text/words.h"

enum {
    MOST_OF_A_TYPE = 32,
    BOTTLENECKS = 8
};

typedef struct ranking {
    ls_lp_id lps[BOTTLENECKS];
    double loads[BOTTLENECKS];
    size_t count;
} ranking;

static double mean_of(const run *run, const lp_group *group, ls_lp_id lp, uint32_t metric)
{
    return statistic_figures(&run->outcome.statistics[group_statistic(group, lp) + metric], false)
        .mean;
}

/* Its `load`, or else its `utilization`; the number of its metrics if it has neither. */
static uint32_t load_metric(const lp_group *group)
{
    uint32_t found = group->metric_count;
    for (uint32_t metric = 0; metric < group->metric_count; metric++) {
        const char *name = group->metrics[metric].name;
        if (strcmp(name, "load") == 0)
            return metric;
        found = strcmp(name, "utilization") == 0 ? metric : found;
    }
    return found;
}

static void rank(ranking *ranking, ls_lp_id lp, double load)
{
    if (!(load > (ranking->count == BOTTLENECKS ? ranking->loads[BOTTLENECKS - 1] : 0)))
        return;
    ranking->count += ranking->count < BOTTLENECKS;
    size_t at = ranking->count - 1;
    for (; at > 0 && ranking->loads[at - 1] < load; at--) {
        ranking->lps[at] = ranking->lps[at - 1];
        ranking->loads[at] = ranking->loads[at - 1];
    }
    ranking->lps[at] = lp;
    ranking->loads[at] = load;
}

static ranking find_bottlenecks(const run *run)
{
    const network *network = &run->network;
    ranking ranking = {.count = 0};
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        uint32_t metric = load_metric(group);
        for (ls_lp_id lp = group->first;
             metric < group->metric_count && lp < group->first + group->count; lp++)
            rank(&ranking, lp, mean_of(run, group, lp, metric));
    }
    return ranking;
}

/* A heading comes before each LP whose metrics are not those of the one above. */
static void print_means(const run *run, const ls_lp_id *lps, size_t count, const char *title,
                        FILE *out)
{
    table table = table_start("lr");
    const ls_metric *heading = NULL;
    for (size_t i = 0; i < count; i++) {
        const lp_group *group = network_group(&run->network, lps[i]);
        if (group->metrics != heading) {
            heading = group->metrics;
            table_cell(&table, "");
            for (uint32_t metric = 0; metric < group->metric_count; metric++)
                table_cell(&table, heading[metric].name);
            table_end_row(&table);
        }
        table_cell(&table, network_lp_name(&run->network, lps[i]).text);
        for (uint32_t metric = 0; metric < group->metric_count; metric++) {
            double mean = mean_of(run, group, lps[i], metric);
            table_cell(&table, isnan(mean) ? "-" : words_number(mean).text);
        }
        table_end_row(&table);
    }
    table_finish(&table, title, out);
}

/* Returns how many there are, or more than MOST_OF_A_TYPE. */
static size_t list_type(const network *network, const ls_lp_type *type, ls_lp_id *lps)
{
    size_t count = 0;
    for (const lp_group *group = network->groups;
         count <= MOST_OF_A_TYPE && group < network->groups + network->group_count; group++) {
        for (uint32_t i = 0; group->type == type && i < group->count && count <= MOST_OF_A_TYPE;
             i++)
            lps[count++] = group->first + i;
    }
    return count;
}

/* Those with a load are left to the bottlenecks. */
void highlights_text(const run *run, bool merged, FILE *out)
{
    const network *network = &run->network;
    const ls_lp_type *last = NULL;
    for (const lp_group *group = network->groups;
         merged && group < network->groups + network->group_count; group++) {
        if (group->type == last || group->metric_count == 0 ||
            load_metric(group) < group->metric_count)
            continue;
        last = group->type;
        ls_lp_id lps[MOST_OF_A_TYPE + 1];
        size_t count = list_type(network, last, lps);
        if (count > 1 && count <= MOST_OF_A_TYPE && lps[0] == group->first)
            print_means(run, lps, count, "Means", out);
    }
    ranking ranking = find_bottlenecks(run);
    if (ranking.count > 1)
        print_means(run, ranking.lps, ranking.count, "Bottlenecks: the most loaded first", out);
}

void highlights_json(const run *run, json_stream *stream)
{
    ranking ranking = find_bottlenecks(run);
    json_stream_open(stream, "bottlenecks", '[');
    for (size_t i = 0; i < ranking.count; i++)
        json_stream_put(
            stream, NULL,
            JSON_OBJECT({"name", json_text(network_lp_name(&run->network, ranking.lps[i]).text)},
                        {"load", json_figure(ranking.loads[i])}));
    json_stream_close(stream, ']');
}
