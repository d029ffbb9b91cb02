#include "analysis/cli/results.h"

#include "analysis/cli/tuning.h"
#include "analysis/report/json.h"
#include "analysis/report/table.h"
#include "analysis/report/words.h"
#include "core/engine/describe.h"

typedef struct figures {
    double mean, deviation, min, max;
} figures;

typedef void statistic_visitor(void *subject, const char *key, uint64_t count, figures figures);

static void visit(statistic_visitor *visitor, void *subject, const char *owner,
                  const ls_metric *metric, const statistic *statistic)
{
    char key[2 * sizeof(lp_name)];
    snprintf(key, sizeof key, "%s.%s", owner, metric->name);
    figures figures = {NAN, NAN, NAN, NAN};
    if (statistic->count > 0)
        figures = (struct figures){statistic->mean,
                                   statistic_deviation(statistic, metric->kind == LS_LEVEL),
                                   statistic->min, statistic->max};
    visitor(subject, key, statistic->count, figures);
}

static void visit_each_lp(const run *run, statistic_visitor *visitor, void *subject)
{
    const network *network = &run->network;
    const statistic *statistic = run->outcome.statistics;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        for (uint32_t i = 0; group->metric_count > 0 && i < group->count; i++) {
            lp_name name = network_lp_name(network, group->first + i);
            for (uint32_t metric = 0; metric < group->metric_count; metric++)
                visit(visitor, subject, name.text, &group->type->metrics[metric], statistic++);
        }
    }
}

static statistic merge_type(const run *run, const lp_group *first, uint32_t metric)
{
    const network *network = &run->network;
    statistic merged = {0};
    for (const lp_group *group = first; group < network->groups + network->group_count; group++) {
        const statistic *statistics = &run->outcome.statistics[group->first_statistic];
        for (size_t i = 0; group->type == first->type && i < group->count; i++)
            statistic_merge(&merged, &statistics[i * group->metric_count + metric]);
    }
    return merged;
}

static bool is_first_of_type(const network *network, const lp_group *group)
{
    for (const lp_group *earlier = group; earlier-- > network->groups;) {
        if (earlier->type == group->type)
            return false;
    }
    return true;
}

static void visit_each_type(const run *run, statistic_visitor *visitor, void *subject)
{
    const network *network = &run->network;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        if (group->metric_count == 0 || !is_first_of_type(network, group))
            continue;
        for (uint32_t metric = 0; metric < group->metric_count; metric++) {
            statistic merged = merge_type(run, group, metric);
            visit(visitor, subject, group->type->name, &group->type->metrics[metric], &merged);
        }
    }
}

static void add_row(void *table, const char *key, uint64_t count, figures figures)
{
    if (count == 0)
        TABLE_ROW(table, key, "0", "-", "-", "-", "-");
    else
        TABLE_ROW(table, key, words_count(count).text, words_number(figures.mean).text,
                  words_number(figures.deviation).text, words_number(figures.min).text,
                  words_number(figures.max).text);
}

void results_text(const run *run, bool all_statistics, FILE *out)
{
    run_config_record config = config_record(&run->settings, &run->layout, &run->network);
    run_end_record end = closing_record(&run->outcome);
    text_run_heading(&config, &end, true, out);
    tuning_text(run, out);
    if (run->outcome.statistic_count == 0)
        return;
    table table = table_start("lr");
    TABLE_ROW(&table, "", "count", "mean", "stddev", "min", "max");
    (all_statistics ? visit_each_lp : visit_each_type)(run, add_row, &table);
    char title[320];
    snprintf(title, sizeof title, "Statistics from time %s to %s%s",
             words_number(run->settings.warmup).text, words_number(run->outcome.time).text,
             all_statistics ? "" : ", by type of LP (--all-statistics lists each LP)");
    table_finish(&table, title, out);
}

static void add_member(void *stream, const char *key, uint64_t count, figures figures)
{
    json_stream_put(stream, key,
                    json_pack("{sI so so so so}", "count", (json_int_t)count, "mean",
                              json_figure(figures.mean), "min", json_figure(figures.min), "max",
                              json_figure(figures.max), "stddev", json_figure(figures.deviation)));
}

status results_json(const run *run, FILE *out, failure *failure)
{
    run_config_record config = config_record(&run->settings, &run->layout, &run->network);
    run_end_record end = closing_record(&run->outcome);
    json_stream stream = json_stream_start(out);
    json_stream_merge(&stream, json_run(&config, &end, true));
    tuning_json(run, &stream);
    json_stream_open(&stream, "statistics", '{');
    visit_each_lp(run, add_member, &stream);
    json_stream_close(&stream, '}');
    return json_stream_finish(&stream, failure);
}
