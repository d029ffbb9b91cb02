#include "analysis/cli/results/rows.h"

#include "core/engine/statistics/confidence.h"

static row row_of(const results *results, const statistic *statistic, bool is_level,
                  uint32_t subject)
{
    const collection *collections = results->run->outcome.collector.of_subject;
    bool is_many = results->replications != NULL;
    return (row){.is_level = is_level,
                 .figures = statistic_figures(statistic, is_level && !is_many),
                 .sum = NAN,
                 .has_interval = is_many,
                 .half_width = is_many ? confidence_half_width(statistic) : NAN,
                 .collection =
                     collections != NULL && subject != NO_SUBJECT ? &collections[subject] : NULL};
}

static void visit_statistic(const results *results, const char *owner, const ls_metric *metric,
                            size_t index, row_visitor *visitor, void *subject)
{
    char key[3 * sizeof(lp_name)];
    snprintf(key, sizeof key, "%s.%s", owner, metric->name);
    row row = row_of(results, &results->run->outcome.statistics[index], metric->kind == LS_LEVEL,
                     chosen_subject(&results->run->network, index));
    row.owner = owner;
    row.metric = metric->name;
    row.key = key;
    row.lp_count = 1;
    visitor(results, &row, subject);
}

void rows_of_lps(const results *results, row_visitor *visitor, void *subject)
{
    const network *network = &results->run->network;
    size_t index = 0;
    for (const lp_group *group = network->groups; group < network->groups + network->group_count;
         group++) {
        for (uint32_t i = 0; group->metric_count > 0 && i < group->count; i++) {
            lp_name name = network_lp_name(network, group->first + i);
            for (uint32_t metric = 0; metric < group->metric_count; metric++)
                visit_statistic(results, name.text, &group->metrics[metric], index++, visitor,
                                subject);
        }
    }
}

static void visit_group(const results *results, uint32_t index, row_visitor *visitor, void *subject)
{
    const merged_metric *metric = &results->run->network.merged_metrics[index];
    row row = row_of(results, &results->groups[index].merged, metric->kind == LS_LEVEL, index);
    row.owner = metric->owner;
    row.metric = metric->name;
    row.key = metric->key;
    row.is_group = true;
    row.lp_count = metric->lp_count;
    row.sum = results->groups[index].sum;
    visitor(results, &row, subject);
}

void rows_of_groups(const results *results, row_visitor *visitor, void *subject)
{
    for (uint32_t index = 0; index < results->run->network.merged_count; index++)
        visit_group(results, index, visitor, subject);
}

/* Several figures of one statistic may be chosen. */
static bool is_first_of_its_subject(const network *network, const chosen_statistic *chosen)
{
    const chosen_statistic *first = network->chosen;
    while (first->subject != chosen->subject)
        first++;
    return first == chosen;
}

static void visit_chosen(const results *results, bool has_groups, row_visitor *visitor,
                         void *subject)
{
    const network *network = &results->run->network;
    for (size_t i = 0; i < network->chosen_count; i++) {
        const chosen_statistic *chosen = &network->chosen[i];
        if (!is_first_of_its_subject(network, chosen) || (chosen->is_group && !has_groups))
            continue;
        if (chosen->is_group) {
            visit_group(results, chosen->subject, visitor, subject);
            continue;
        }
        const lp_group *group = network_group(network, chosen->lp);
        char owner[2 * sizeof(lp_name)];
        snprintf(owner, sizeof owner, CHOSEN_LP_PREFIX "%s",
                 network_lp_name(network, chosen->lp).text);
        visit_statistic(results, owner,
                        &group->metrics[chosen->index - group_statistic(group, chosen->lp)],
                        chosen->index, visitor, subject);
    }
}

void rows_of_subjects(const results *results, row_visitor *visitor, void *subject)
{
    rows_of_groups(results, visitor, subject);
    visit_chosen(results, false, visitor, subject);
}

void rows_of_interest(const results *results, row_visitor *visitor, void *subject)
{
    if (results->run->network.chosen_count > 0)
        visit_chosen(results, true, visitor, subject);
    else
        rows_of_groups(results, visitor, subject);
}

series_reader row_series(const results *results, const row *row)
{
    const outcome *outcome = &results->run->outcome;
    uint32_t runs = results->replications != NULL ? results->replications->count : 1;
    return (series_reader){.series = &row->collection->series,
                           .end = runs > 0 ? outcome->time : 0,
                           .is_cut_short = runs == 0 || (results->replications == NULL &&
                                                         outcome->stop == STOP_INTERRUPTED),
                           .level_lps = row->is_level ? row->lp_count : 0,
                           .runs = runs};
}

double results_interval(const results *results)
{
    const collector *collector = &results->run->outcome.collector;
    return collector->of_subject != NULL ? collector->of_subject[0].series.interval : 0;
}

chosen_result results_chosen(const results *results, size_t index)
{
    const run *run = results->run;
    if (results->replications == NULL)
        return (chosen_result){
            chosen_value(&run->network.chosen[index], &run->outcome, results->groups), 1, NAN};
    const statistic *values = &results->replications->chosen[index];
    return (chosen_result){statistic_figures(values, false).mean, values->count,
                           confidence_half_width(values)};
}
