#include "analysis/cli/results/highlights.h"

#include <string.h>

#include "analysis/report/text/table.h"
#include "core/base/text/text.h"
#include "core/base/text/words.h"
#include "core/engine/model/equipment.h"

enum {
    MOST_OF_A_TYPE = 32,
    BOTTLENECKS = 8
};

#define NO_RESOURCE UINT32_MAX

/* An LP, or one of its resources. */
typedef struct bottleneck {
    ls_lp_id lp;
    uint32_t resource;
    double load;
} bottleneck;

typedef struct ranking {
    bottleneck rows[BOTTLENECKS];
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

static void rank(ranking *ranking, bottleneck added)
{
    if (!(added.load > (ranking->count == BOTTLENECKS ? ranking->rows[BOTTLENECKS - 1].load : 0)))
        return;
    ranking->count += ranking->count < BOTTLENECKS;
    size_t at = ranking->count - 1;
    for (; at > 0 && ranking->rows[at - 1].load < added.load; at--)
        ranking->rows[at] = ranking->rows[at - 1];
    ranking->rows[at] = added;
}

static void rank_lps(const run *run, ranking *ranking)
{
    const network *network = &run->network;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        uint32_t metric = load_metric(group);
        for (ls_lp_id lp = group->first;
             metric < group->metric_count && lp < group->first + group->count; lp++)
            rank(ranking, (bottleneck){lp, NO_RESOURCE, mean_of(run, group, lp, metric)});
    }
}

static void rank_resources(const run *run, ranking *ranking)
{
    const network *network = &run->network;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        for (uint32_t index = 0; index < group_facility_count(group); index++) {
            uint32_t metric = facility_first_metric(group, index) + FACILITY_USE;
            for (ls_lp_id lp = group->first;
                 !group->equipment->facilities[index].is_store && lp < group->first + group->count;
                 lp++)
                rank(ranking, (bottleneck){lp, index, mean_of(run, group, lp, metric)});
        }
    }
}

typedef struct bottleneck_name {
    char text[2 * sizeof(lp_name)];
} bottleneck_name;

static bottleneck_name name_of(const network *network, const bottleneck *row)
{
    bottleneck_name name = {""};
    APPEND_TEXT(name.text, "%s", network_lp_name(network, row->lp).text);
    if (row->resource != NO_RESOURCE)
        APPEND_TEXT(name.text, ".%s",
                    network_group(network, row->lp)->equipment->facilities[row->resource].name);
    return name;
}

static void print_resources(const run *run, const ranking *ranking, FILE *out)
{
    table table = table_start("lr");
    TABLE_ROW(&table, "", "utilization", "queue", "wait", "timeouts");
    for (const bottleneck *row = ranking->rows; row < ranking->rows + ranking->count; row++) {
        const lp_group *group = network_group(&run->network, row->lp);
        table_cell(&table, name_of(&run->network, row).text);
        for (uint32_t metric = 0; metric < FACILITY_METRICS; metric++)
            table_figure(&table, mean_of(run, group, row->lp,
                                         facility_first_metric(group, row->resource) + metric));
        table_end_row(&table);
    }
    table_finish(&table, "Resources: the most used first", out);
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
        for (uint32_t metric = 0; metric < group->metric_count; metric++)
            table_figure(&table, mean_of(run, group, lps[i], metric));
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

/* Those with a load or with resources are left to the bottlenecks. */
void highlights_text(const run *run, bool merged, FILE *out)
{
    const network *network = &run->network;
    const ls_lp_type *last = NULL;
    for (const lp_group *group = network->groups;
         merged && group < network->groups + network->group_count; group++) {
        if (group->type == last || group->metric_count == 0 || group_facility_count(group) > 0 ||
            load_metric(group) < group->metric_count)
            continue;
        last = group->type;
        ls_lp_id lps[MOST_OF_A_TYPE + 1];
        size_t count = list_type(network, last, lps);
        if (count > 1 && count <= MOST_OF_A_TYPE && lps[0] == group->first)
            print_means(run, lps, count, "Means", out);
    }
    ranking loaded = {.count = 0};
    ranking used = {.count = 0};
    ls_lp_id lps[BOTTLENECKS];
    rank_lps(run, &loaded);
    rank_resources(run, &used);
    for (size_t i = 0; i < loaded.count; i++)
        lps[i] = loaded.rows[i].lp;
    if (loaded.count > 1)
        print_means(run, lps, loaded.count, "Bottlenecks: the most loaded first", out);
    if (used.count > 1)
        print_resources(run, &used, out);
}

void highlights_json(const run *run, json_stream *stream)
{
    ranking ranking = {.count = 0};
    rank_lps(run, &ranking);
    rank_resources(run, &ranking);
    json_stream_open(stream, "bottlenecks", '[');
    for (const bottleneck *row = ranking.rows; row < ranking.rows + ranking.count; row++)
        json_stream_put(stream, NULL,
                        JSON_OBJECT({"name", json_text(name_of(&run->network, row).text)},
                                    {"load", json_figure(row->load)}));
    json_stream_close(stream, ']');
}
