#include "core/engine/statistics/chosen.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "core/base/text/number.h"
#include "core/base/text/text.h"
#include "core/base/text/words.h"
#include "core/engine/outcome.h"

enum {
    FITTED_POINTS = 256 /* the most in a series whose interval nobody has given */
};

static const char *const figure_names[] = {"mean", "count", "sum", "min", "max", "stddev", NULL};

bool statistic_find_of_group(const network *network, const char *key, chosen_statistic *chosen)
{
    for (uint32_t index = 0; index < network->merged_count; index++) {
        const merged_metric *metric = &network->merged_metrics[index];
        if (strcmp(metric->key, key) == 0) {
            *chosen = (chosen_statistic){.is_group = true,
                                         .is_level = metric->kind == LS_LEVEL,
                                         .index = index,
                                         .subject = index};
            return true;
        }
    }
    return false;
}

static status find_metric(const network *network, ls_lp_id lp, const char *name,
                          chosen_statistic *chosen, failure *failure)
{
    const lp_group *group = network_group(network, lp);
    suggestion suggestion = suggestion_start(name);
    for (uint32_t i = 0; i < group->metric_count; i++) {
        if (strcmp(group->metrics[i].name, name) == 0) {
            *chosen = (chosen_statistic){.is_level = group->metrics[i].kind == LS_LEVEL,
                                         .index = group_statistic(group, lp) + i,
                                         .lp = lp,
                                         .subject = NO_SUBJECT};
            return STATUS_OK;
        }
        suggestion_add(&suggestion, group->metrics[i].name);
    }
    return reject_unknown(&suggestion, "metric", failure);
}

static status reject_key(const network *network, const char *key, failure *failure)
{
    suggestion suggestion = suggestion_start(key);
    for (uint32_t index = 0; index < network->merged_count; index++)
        suggestion_add(&suggestion, network->merged_metrics[index].key);
    return network->merged_count > 0 ? reject_unknown(&suggestion, "statistic", failure)
                                     : reject(failure, "the model has no statistics");
}

/* `*has_lp` says whether the key's owner is an LP, even if it has no such metric. */
static status find_of_lp(const lp_directory *directory, const char *key, bool *has_lp,
                         chosen_statistic *chosen, failure *failure)
{
    const char *dot = strrchr(key, '.');
    if (dot == NULL)
        return reject(failure, "a statistic is called <LP name>.<metric>");
    lp_name owner;
    ls_lp_id lp = 0;
    snprintf(owner.text, sizeof owner.text, "%.*s", (int)(dot - key), key);
    TRY(lp_directory_find(directory, owner.text, &lp, failure));
    *has_lp = true;
    return find_metric(directory->network, lp, dot + 1, chosen, failure);
}

status statistic_find_of_lp(const lp_directory *directory, const char *key,
                            chosen_statistic *chosen, failure *failure)
{
    return find_of_lp(directory, key, &(bool){false}, chosen, failure);
}

static status find_key(const lp_directory *directory, const char *key, chosen_statistic *chosen,
                       failure *failure)
{
    bool has_lp = false;
    if (statistic_find_of_group(directory->network, key, chosen) ||
        find_of_lp(directory, key, &has_lp, chosen, failure) == STATUS_OK)
        return STATUS_OK;
    if (starts_with(key, CHOSEN_LP_PREFIX))
        return statistic_find_of_lp(directory, key + strlen(CHOSEN_LP_PREFIX), chosen, failure);
    return has_lp ? STATUS_BAD_INPUT : reject_key(directory->network, key, failure);
}

static status read_figure(const char *text, chosen_statistic *chosen, failure *failure)
{
    size_t index = 0;
    chosen->figure = FIGURE_QUANTILE;
    if (parse_real("a quantile", text, 0, 1, &chosen->share, failure) == STATUS_OK)
        return STATUS_OK;
    if (word_find(figure_names, "figure", text, &index, failure) != STATUS_OK)
        return reject(failure,
                      "unknown figure '%.100s'; after the colon comes mean, count, sum, min, max, "
                      "stddev, or a quantile from 0 to 1 such as 0.99",
                      text);
    chosen->figure = (figure_kind)index;
    return STATUS_OK;
}

/* A name may itself hold a colon, so the whole is tried first. */
static status find_name(const lp_directory *directory, const char *name, chosen_statistic *chosen,
                        failure *failure)
{
    const char *colon = strrchr(name, ':');
    const char *dot = strchr(name, '.');
    if (find_key(directory, name, chosen, failure) == STATUS_OK)
        return STATUS_OK;
    if (colon == NULL || dot == NULL || colon < dot)
        return STATUS_BAD_INPUT;
    char key[4 * sizeof(lp_name)];
    snprintf(key, sizeof key, "%.*s", (int)(colon - name), name);
    TRY(find_key(directory, key, chosen, failure));
    return read_figure(colon + 1, chosen, failure);
}

status statistic_choose(const network *network, const char *name, chosen_statistic *chosen,
                        failure *failure)
{
    lp_directory directory;
    struct failure cause;
    if (!lp_directory_init(&directory, network))
        return out_of_memory(failure);
    status status = find_name(&directory, name, chosen, &cause);
    lp_directory_free(&directory);
    chosen->name = name;
    if (status != STATUS_OK)
        *failure = cause;
    return status;
}

uint32_t chosen_subject(const network *network, size_t statistic)
{
    for (size_t i = 0; i < network->chosen_count; i++) {
        if (!network->chosen[i].is_group && network->chosen[i].index == statistic)
            return network->chosen[i].subject;
    }
    return NO_SUBJECT;
}

static bool is_chosen_already(const network *network, const char *name)
{
    for (size_t i = 0; i < network->chosen_count; i++) {
        if (strcmp(network->chosen[i].name, name) == 0)
            return true;
    }
    return false;
}

static status choose_all(network *network, const results_wanted *wanted, failure *failure)
{
    collection_plan *plan = &network->collecting;
    if (!ARENA_ARRAY(&network->memory, network->chosen, wanted->statistic_count))
        return out_of_memory(failure);
    for (size_t i = 0; i < wanted->statistic_count; i++) {
        chosen_statistic *chosen = &network->chosen[network->chosen_count];
        if (is_chosen_already(network, wanted->statistics[i]))
            continue;
        TRY(statistic_choose(network, wanted->statistics[i], chosen, failure));
        if (!chosen->is_group)
            chosen->subject = chosen_subject(network, chosen->index);
        if (chosen->subject == NO_SUBJECT)
            chosen->subject = plan->subjects++;
        plan->has_sketches |= chosen->figure == FIGURE_QUANTILE;
        network->chosen_count++;
    }
    return STATUS_OK;
}

static status plan_series(network *network, const settings *settings, failure *failure)
{
    collection_plan *plan = &network->collecting;
    double interval = settings->wanted.interval;
    plan->most_points = interval > 0 ? MOST_SERIES_POINTS : FITTED_POINTS;
    plan->interval = interval > 0 ? interval : 0x1p-1000;
    if (interval > 0 && settings->end < END_AT_LAST && isinf(network->notice) &&
        time_series_points_needed(interval, settings->end) > MOST_SERIES_POINTS)
        return reject(failure,
                      "--series %g would give %.6g points up to time %g, and the limit is %s; "
                      "give an interval of at least %g, an earlier --end, or --end last",
                      interval, time_series_points_needed(interval, settings->end), settings->end,
                      words_count(MOST_SERIES_POINTS).text, settings->end / MOST_SERIES_POINTS);
    return STATUS_OK;
}

status collection_plan_make(network *network, const settings *settings, failure *failure)
{
    const results_wanted *wanted = &settings->wanted;
    collection_plan *plan = &network->collecting;
    *plan = (collection_plan){wanted->distributions, .subjects = network->merged_count};
    if (wanted->statistic_count > 0)
        TRY(choose_all(network, wanted, failure));
    if (wanted->series)
        TRY(plan_series(network, settings, failure));
    if (!plan->has_sketches && !wanted->series)
        plan->subjects = 0;
    for (size_t i = 0; plan->subjects > 0 && i < network->group_count; i++) {
        network->groups[i].is_collected = true;
        network->groups[i].plain_metrics = 0;
    }
    return STATUS_OK;
}

double chosen_value(const chosen_statistic *chosen, const outcome *outcome,
                    const group_total *groups)
{
    const statistic *statistic =
        chosen->is_group ? &groups[chosen->index].merged : &outcome->statistics[chosen->index];
    figures found = statistic_figures(statistic, chosen->is_level);
    if (chosen->figure == FIGURE_QUANTILE)
        return sketch_quantile(&outcome->collector.of_subject[chosen->subject].sketch,
                               chosen->share);
    const double values[] = {[FIGURE_MEAN] = found.mean,
                             [FIGURE_COUNT] = (double)found.count,
                             [FIGURE_SUM] = chosen->is_group
                                                ? groups[chosen->index].sum
                                                : statistic_sum(statistic, chosen->is_level),
                             [FIGURE_MIN] = found.min,
                             [FIGURE_MAX] = found.max,
                             [FIGURE_STDDEV] = found.deviation};
    assert(chosen->figure < COUNT_OF(values));
    return values[chosen->figure];
}
